package engine

import (
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// EncodeBook attaches a book to a packet.
func EncodeBook(p *wire.Packet, b *sdk.Book) *protocol.Book {
	if b == nil {
		return nil
	}

	return &protocol.Book{
		Kind:          string(b.Kind),
		Players:       b.Players,
		Groups:        encodeGroups(b.Groups),
		Currency:      b.Currency,
		Losses:        p.AddAll(b.Losses),
		Probabilities: p.Add(b.Probabilities),
		Labels:        b.Labels,
		Costs:         p.Add(b.Costs),
		Amounts:       p.Add(b.Amounts),
		Holdings:      lists.Map(b.Holdings, encodeHolding),
		Options:       lists.Map(b.Options, encodeOption),
		Tree:          encodeTree(b.Tree),
		Unscaled:      p.AddAll(b.Unscaled),
	}
}

func encodeHolding(from sdk.Holding) *protocol.Holding {
	return &protocol.Holding{
		Player:     from.Player,
		Instrument: from.Instrument,
		Amount:     from.Amount,
		Quantity:   from.Quantity,
		Value:      from.Value,
		Terms:      encodeHoldingTerms(from),
	}
}

// encodeHoldingTerms returns nil for a share, of which a book may hold a million.
func encodeHoldingTerms(from sdk.Holding) *protocol.HoldingTerms {
	share := sdk.Holding{
		Player:     from.Player,
		Instrument: from.Instrument,
		Amount:     from.Amount,
		Quantity:   from.Quantity,
		Value:      from.Value,
	}
	if from == share {
		return nil
	}

	return &protocol.HoldingTerms{
		Type:       string(from.Type),
		Underlying: from.Underlying,
		Strike:     from.Strike,
		Expiry:     string(from.Expiry),
		Volatility: from.Volatility,
		Exposure:   from.Exposure,
		Curvature:  from.Curvature,
		OtherTerms: from.OtherTerms,
	}
}

func encodeOption(from sdk.Option) *protocol.Option {
	return &protocol.Option{
		Player:     from.Player,
		Strike:     from.Strike,
		Quantity:   from.Quantity,
		Multiplier: from.Multiplier,
		Put:        from.Put,
		Underlying: from.Underlying,
		Expiry:     from.Expiry,
	}
}

func encodeGroups(groups []sdk.Group) []*protocol.Group {
	return lists.Map(groups, func(g sdk.Group) *protocol.Group {
		return &protocol.Group{Name: g.Name, Players: lists.Integers[uint32](g.Players)}
	})
}

func encodeTree(tree []sdk.Node) []*protocol.Group {
	return lists.Map(tree, func(n sdk.Node) *protocol.Group {
		return &protocol.Group{Name: n.Name, Players: lists.Integers[uint32](n.Players), Parent: n.Parent}
	})
}
