package engine

import (
	"fmt"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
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
	return &book.Table{Kind: sdk.TableKind(t.GetKind()), Table: sdk.Table{
		Origin: t.GetOrigin(), Dates: wire.Strings[sdk.Date](t.GetDates()), Labels: t.GetLabels(),
		Lines: wire.Integers[int](t.GetLines()), Probabilities: p.Array(t.GetProbabilities()),
		Inputs: wire.Map(t.GetInputs(), func(in *protocol.Input) sdk.Input {
			return sdk.Input{Name: in.GetName(), SHA256: in.GetSha256(), Rows: int(in.GetRows())}
		}),
		Columns: wire.Map(t.GetColumns(), func(c *protocol.Column) sdk.Column {
			return sdk.Column{Name: c.GetName(), Values: p.Array(c.GetValues()), Closes: p.Array(c.GetCloses()), Traded: c.GetTraded(), Currency: c.GetCurrency()}
		}),
		Positions: wire.Map(t.GetPositions(), func(r *protocol.Position) sdk.Position {
			return sdk.Position{Player: r.GetPlayer(), Instrument: r.GetInstrument(), Amount: r.Amount, Quantity: r.Quantity, Price: r.Price,
				Group: r.GetGroup(), Currency: r.GetCurrency(), Date: sdk.Date(r.GetDate()), Line: int(r.GetLine())}
		}),
		Options: wire.Map(t.GetOptions(), func(r *protocol.Option) sdk.Option {
			return sdk.Option{Player: r.GetPlayer(), Strike: r.GetStrike(), Quantity: r.GetQuantity(), Multiplier: r.GetMultiplier(),
				Put: r.GetPut(), Underlying: r.GetUnderlying(), Expiry: r.GetExpiry(), Line: int(r.GetLine())}
		}),
		Costs: wire.Map(t.GetCosts(), func(r *protocol.CoalitionCost) sdk.CoalitionCost {
			return sdk.CoalitionCost{Players: r.GetPlayers(), Cost: r.GetCost(), Line: int(r.GetLine())}
		}),
		Amounts: wire.Map(t.GetAmounts(), func(r *protocol.Amount) sdk.Amount {
			return sdk.Amount{Player: r.GetPlayer(), Amount: r.GetAmount(), Line: int(r.GetLine())}
		}),
	}}, nil
}

// EncodeBook attaches a book to a packet.
func EncodeBook(p *wire.Packet, b *sdk.Book) *protocol.Book {
	if b == nil {
		return nil
	}
	return &protocol.Book{
		Kind: string(b.Kind), Players: b.Players, Groups: encodeGroups(b.Groups), Currency: b.Currency,
		Losses: p.AddAll(b.Losses), Probabilities: p.Add(b.Probabilities), Labels: b.Labels,
		Costs: p.Add(b.Costs), Amounts: p.Add(b.Amounts),
		Holdings: wire.Map(b.Holdings, func(h sdk.Holding) *protocol.Holding {
			return &protocol.Holding{Player: h.Player, Instrument: h.Instrument, Amount: h.Amount, Quantity: h.Quantity, Value: h.Value}
		}),
		Options: wire.Map(b.Options, func(o sdk.Option) *protocol.Option {
			return &protocol.Option{Player: o.Player, Strike: o.Strike, Quantity: o.Quantity, Multiplier: o.Multiplier,
				Put: o.Put, Underlying: o.Underlying, Expiry: o.Expiry}
		}),
	}
}

func encodeGroups(groups []sdk.Group) []*protocol.Group {
	return wire.Map(groups, func(g sdk.Group) *protocol.Group {
		return &protocol.Group{Name: g.Name, Players: wire.Integers[uint32](g.Players)}
	})
}
