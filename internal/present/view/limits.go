package view

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/caps"
)

// LimitUse is one figure beside one limit on it.
type LimitUse struct {
	Measure    string
	Of         string // a player, a group or the firm
	Figure     string // which of its figures is capped
	Value, Max float64
	Breached   bool
	IsOnTotal  bool
}

// FirmLabel names the firm among its groups and players.
const FirmLabel = "The firm"

// LimitUses lists those of a finished run: the breaches, and then the others, each from the most used down.
func LimitUses(run *sdk.Run) []LimitUse {
	var pipeline struct{ Limits []caps.Limit }
	_ = json.Unmarshal(run.Definition, &pipeline) // the breaches are the result's, and are listed without it

	var uses []LimitUse
	for _, breach := range run.Result.Breaches {
		uses = append(uses, newLimitUse(breach, true))
	}
	for _, capped := range caps.Capped(pipeline.Limits, run.Result) {
		if !caps.IsOver(capped) {
			uses = append(uses, newLimitUse(capped, false))
		}
	}

	breaches := len(run.Result.Breaches)
	slices.SortStableFunc(uses[:breaches], byUse)
	slices.SortStableFunc(uses[breaches:], byUse)
	return uses
}

func newLimitUse(capped sdk.Breach, isBreached bool) LimitUse {
	use := LimitUse{
		Measure:   capped.Measure,
		Of:        FirmLabel,
		Figure:    "total",
		Value:     capped.Value,
		Max:       capped.Max,
		Breached:  isBreached,
		IsOnTotal: capped.Player == nil,
	}
	if capped.Player != nil {
		use.Of = *capped.Player
		use.Figure = AloneHeading
	}
	if capped.Allocator != nil {
		use.Figure = "capital under " + *capped.Allocator
	}
	return use
}

// byUse puts the most used first.
func byUse(a, b LimitUse) int { return cmp.Compare(b.used(), a.used()) }

// used counts a limit that is not positive as full, since no share of it has a meaning.
func (u LimitUse) used() float64 {
	if u.Max <= 0 {
		return 1
	}
	return u.Value / u.Max
}
