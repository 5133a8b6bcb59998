package tables

import (
	"github.com/riskpipe/riskpipe/core/sdk"
)

// joinRecords puts the rows of all files into one table. Each line then says which file it is in.
func (s *Stack) joinRecords(table *sdk.Table) error {
	count := 0
	var first, stated *sdk.Table

	for _, part := range s.parts {
		if !hasRows(part) {
			continue
		}
		count += part.PositionCount()

		if first == nil {
			first = part
		}
		if hasRole(part, roleDate) != hasRole(first, roleDate) {
			return sdk.BadOption("path", "of %s and %s, one dates its rows and the other does not; "+
				"date both, or make each a source", first.Origin, part.Origin)
		}

		if part.AmountCurrency == "" {
			continue
		}
		if stated != nil && stated.AmountCurrency != part.AmountCurrency {
			return sdk.BadOption("path", "the amounts of %s are in %s and those of %s in %s; "+
				"give all in the reporting currency",
				stated.Origin, stated.AmountCurrency, part.Origin, part.AmountCurrency)
		}
		stated = part
		table.AmountCurrency = part.AmountCurrency
	}

	if count > MaxRows {
		return sdk.BadOption("path", "%s has %d rows, past the limit of %d; narrow it", s.name, count, MaxRows)
	}
	if count > 0 {
		table.PositionColumns = sdk.NewPositionColumns(count)
	}
	for input, part := range s.parts {
		appendRecords(table, part, input)
	}
	return nil
}

func appendRecords(table, part *sdk.Table, input int) {
	for p := range part.AllPositions() {
		p.Line = sdk.LineIn(input, p.Line)
		table.PositionColumns.Add(p)
	}
	part.PositionColumns = nil

	for _, row := range part.Instruments {
		row.Line = sdk.LineIn(input, row.Line)
		table.Instruments = append(table.Instruments, row)
	}
	for _, row := range part.Options {
		row.Line = sdk.LineIn(input, row.Line)
		table.Options = append(table.Options, row)
	}
	for _, row := range part.Amounts {
		row.Line = sdk.LineIn(input, row.Line)
		table.Amounts = append(table.Amounts, row)
	}

	for _, row := range part.Placements {
		row.Line = sdk.LineIn(input, row.Line)
		table.Placements = append(table.Placements, row)
	}
	for _, row := range part.Costs {
		row.Line = sdk.LineIn(input, row.Line)
		table.Costs = append(table.Costs, row)
	}
}
