package inspect

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	rowsShown   = 5
	seriesShown = 6
)

// Rows is the start of a table as it was understood, with profits positive in a table of pnl.
// A cell without a value is empty, and a field that no row shown has is left out.
type Rows struct {
	Header []string   `json:"header"`
	Cells  [][]string `json:"cells"` // by row
	// Keys is how many columns, from the left, say which row it is rather than how much.
	Keys        int `json:"keys"`
	MoreRows    int `json:"more_rows"`
	MoreColumns int `json:"more_columns"`
}

func firstRows(table *book.Table) Rows {
	switch table.Kind {
	case sdk.PositionsTable:
		return positionRows(table)
	case sdk.InstrumentsTable:
		return instrumentRows(table)
	case sdk.OptionsTable:
		return optionRows(table)
	case sdk.AmountsTable:
		return amountRows(table)
	case sdk.GameTable:
		return costRows(table)
	case sdk.HierarchyTable:
		return placementRows(table)
	}
	return seriesRows(table)
}

func newRows(count int) Rows {
	shown := min(count, rowsShown)
	return Rows{Cells: make([][]string, shown), MoreRows: count - shown}
}

// add appends a column.
func (r *Rows) add(header string, cell func(row int) string) {
	r.Header = append(r.Header, header)
	for row := range r.Cells {
		r.Cells[row] = append(r.Cells[row], cell(row))
	}
}

// field appends a column, unless it is empty.
func (r *Rows) field(header string, cell func(row int) string) {
	for row := range r.Cells {
		if cell(row) != "" {
			r.add(header, cell)
			return
		}
	}
}

// endKeys marks the columns so far as those that say which row it is.
func (r *Rows) endKeys() { r.Keys = len(r.Header) }

// number drops the last digits, in which a scaled value shows its rounding.
func number(v float64) string {
	if math.IsNaN(v) {
		return ""
	}

	v = rounded(v, 12)
	size := math.Abs(v)
	if v != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v+0, 'f', -1, 64) // adding zero takes the sign from -0
}

func rounded(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it was just written
	return v
}

func optional(v *float64) string {
	if v == nil {
		return ""
	}
	return number(*v)
}

// line writes a row's line, with its file where the table stacks several.
func line(table *book.Table, n int) string {
	switch {
	case n == 0:
		return ""
	case n >= sdk.LineIn(0, 0):
		return table.Place(n)
	}
	return strconv.Itoa(n)
}

func seriesRows(table *book.Table) Rows {
	rows := newRows(len(table.Columns[0].Values))
	if len(table.Lines) > 0 {
		rows.field("line", func(r int) string { return line(table, table.Lines[r]) })
	}
	if len(table.Dates) > 0 {
		rows.field("date", func(r int) string { return string(table.Dates[r]) })
	}
	if len(table.Labels) > 0 {
		rows.field("label", func(r int) string { return table.Labels[r] })
	}
	rows.endKeys()

	if len(table.Probabilities) > 0 {
		rows.field("probability", func(r int) string { return number(table.Probabilities[r]) })
	}

	sign := 1.0
	if table.Kind == sdk.PnLTable {
		sign = -1 // the engine has turned it into losses
	}
	shown := table.Columns[:min(len(table.Columns), seriesShown)]
	rows.MoreColumns = len(table.Columns) - len(shown)
	for _, column := range shown {
		header := column.Name
		if column.Currency != "" {
			header += " (" + column.Currency + ")"
		}
		rows.add(header, func(r int) string { return number(sign * column.Values[r]) })
	}
	return rows
}

func positionRows(table *book.Table) Rows {
	shown := tellingPositions(table)
	at := func(r int) sdk.Position { return shown[r] }
	terms := func(r int) sdk.Terms { return shown[r].Terms }
	rows := Rows{Cells: make([][]string, len(shown)), MoreRows: table.PositionCount() - len(shown)}

	rows.field("line", func(r int) string { return line(table, at(r).Line) })
	rows.field("date", func(r int) string { return string(at(r).Date) })
	rows.field("player", func(r int) string { return at(r).Player })
	rows.field("group", func(r int) string { return at(r).Group })
	rows.field("instrument", func(r int) string { return at(r).Instrument })
	rows.field("type", func(r int) string { return string(at(r).Type) })
	rows.field("currency", func(r int) string { return at(r).Currency })

	rows.namedTerms(terms)
	rows.endKeys()

	amountHeader := strings.TrimSpace("amount " + table.AmountCurrency)
	rows.field(amountHeader, func(r int) string { return optional(at(r).Amount) })
	rows.field("quantity", func(r int) string { return optional(at(r).Quantity) })
	rows.field("multiplier", func(r int) string { return optional(at(r).Multiplier) })
	rows.field("price", func(r int) string { return optional(at(r).Price) })
	rows.field("reported price", func(r int) string { return optional(at(r).ReportedPrice) })
	rows.field("reported value", func(r int) string { return optional(at(r).ReportedValue) })

	rows.numberedTerms(terms)
	return rows
}

func optionRows(table *book.Table) Rows {
	options := table.Options
	rows := newRows(len(options))

	rows.field("line", func(r int) string { return line(table, options[r].Line) })
	rows.field("date", func(r int) string { return string(options[r].Date) })
	rows.field("player", func(r int) string { return options[r].Player })
	rows.field("underlying", func(r int) string { return options[r].Underlying })
	rows.field("expiry", func(r int) string { return options[r].Expiry })
	rows.field("type", func(r int) string {
		if options[r].Put {
			return string(sdk.Put)
		}
		return string(sdk.Call)
	})
	rows.field("currency", func(r int) string { return options[r].Currency })
	rows.endKeys()

	rows.field("strike", func(r int) string { return number(options[r].Strike) })
	rows.field("quantity", func(r int) string { return number(options[r].Quantity) })
	rows.field("multiplier", func(r int) string { return number(options[r].Multiplier) })
	return rows
}

func amountRows(table *book.Table) Rows {
	amounts := table.Amounts
	rows := newRows(len(amounts))
	rows.field("line", func(r int) string { return line(table, amounts[r].Line) })
	rows.field("date", func(r int) string { return string(amounts[r].Date) })
	rows.field("player", func(r int) string { return amounts[r].Player })
	rows.field("currency", func(r int) string { return amounts[r].Currency })
	rows.endKeys()

	rows.field("amount", func(r int) string { return number(amounts[r].Amount) })
	return rows
}

func costRows(table *book.Table) Rows {
	costs := table.Costs
	rows := newRows(len(costs))
	rows.field("line", func(r int) string { return line(table, costs[r].Line) })
	rows.field("coalition", func(r int) string { return cmp.Or(strings.Join(costs[r].Players, "+"), "nobody") })
	rows.endKeys()

	rows.field("cost", func(r int) string { return number(costs[r].Cost) })
	return rows
}

func placementRows(table *book.Table) Rows {
	placements := table.Placements
	rows := newRows(len(placements))
	rows.field("line", func(r int) string { return line(table, placements[r].Line) })
	rows.field("date", func(r int) string { return string(placements[r].Date) })
	rows.field("node", func(r int) string { return placements[r].Path[len(placements[r].Path)-1] })
	rows.field("in", func(r int) string {
		path := placements[r].Path
		return cmp.Or(strings.Join(path[:len(path)-1], " > "), "the firm")
	})
	rows.endKeys()
	return rows
}
