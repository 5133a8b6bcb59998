package sdk

import (
	"time"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Date is a calendar day written YYYY-MM-DD, so dates compare as strings. Empty means none.
type Date string

// DateOf returns the day of t in t's own time zone.
func DateOf(t time.Time) Date { return Date(t.Format(time.DateOnly)) }

// Time returns midnight UTC of the date, or an error if it is not one.
func (d Date) Time() (time.Time, error) { return time.Parse(time.DateOnly, string(d)) }

// TableKind says what a table holds.
type TableKind string

// The kinds of table.
const (
	PnLTable       TableKind = "pnl"    // a column per player, profit positive
	LossesTable    TableKind = "losses" // a column per player, loss positive
	PricesTable    TableKind = "prices"
	ReturnsTable   TableKind = "returns" // simple returns
	PositionsTable TableKind = "positions"
	OptionsTable   TableKind = "options"
	GameTable      TableKind = "game"
	AmountsTable   TableKind = "amounts"
)

// Table is what a source yields. Rows may come in any order: the runner sorts, joins
// and cuts them, merges a price given twice, and checks the values.
type Table struct {
	Origin   string  // what messages call it: a file's name, say
	Inputs   []Input // what was read, for the audit trail
	Warnings []Warning

	// For pnl, losses, prices and returns. Each list is empty or has one entry per row.
	Dates         []Date
	Labels        []string // scenario names, or the time stamps behind Dates where they tell rows apart
	Lines         []int    // where each row stands in Origin
	Probabilities []float64
	Columns       []Column

	Positions []Position
	Options   []Option
	Costs     []CoalitionCost
	Amounts   []Amount
}

// Input identifies a file or a reply that a source read.
type Input struct {
	Name   string    `json:"name"`
	SHA256 string    `json:"sha256"`
	Rows   int       `json:"rows"`
	Step   string    `json:"step"` // set by the runner
	Kind   TableKind `json:"kind"` // set by the runner
}

// Column is one player's scenarios, or one instrument's history.
type Column struct {
	Name     string
	Values   []float64 // NaN is a missing price or return
	Closes   []float64 // the closes that value a quantity, where they differ from Values
	Traded   bool      // the closes are known not to be adjusted for later splits or dividends
	Currency string
}

// Position is one row of a positions table. It has an Amount or a Quantity.
type Position struct {
	Player, Instrument string
	Amount             *float64 // market value in the reporting currency
	Quantity, Price    *float64
	Group              string
	Currency           string // of the instrument's prices
	Date               Date
	Line               int
}

// Option is a position in calls or puts.
type Option struct {
	Player     string  `json:"player"`
	Strike     float64 `json:"strike"`
	Quantity   float64 `json:"quantity"` // negative is short
	Multiplier float64 `json:"multiplier"`
	Put        bool    `json:"put"`
	Underlying string  `json:"underlying"`
	Expiry     string  `json:"expiry"`
	Line       int     `json:"-"`
}

// CoalitionCost is one row of a game table.
type CoalitionCost struct {
	Players []string
	Cost    float64
	Line    int
}

// Amount is one row of an amounts table.
type Amount struct {
	Player string
	Amount float64
	Line   int
}

func encodeTable(p *wire.Packet, kind TableKind, t *Table) *protocol.Table {
	return &protocol.Table{
		Kind: string(kind), Origin: validText(t.Origin), Warnings: encodeWarnings(t.Warnings),
		Dates: wire.Strings[string](t.Dates), Labels: t.Labels, Lines: wire.Integers[int64](t.Lines),
		Probabilities: p.Add(t.Probabilities),
		Inputs: wire.Map(t.Inputs, func(in Input) *protocol.Input {
			return &protocol.Input{Name: validText(in.Name), Sha256: in.SHA256, Rows: int64(in.Rows)}
		}),
		Columns: wire.Map(t.Columns, func(c Column) *protocol.Column {
			return &protocol.Column{Name: c.Name, Values: p.Add(c.Values), Closes: p.Add(c.Closes), Traded: c.Traded, Currency: c.Currency}
		}),
		Positions: wire.Map(t.Positions, func(r Position) *protocol.Position {
			return &protocol.Position{Player: r.Player, Instrument: r.Instrument, Amount: r.Amount, Quantity: r.Quantity,
				Price: r.Price, Group: r.Group, Currency: r.Currency, Date: string(r.Date), Line: int64(r.Line)}
		}),
		Options: wire.Map(t.Options, func(r Option) *protocol.Option {
			return &protocol.Option{Player: r.Player, Strike: r.Strike, Quantity: r.Quantity, Multiplier: r.Multiplier,
				Put: r.Put, Underlying: r.Underlying, Expiry: r.Expiry, Line: int64(r.Line)}
		}),
		Costs: wire.Map(t.Costs, func(r CoalitionCost) *protocol.CoalitionCost {
			return &protocol.CoalitionCost{Players: r.Players, Cost: r.Cost, Line: int64(r.Line)}
		}),
		Amounts: wire.Map(t.Amounts, func(r Amount) *protocol.Amount {
			return &protocol.Amount{Player: r.Player, Amount: r.Amount, Line: int64(r.Line)}
		}),
	}
}
