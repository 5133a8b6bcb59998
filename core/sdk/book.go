package sdk

import (
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// BookKind says what a book holds for each player.
type BookKind string

// The kinds of book.
const (
	ScenarioBook BookKind = "scenarios"
	OptionsBook  BookKind = "options"
	GameBook     BookKind = "game"
	AmountsBook  BookKind = "amounts"
)

// Book is the players and what they hold, as the runner assembled it from the sources.
// It is shared between steps: do not change it.
type Book struct {
	Kind     BookKind
	Players  []string
	Groups   []Group // the outermost ones: no player is in two, and some may be in none
	Currency string

	Losses        [][]float64 // by player, then scenario; loss is positive
	Probabilities []float64   // nil where none were given; a measure sees only positive ones
	Labels        []string    // the scenarios' dates or names, if they have any
	Holdings      []Holding   // the positions behind Losses, if there are any

	Options []Option
	Costs   []float64 // by coalition, where bit i is player i
	// Amounts is by player. Where a level has made groups the players, Holdings
	// has the amounts that each sums, with the real players as their instruments.
	Amounts []float64

	Tree []Node // nil unless groups nest or come of a hierarchy or a level; [Book.Nodes] serves either way

	// Unscaled is Losses as they were before volatility scaling. It is nil unless some measure has a period
	// of its own, and in the book that a measure is given.
	Unscaled [][]float64
}

// Group is a named set of players. No player is in two groups; some may be in none.
type Group struct {
	Name    string `json:"name"`
	Players []int  `json:"players"`
}

// Holding is all that one player holds of one instrument.
type Holding struct {
	Player     string  `json:"player"`
	Instrument string  `json:"instrument"`
	Amount     float64 `json:"amount"`   // the part given as an amount
	Quantity   float64 `json:"quantity"` // the part given as a quantity
	Value      float64 `json:"value"`    // both, in the reporting currency

	// These are empty for a share.
	Type       HoldingType `json:"type,omitempty"`
	Underlying string      `json:"underlying,omitempty"`
	Strike     float64     `json:"strike,omitempty"`
	Expiry     Date        `json:"expiry,omitempty"`
	Volatility float64     `json:"volatility,omitempty"` // the one used, given or implied
	Exposure   float64     `json:"exposure,omitempty"`   // the notional or delta value, where it differs from Value
	Curvature  float64     `json:"curvature,omitempty"`  // of a holding that is given by its sensitivity

	// OtherTerms is the rest of those that were used, for people to read: "duration 7.2, convexity 60".
	OtherTerms string `json:"other_terms,omitempty"`
}

// Scenarios returns the number of scenarios, which is zero for the other kinds of book.
func (b *Book) Scenarios() int {
	if len(b.Losses) == 0 {
		return 0
	}
	return len(b.Losses[0])
}

// Likelihoods returns a new slice with each scenario's probability, given or equal.
func (b *Book) Likelihoods() []float64 {
	likelihoods := make([]float64, b.Scenarios())
	if len(b.Probabilities) > 0 {
		copy(likelihoods, b.Probabilities)
		return likelihoods
	}

	for s := range likelihoods {
		likelihoods[s] = 1 / float64(len(likelihoods))
	}
	return likelihoods
}

func decodeBook(p *wire.Packet, from *protocol.Book) *Book {
	if from == nil {
		return nil
	}

	return &Book{
		Kind:          BookKind(from.GetKind()),
		Players:       from.GetPlayers(),
		Groups:        decodeGroups(from.GetGroups()),
		Currency:      from.GetCurrency(),
		Losses:        p.Arrays(from.GetLosses()),
		Probabilities: p.Array(from.GetProbabilities()),
		Labels:        from.GetLabels(),
		Holdings:      lists.Map(from.GetHoldings(), decodeHolding),
		Options:       lists.Map(from.GetOptions(), decodeOption),
		Costs:         p.Array(from.GetCosts()),
		Amounts:       p.Array(from.GetAmounts()),
		Tree:          decodeTree(from.GetTree()),
		Unscaled:      p.Arrays(from.GetUnscaled()),
	}
}

func decodeHolding(from *protocol.Holding) Holding {
	terms := from.GetTerms()
	return Holding{
		Player:     from.GetPlayer(),
		Instrument: from.GetInstrument(),
		Amount:     from.GetAmount(),
		Quantity:   from.GetQuantity(),
		Value:      from.GetValue(),
		Type:       HoldingType(terms.GetType()),
		Underlying: terms.GetUnderlying(),
		Strike:     terms.GetStrike(),
		Expiry:     Date(terms.GetExpiry()),
		Volatility: terms.GetVolatility(),
		Exposure:   terms.GetExposure(),
		Curvature:  terms.GetCurvature(),
		OtherTerms: terms.GetOtherTerms(),
	}
}

func decodeOption(from *protocol.Option) Option {
	return Option{
		Player:     from.GetPlayer(),
		Strike:     from.GetStrike(),
		Quantity:   from.GetQuantity(),
		Multiplier: from.GetMultiplier(),
		Put:        from.GetPut(),
		Underlying: from.GetUnderlying(),
		Expiry:     from.GetExpiry(),
	}
}

func decodeGroups(groups []*protocol.Group) []Group {
	return lists.Map(groups, func(g *protocol.Group) Group {
		return Group{Name: g.GetName(), Players: lists.Integers[int](g.GetPlayers())}
	})
}
