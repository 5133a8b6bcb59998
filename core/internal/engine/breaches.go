package engine

import (
	"math"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// breaches checks the limits. One that names only an allocator caps each player, and one
// that names only a player or group caps it under every allocator.
func breaches(limits []config.Limit, result *sdk.Result) []sdk.Breach {
	found := []sdk.Breach{}
	for _, limit := range limits {
		check := func(allocator, player *string, value float64) {
			if value-limit.Max > 1e-12*math.Abs(limit.Max) {
				found = append(found, sdk.Breach{Measure: limit.Measure, Allocator: allocator, Player: player, Value: value, Max: limit.Max})
			}
		}
		onTotal := limit.Allocator == "" && limit.Player == ""
		for _, measure := range result.Measures {
			if onTotal && measure.ID == limit.Measure {
				check(nil, nil, measure.Total)
			}
		}
		for _, a := range result.Allocations {
			if onTotal || a.Measure != limit.Measure || limit.Allocator != "" && a.Allocator != limit.Allocator {
				continue
			}
			names := result.Players
			if limit.Player != "" {
				names = []string{limit.Player}
			}
			for _, name := range names {
				value, ok := a.Capital[name]
				if !ok {
					value, ok = a.Groups[name]
				}
				if ok {
					check(&a.Allocator, &name, value)
				}
			}
		}
	}
	return found
}
