// Package caps holds a result against a pipeline's limits.
package caps

import (
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// Limit caps a measure's total or, with an allocator or a player, allocated capital.
type Limit struct {
	Measure   string  `json:"measure"`
	Allocator string  `json:"allocator,omitempty"`
	Player    string  `json:"player,omitempty"`
	Max       float64 `json:"max"`
	// Standalone caps what a player or a group would need alone, in place of its capital.
	Standalone bool `json:"standalone,omitempty"`
}

// CapsCapital reports whether the limit is on what an allocator gives.
func (l Limit) CapsCapital() bool { return !l.Standalone && (l.Allocator != "" || l.Player != "") }

// limitTolerance keeps a value that meets its limit but for rounding from being a breach.
const limitTolerance = 1e-12

// Breaches checks the limits. One that names only an allocator, or says only standalone, caps each
// player. One that names only a player or group caps it under every allocator.
func Breaches(limits []Limit, result *sdk.Result) []sdk.Breach {
	found := []sdk.Breach{}
	for _, capped := range Capped(limits, result) {
		if IsOver(capped) {
			found = append(found, capped)
		}
	}
	return found
}

// IsOver reports whether a value from [Capped] exceeds its limit.
func IsOver(capped sdk.Breach) bool {
	return capped.Value-capped.Max > limitTolerance*math.Abs(capped.Max)
}

// Capped lists each value of a result with each limit on it, whether or not it exceeds that.
func Capped(limits []Limit, result *sdk.Result) []sdk.Breach {
	var found []sdk.Breach
	for _, limit := range limits {
		for _, capped := range cappedBy(limit, result) {
			capped.Measure = limit.Measure
			capped.Max = limit.Max
			found = append(found, capped)
		}
	}
	return found
}

// cappedBy lists the values that a limit applies to, each with its allocator and player.
func cappedBy(limit Limit, result *sdk.Result) []sdk.Breach {
	names := result.Players
	if limit.Player != "" {
		names = []string{limit.Player}
	}

	var capped []sdk.Breach
	add := func(allocator *string, byPlayer, byGroup map[string]float64) {
		for _, name := range names {
			if value, ok := valueOf(name, result, byPlayer, byGroup); ok {
				capped = append(capped, sdk.Breach{Allocator: allocator, Player: &name, Value: value})
			}
		}
	}

	for _, measure := range result.Measures {
		switch {
		case measure.ID != limit.Measure || limit.CapsCapital():
		case limit.Standalone:
			add(nil, measure.Standalone, measure.GroupStandalone)
		default:
			capped = append(capped, sdk.Breach{Value: measure.Total})
		}
	}

	for _, allocation := range result.Allocations {
		isOtherRule := limit.Allocator != "" && allocation.Allocator != limit.Allocator
		if limit.CapsCapital() && allocation.Measure == limit.Measure && !isOtherRule {
			add(&allocation.Allocator, allocation.Capital, allocation.Groups)
		}
	}
	return capped
}

// valueOf finds what a limit means by a name: a player, or else a group.
func valueOf(name string, result *sdk.Result, byPlayer, byGroup map[string]float64) (float64, bool) {
	if value, ok := byPlayer[name]; ok {
		return value, true
	}

	group, isGroup := GroupCalled(name, treenames.InResult(result))
	value, hasValue := byGroup[group]
	return value, isGroup && hasValue
}

// GroupCalled finds a group by its own name or by the one that it has in the tree. "NAME (group)" holds also
// on a date when no player has that name, so that a limit does not lapse while the player holds nothing.
func GroupCalled(name string, inTree map[string]string) (string, bool) {
	if _, isGroup := inTree[name]; isGroup {
		return name, true
	}
	for group, called := range inTree {
		if called == name {
			return group, true
		}
	}

	group := strings.TrimSuffix(name, treenames.GroupSuffix)
	_, isGroup := inTree[group]
	return group, isGroup
}
