package sdk

import "time"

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

	InstrumentsTable TableKind = "instruments" // the terms of what the positions hold
	LevelsTable      TableKind = "levels"      // like prices, but moves by differences and may be zero or negative
	HierarchyTable   TableKind = "hierarchy"   // the groups that players and groups are in
)

// Table is what a source yields. Rows may come in any order: the runner sorts, joins
// and cuts them, merges a price given twice, and checks the values.
type Table struct {
	Origin   string  // what messages call it: a file's name, say
	Inputs   []Input // what was read, for the audit trail
	Warnings []Warning
	Flaws    []Flaw

	// For pnl, losses, prices, returns and levels. Each list is empty or has one entry per row.
	Dates         []Date
	Labels        []string // scenario names, or the time stamps behind Dates where they tell rows apart
	Lines         []int    // where each row stands in Origin
	Probabilities []float64
	Columns       []Column
	// ScenarioCount, if not 0, is the true number of scenarios in a table of pnl or losses
	// that has Labels and leaves out the scenarios in which nothing happened.
	ScenarioCount int

	Positions   []Position
	Instruments []Instrument
	Options     []Option
	Costs       []CoalitionCost
	Amounts     []Amount
	// AmountCurrency is the currency that the source states for the positions' amounts, if it states one.
	AmountCurrency string
	// PositionColumns takes the place of Positions where there are very many.
	PositionColumns *PositionColumns

	Placements []Placement
}

// Input identifies a file or a reply that a source read.
type Input struct {
	Name   string    `json:"name"`
	SHA256 string    `json:"sha256"`
	Rows   int       `json:"rows"`
	Step   string    `json:"step"` // set by the runner
	Kind   TableKind `json:"kind"` // set by the runner

	Reading *Reading `json:"reading,omitempty"` // nil for what is not read as a table of cells
}

// Column is one player's scenarios, or one instrument's history.
type Column struct {
	Name     string
	Values   []float64 // NaN is a missing price or return
	Closes   []float64 // the closes that value a quantity, where they differ from Values
	Traded   bool      // the closes are known not to be adjusted for later splits or dividends
	Currency string

	// Unlisted is the rows, in order, that stand in the table only for other columns' sake, as
	// when a long table is turned wide. Their values are NaN, and are no gaps in this column.
	Unlisted []int
	Splits   []Split
	// MayBeTotal marks a player that is headed like a total. The runner leaves it out if it sums others.
	MayBeTotal bool
}

// Split is a change in the number of an instrument's shares.
type Split struct {
	Date  Date    // the first day on which the new shares trade
	Ratio float64 // new shares for each old one
}

// HoldingType says how a position gains and loses.
type HoldingType string

// The types of holding. A source passes on any other word in lower case, for the runner to judge.
const (
	Stock  HoldingType = "stock"
	Cash   HoldingType = "cash"
	Future HoldingType = "future"
	Bond   HoldingType = "bond"
	Call   HoldingType = "call"
	Put    HoldingType = "put"
)

// Position is one row of a positions table. It has an Amount, a Quantity, or both
// if they agree; failing those, a ReportedValue or a Sensitivity. A short position is negative in all.
type Position struct {
	Player, Instrument string
	Amount             *float64 // market value in the reporting currency
	Quantity, Price    *float64
	Group              string
	Currency           string // of the instrument's prices
	Date               Date
	Line               int

	Type       HoldingType // empty where the source does not say
	Multiplier *float64    // the size of a contract, which multiplies Quantity

	// ReportedPrice and ReportedValue are what a broker prints beside a quantity. They check
	// the valuation, and take its place only where there is no close or no quantity. The
	// value may be in the reporting currency or in that of the prices.
	ReportedPrice, ReportedValue *float64

	Terms
}

// Option is a position in calls or puts.
type Option struct {
	Player     string  `json:"player"`
	Strike     float64 `json:"strike"`
	Quantity   float64 `json:"quantity"` // negative is short
	Multiplier float64 `json:"multiplier"`
	Put        bool    `json:"put"`
	Underlying string  `json:"underlying"`
	Expiry     string  `json:"expiry"` // YYYY-MM-DD where it is a date

	// These are for the runner, and are empty in a book.
	Line     int    `json:"-"`
	Date     Date   `json:"-"` // of the snapshot
	Currency string `json:"-"` // of the strike
}

// CoalitionCost is one row of a game table.
type CoalitionCost struct {
	Players []string
	Cost    float64
	Line    int
}

// Amount is one row of an amounts table.
type Amount struct {
	Player   string
	Amount   float64
	Line     int
	Date     Date // of the snapshot
	Currency string
}

// Placement is one row of a hierarchy.
type Placement struct {
	// Path is a node after its parent, or alone if it is at the top.
	Path []string
	// Whole says that Path is instead all of a player's groups, outermost first, and then the player. Groups
	// of one name under two parents are then two groups. The player is empty if the row names none.
	Whole bool
	Date  Date // of the snapshot
	Line  int
}
