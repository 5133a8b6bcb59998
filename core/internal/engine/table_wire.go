package engine

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// DecodeTable returns the table in the reply of a source with these traits, yet to be checked.
func DecodeTable(p *wire.Packet, traits *protocol.Traits) (*book.Table, error) {
	t := p.GetTable()
	if t == nil {
		return nil, host.ErrWrongReply
	}
	if t.GetKind() != traits.GetYields() {
		return nil, fmt.Errorf("the plugin announced a table of %s and sent one of %q", traits.GetYields(), t.GetKind())
	}

	inputs, err := decodeInputs(t.GetInputs())
	if err != nil {
		return nil, err
	}

	positions, err := decodePositions(p, t)
	if err != nil {
		return nil, err
	}

	return &book.Table{Kind: sdk.TableKind(t.GetKind()), Table: sdk.Table{
		Origin:          t.GetOrigin(),
		Inputs:          inputs,
		Flaws:           lists.Map(t.GetFlaws(), decodeFlaw),
		Dates:           lists.Strings[sdk.Date](t.GetDates()),
		Labels:          t.GetLabels(),
		Lines:           lists.Integers[int](t.GetLines()),
		Probabilities:   p.Array(t.GetProbabilities()),
		Columns:         lists.Map(t.GetColumns(), func(c *protocol.Column) sdk.Column { return decodeColumn(p, c) }),
		ScenarioCount:   int(t.GetScenarioCount()),
		PositionColumns: positions,
		Instruments:     lists.Map(t.GetInstruments(), decodeInstrument),
		Options:         lists.Map(t.GetOptions(), decodeOption),
		Costs:           lists.Map(t.GetCosts(), decodeCoalitionCost),
		Amounts:         lists.Map(t.GetAmounts(), decodeAmount),
		AmountCurrency:  t.GetAmountCurrency(),
		Placements:      lists.Map(t.GetPlacements(), decodePlacement),
	}}, nil
}

func decodeInputs(encoded []*protocol.Input) ([]sdk.Input, error) {
	inputs := make([]sdk.Input, len(encoded))
	for i, input := range encoded {
		inputs[i] = sdk.Input{Name: input.GetName(), SHA256: input.GetSha256(), Rows: int(input.GetRows())}
		if input.GetReading() == "" {
			continue
		}

		if err := json.Unmarshal([]byte(input.GetReading()), &inputs[i].Reading); err != nil {
			return nil, fmt.Errorf("the plugin's reading of %s is malformed: %w", input.GetName(), err)
		}
	}
	return inputs, nil
}

func decodeColumn(p *wire.Packet, from *protocol.Column) sdk.Column {
	return sdk.Column{
		Name:       from.GetName(),
		Values:     p.Array(from.GetValues()),
		Closes:     p.Array(from.GetCloses()),
		Traded:     from.GetTraded(),
		Currency:   from.GetCurrency(),
		Unlisted:   lists.Integers[int](from.GetUnlisted()),
		Splits:     lists.Map(from.GetSplits(), decodeSplit),
		MayBeTotal: from.GetMayBeTotal(),
	}
}

func decodeFlaw(from *protocol.Flaw) sdk.Flaw {
	return sdk.Flaw{
		Date:    sdk.Date(from.GetDate()),
		Column:  from.GetColumn(),
		Warning: from.GetWarning(),
		Message: from.GetMessage(),
	}
}

func decodeSplit(from *protocol.Split) sdk.Split {
	return sdk.Split{
		Date:  sdk.Date(from.GetDate()),
		Ratio: from.GetRatio(),
	}
}

// decodePositions returns a table's positions as columns, in whichever form they came.
func decodePositions(p *wire.Packet, t *protocol.Table) (*sdk.PositionColumns, error) {
	sent := t.GetPositionColumns()
	if sent == nil {
		list := sdk.NewPositionColumns(len(t.GetPositions()))
		for _, position := range t.GetPositions() {
			list.Add(decodePosition(position))
		}
		return list, nil
	}
	if len(t.GetPositions()) > 0 {
		return nil, errors.New("the plugin sent positions both as rows and as columns")
	}

	decode := func(c *protocol.PositionColumn) sdk.PositionColumn {
		return sdk.PositionColumn{
			Name: c.GetName(), Rows: p.Array(c.GetRows()), Values: p.Array(c.GetValues()), Texts: c.GetTexts(),
		}
	}
	return sdk.PositionsOfColumns(int(sent.GetCount()), lists.Map(sent.GetColumns(), decode))
}

func decodePosition(from *protocol.Position) sdk.Position {
	return sdk.Position{
		Player:        from.GetPlayer(),
		Instrument:    from.GetInstrument(),
		Amount:        from.Amount,
		Quantity:      from.Quantity,
		Price:         from.Price,
		Group:         from.GetGroup(),
		Currency:      from.GetCurrency(),
		Date:          sdk.Date(from.GetDate()),
		Line:          int(from.GetLine()),
		Type:          sdk.HoldingType(from.GetType()),
		Multiplier:    from.Multiplier,
		ReportedPrice: from.ReportedPrice,
		ReportedValue: from.ReportedValue,
		Terms:         decodeTerms(from.GetTerms()),
	}
}

func decodeInstrument(from *protocol.Instrument) sdk.Instrument {
	return sdk.Instrument{
		Name:       from.GetName(),
		Type:       sdk.HoldingType(from.GetType()),
		Multiplier: from.Multiplier,
		Currency:   from.GetCurrency(),
		Price:      from.Price,
		Date:       sdk.Date(from.GetDate()),
		Line:       int(from.GetLine()),
		Terms:      decodeTerms(from.GetTerms()),
	}
}

func decodeTerms(from *protocol.Terms) sdk.Terms {
	if from == nil {
		return sdk.Terms{}
	}

	return sdk.Terms{
		Underlying:      from.GetUnderlying(),
		Proxy:           from.GetProxy(),
		VolatilityIndex: from.GetVolatilityIndex(),
		Expiry:          sdk.Date(from.GetExpiry()),
		Unreadable:      sdk.Unreadable(from.GetUnreadable()),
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

func decodeOption(from *protocol.Option) sdk.Option {
	return sdk.Option{
		Player:     from.GetPlayer(),
		Strike:     from.GetStrike(),
		Quantity:   from.GetQuantity(),
		Multiplier: from.GetMultiplier(),
		Put:        from.GetPut(),
		Underlying: from.GetUnderlying(),
		Expiry:     from.GetExpiry(),
		Line:       int(from.GetLine()),
		Date:       sdk.Date(from.GetDate()),
		Currency:   from.GetCurrency(),
	}
}

func decodeCoalitionCost(from *protocol.CoalitionCost) sdk.CoalitionCost {
	return sdk.CoalitionCost{
		Players: from.GetPlayers(),
		Cost:    from.GetCost(),
		Line:    int(from.GetLine()),
	}
}

func decodeAmount(from *protocol.Amount) sdk.Amount {
	return sdk.Amount{
		Player:   from.GetPlayer(),
		Amount:   from.GetAmount(),
		Line:     int(from.GetLine()),
		Date:     sdk.Date(from.GetDate()),
		Currency: from.GetCurrency(),
	}
}

func decodePlacement(from *protocol.Placement) sdk.Placement {
	return sdk.Placement{
		Path:  from.GetPath(),
		Whole: from.GetWhole(),
		Date:  sdk.Date(from.GetDate()),
		Line:  int(from.GetLine()),
	}
}
