package explain

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Report is the outcome of the command explain. Groups go by the names that a result's groups have.
type Report struct {
	Pipeline      string             `json:"pipeline"`
	AsOf          sdk.Date           `json:"as_of"`
	Since         sdk.Date           `json:"since,omitempty"`
	Resamples     int                `json:"resamples,omitempty"`
	Currency      *string            `json:"currency"`
	Players       []string           `json:"players"`
	Tree          map[string]*string `json:"tree"`
	ScenarioCount int                `json:"scenario_count"`
	Period        *sdk.Period        `json:"period"`

	Worst       []view.Scenario `json:"worst"`
	Measures    []Measure       `json:"measures"`
	Allocations []Allocation    `json:"allocations"`
	// Notes say how the figures are to be read.
	Notes    []string      `json:"notes"`
	Warnings []sdk.Warning `json:"warnings"`

	// Now is the result that is explained, and Before that of the earlier date, or nil.
	Now, Before *sdk.Result `json:"-"`
	// Subject is the part of the firm that a person has asked about.
	Subject view.Part `json:"-"`
}

// Measure is what lies behind the firm's capital under one measure.
type Measure struct {
	ID    string  `json:"id"`
	Total float64 `json:"total"`
	// Holdings is by player and instrument, or nil for the reason in NoHoldings.
	Holdings   map[string]map[string]float64 `json:"holdings"`
	NoHoldings string                        `json:"no_holdings,omitempty"`

	Change   *Change   `json:"change,omitempty"`
	Interval *Interval `json:"interval,omitempty"`
}

// Allocation is how one rule's shares have changed, and how sure they are.
type Allocation struct {
	Measure   string             `json:"measure"`
	Allocator string             `json:"allocator"`
	Status    string             `json:"status"`
	Reason    string             `json:"reason,omitempty"`
	Capital   map[string]float64 `json:"capital"`
	Groups    map[string]float64 `json:"groups"`

	Change      map[string]Change `json:"change,omitempty"`
	GroupChange map[string]Change `json:"group_change,omitempty"`
	// NoChange says why there is no change, or why it is not split.
	NoChange string `json:"no_change,omitempty"`

	Interval      map[string]Interval `json:"interval,omitempty"`
	GroupInterval map[string]Interval `json:"group_interval,omitempty"`
	NoInterval    string              `json:"no_interval,omitempty"`
}

// Change is a capital on two dates. Positions and Market add up to the difference, or are both nil.
type Change struct {
	Before    float64  `json:"before"`
	After     float64  `json:"after"`
	Positions *float64 `json:"positions"`
	Market    *float64 `json:"market"`
}

// Interval is the 5% and the 95% point over the resamples.
type Interval [2]float64

// IsUndefined reports whether the rule gives no shares on the as-of date.
func (a Allocation) IsUndefined() bool { return a.Status != sdk.StatusOK }

// ChangeOf returns the change of a player or a group.
func (a Allocation) ChangeOf(part view.Part) Change {
	if part.IsGroup {
		return a.GroupChange[part.Name]
	}
	return a.Change[part.Name]
}

// part finds a player or a group of either date by the name that the tree gives it. No name means the firm.
func (r *Report) part(name string) (view.Part, error) {
	parts := view.Outline(r.Now, r.Before).All()
	labels := lists.Map(parts, func(part view.Part) string { return part.Label })

	at := slices.Index(labels, name)
	if at < 0 {
		return view.Part{}, sdk.BadInput("--for: the firm has no player or group %q; %s",
			name, suggest.Hint(name, labels[1:]))
	}
	return parts[at], nil
}
