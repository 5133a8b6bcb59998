package engine

import (
	"math"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// limitTolerance keeps a value that meets its limit but for rounding from being a breach.
const limitTolerance = 1e-12

// breaches checks the limits. One that names only an allocator, or says only standalone, caps each
// player. One that names only a player or group caps it under every allocator.
func breaches(limits []config.Limit, result *sdk.Result) []sdk.Breach {
	found := []sdk.Breach{}
	for _, capped := range Capped(limits, result) {
		if capped.Value-capped.Max > limitTolerance*math.Abs(capped.Max) {
			found = append(found, capped)
		}
	}
	return found
}

// Capped lists each value of a result with each limit on it, whether or not it exceeds that.
func Capped(limits []config.Limit, result *sdk.Result) []sdk.Breach {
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
func cappedBy(limit config.Limit, result *sdk.Result) []sdk.Breach {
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

	group, isGroup := book.GroupCalled(name, result.TreeNames())
	value, hasValue := byGroup[group]
	return value, isGroup && hasValue
}
