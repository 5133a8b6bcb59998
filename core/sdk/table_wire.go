package sdk

import (
	"encoding/json"
	"fmt"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func encodeTable(p *wire.Packet, kind TableKind, t *Table) (*protocol.Table, error) {
	inputs, err := encodeInputs(t.Inputs)
	if err != nil {
		return nil, err
	}

	return &protocol.Table{
		Kind:           string(kind),
		Origin:         validText(t.Origin),
		Inputs:         inputs,
		Warnings:       encodeWarnings(t.Warnings),
		Flaws:          lists.Map(t.Flaws, encodeFlaw),
		Dates:          lists.Strings[string](t.Dates),
		Labels:         t.Labels,
		Lines:          lists.Integers[int64](t.Lines),
		Probabilities:  p.Add(t.Probabilities),
		Columns:        lists.Map(t.Columns, func(c Column) *protocol.Column { return encodeColumn(p, c) }),
		ScenarioCount:  int64(t.ScenarioCount),
		Instruments:    lists.Map(t.Instruments, encodeInstrument),
		Options:        lists.Map(t.Options, encodeOption),
		Costs:          lists.Map(t.Costs, encodeCoalitionCost),
		Amounts:        lists.Map(t.Amounts, encodeAmount),
		AmountCurrency: t.AmountCurrency,
		Placements:     lists.Map(t.Placements, encodePlacement),
	}, nil
}

func encodeInputs(inputs []Input) ([]*protocol.Input, error) {
	encoded := make([]*protocol.Input, len(inputs))
	for i, input := range inputs {
		encoded[i] = &protocol.Input{Name: validText(input.Name), Sha256: input.SHA256, Rows: int64(input.Rows)}
		if input.Reading == nil {
			continue
		}

		reading, err := json.Marshal(input.Reading)
		if err != nil {
			return nil, fmt.Errorf("the reading of %s: %w", input.Name, err)
		}
		encoded[i].Reading = string(reading)
	}
	return encoded, nil
}

func encodeColumn(p *wire.Packet, from Column) *protocol.Column {
	return &protocol.Column{
		Name:       from.Name,
		Values:     p.Add(from.Values),
		Closes:     p.Add(from.Closes),
		Traded:     from.Traded,
		Currency:   from.Currency,
		Unlisted:   lists.Integers[int64](from.Unlisted),
		Splits:     lists.Map(from.Splits, encodeSplit),
		MayBeTotal: from.MayBeTotal,
	}
}

func encodeFlaw(from Flaw) *protocol.Flaw {
	return &protocol.Flaw{
		Date:    string(from.Date),
		Column:  validText(from.Column),
		Warning: from.Warning,
		Message: validText(from.Message),
	}
}

func encodeSplit(from Split) *protocol.Split {
	return &protocol.Split{
		Date:  string(from.Date),
		Ratio: from.Ratio,
	}
}

// encodePositions adds a table's positions, in the form that the runner takes.
func encodePositions(p *wire.Packet, to *protocol.Table, from *Table, asColumns bool) {
	if !asColumns || from.PositionCount() == 0 {
		for position := range from.AllPositions() {
			to.Positions = append(to.Positions, encodePosition(position))
		}
		return
	}

	list := from.PositionColumns
	if len(from.Positions) > 0 {
		list = NewPositionColumns(from.PositionCount())
		for position := range from.AllPositions() {
			list.Add(position)
		}
	}

	encode := func(c PositionColumn) *protocol.PositionColumn {
		return &protocol.PositionColumn{Name: c.Name, Rows: p.Add(c.Rows), Values: p.Add(c.Values), Texts: c.Texts}
	}
	to.PositionColumns = &protocol.PositionColumns{Count: int64(list.Len()), Columns: lists.Map(list.Columns(), encode)}
}

func encodePosition(from Position) *protocol.Position {
	return &protocol.Position{
		Player:        from.Player,
		Instrument:    from.Instrument,
		Amount:        from.Amount,
		Quantity:      from.Quantity,
		Price:         from.Price,
		Group:         from.Group,
		Currency:      from.Currency,
		Date:          string(from.Date),
		Line:          int64(from.Line),
		Type:          string(from.Type),
		Multiplier:    from.Multiplier,
		ReportedPrice: from.ReportedPrice,
		ReportedValue: from.ReportedValue,
		Terms:         encodeTerms(from.Terms),
	}
}

func encodeInstrument(from Instrument) *protocol.Instrument {
	return &protocol.Instrument{
		Name:       from.Name,
		Type:       string(from.Type),
		Multiplier: from.Multiplier,
		Currency:   from.Currency,
		Price:      from.Price,
		Date:       string(from.Date),
		Line:       int64(from.Line),
		Terms:      encodeTerms(from.Terms),
	}
}

func encodeTerms(from Terms) *protocol.Terms {
	if from == (Terms{}) {
		return nil
	}

	return &protocol.Terms{
		Underlying:      from.Underlying,
		Proxy:           from.Proxy,
		VolatilityIndex: from.VolatilityIndex,
		Expiry:          string(from.Expiry),
		Unreadable:      string(from.Unreadable),
		Strike:          from.Strike,
		Volatility:      from.Volatility,
		Rate:            from.Rate,
		DividendYield:   from.DividendYield,
		Duration:        from.Duration,
		Convexity:       from.Convexity,
		Sensitivity:     from.Sensitivity,
		Curvature:       from.Curvature,
	}
}

func encodeOption(from Option) *protocol.Option {
	return &protocol.Option{
		Player:     from.Player,
		Strike:     from.Strike,
		Quantity:   from.Quantity,
		Multiplier: from.Multiplier,
		Put:        from.Put,
		Underlying: from.Underlying,
		Expiry:     from.Expiry,
		Line:       int64(from.Line),
		Date:       string(from.Date),
		Currency:   from.Currency,
	}
}

func encodeCoalitionCost(from CoalitionCost) *protocol.CoalitionCost {
	return &protocol.CoalitionCost{
		Players: from.Players,
		Cost:    from.Cost,
		Line:    int64(from.Line),
	}
}

func encodeAmount(from Amount) *protocol.Amount {
	return &protocol.Amount{
		Player:   from.Player,
		Amount:   from.Amount,
		Line:     int64(from.Line),
		Date:     string(from.Date),
		Currency: from.Currency,
	}
}

func encodePlacement(from Placement) *protocol.Placement {
	return &protocol.Placement{
		Path:  from.Path,
		Whole: from.Whole,
		Date:  string(from.Date),
		Line:  int64(from.Line),
	}
}
