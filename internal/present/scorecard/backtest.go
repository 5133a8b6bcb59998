// Package scorecard holds what a backtest found, and words it once for the terminal and the report.
// Text in it is as the user gave it: escaping is the job of whoever draws.
package scorecard

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// The sources of outcomes.
const (
	Hypothetical = "hypothetical"
	Actual       = "actual"
)

// Backtest is the output of "pipeline backtest --format json".
type Backtest struct {
	Pipeline    string       `json:"pipeline"`
	Days        int          `json:"days"`
	First       sdk.Date     `json:"first"`
	Last        sdk.Date     `json:"last"`
	Outcomes    string       `json:"outcomes"`
	Currency    *string      `json:"currency"`
	Measures    []Measure    `json:"measures"`
	Untested    []Untested   `json:"untested"`
	Allocations []Allocation `json:"allocations"`
	Warnings    []Warning    `json:"warnings"`
	// Tree is as [sdk.Result.Tree], with each node where it stood last.
	Tree map[string]*string `json:"tree"`
	// Daily is the firm's.
	Daily []Day `json:"daily"`

	Top    []*Node         `json:"-"` // what hangs from the firm
	Policy warnings.Policy `json:"-"`
}

// Node is a player or a group, where it stood last.
type Node struct {
	Name    string // as the figures have it
	Label   string // as the tree has it
	IsGroup bool
	Members []*Node
}

// Day is the firm's loss on a date, and each tested measure's forecast of the evening before.
type Day struct {
	Date      sdk.Date           `json:"date"`
	AsOf      sdk.Date           `json:"as_of"`
	Loss      float64            `json:"loss"`
	Forecasts map[string]float64 `json:"forecasts"`
}

// ByNode holds a figure of each group and player.
type ByNode[Figure any] struct {
	Groups  map[string]Figure `json:"groups"`
	Players map[string]Figure `json:"players"`
}

// NewByNode returns one without any figure.
func NewByNode[Figure any]() ByNode[Figure] {
	return ByNode[Figure]{Groups: map[string]Figure{}, Players: map[string]Figure{}}
}

// Like returns the figures of the groups, or else of the players.
func (b ByNode[Figure]) Like(isGroup bool) map[string]Figure {
	if isGroup {
		return b.Groups
	}
	return b.Players
}

// Of returns a node's figure.
func (b ByNode[Figure]) Of(node *Node) Figure { return b.Like(node.IsGroup)[node.Name] }

// Measure is the test of one measure.
type Measure struct {
	ID         string       `json:"id"`
	Plugin     string       `json:"plugin"`
	Tail       sdk.TailKind `json:"tail"`
	Confidence float64      `json:"confidence"`
	// Quantile is the id of the measure whose exceptions count. It is nil where that is a historical VaR of its own.
	Quantile *string `json:"quantile"`
	Firm     *Score  `json:"firm"`
	ByNode[*Score]
}

// Score is how the firm, a group or a player did on the days on which it had a forecast.
type Score struct {
	Days       int              `json:"days"`
	Exceptions int              `json:"exceptions"`
	Expected   float64          `json:"expected"`
	Zone       *exceptions.Zone `json:"zone"` // nil where Z2 is
	Dates      []sdk.Date       `json:"dates"`
	*Coverage
	*Shortfall

	Points []Point `json:"-"` // for the firm, and for the few nodes just below it
}

// Coverage is the p-values of a quantile.
type Coverage struct {
	KupiecP       float64 `json:"kupiec_p"`
	IndependenceP float64 `json:"independence_p"`
	CoverageP     float64 `json:"coverage_p"`
}

// Shortfall is the test of a tail mean.
type Shortfall struct {
	Z2         *float64 `json:"z2"` // nil where a forecast was not positive
	AmberBelow float64  `json:"amber_below"`
	RedBelow   float64  `json:"red_below"`
}

// Point is a day of a chart. Forecast is the measure's own, which for a quantile is the threshold.
type Point struct {
	Date                      sdk.Date
	Loss, Threshold, Forecast float64
	IsException               bool
}

// Untested is a measure of which no outcome can say whether it was right.
type Untested struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

// Allocation holds a rule's capital against the losses on the firm's exception days.
type Allocation struct {
	Measure   string `json:"measure"`
	Allocator string `json:"allocator"`
	Days      int    `json:"days"`
	// Undefined lists the exception days that do not count, since the rule had no answer on the evening before.
	Undefined []sdk.Date `json:"undefined"`
	Reason    string     `json:"reason,omitempty"` // of the first of those
	Firm      Share      `json:"firm"`
	ByNode[Share]
}

// Share is the mean capital and loss over an allocation's days, with 0 for a day of absence. Without days it is nil.
type Share struct {
	Allocated *float64 `json:"allocated"`
	Realised  *float64 `json:"realised"`
}

// Warning is one that the evenings from First to Last gave, on so many of them. The message is the first's.
type Warning struct {
	sdk.Warning
	Days  int      `json:"days,omitempty"`
	First sdk.Date `json:"first,omitempty"`
	Last  sdk.Date `json:"last,omitempty"`
}

// Fails reports whether one of the pipeline's quantiles is red for the firm.
func (b *Backtest) Fails() bool {
	return slices.ContainsFunc(b.Measures, func(m Measure) bool {
		return m.Tail == sdk.Quantile && m.Firm.Is(exceptions.Red)
	})
}

// Is reports whether the score is in a zone.
func (s *Score) Is(zone exceptions.Zone) bool { return s.Zone != nil && *s.Zone == zone }
