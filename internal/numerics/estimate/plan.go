package estimate

import "math"

const (
	// margin is how much more is planned than seems enough.
	margin = 1.1
	// fewestKept orders go into any estimate.
	fewestKept = 100
	// ordersPerKurtosis is for each unit of kurtosis above 2. Where the variance is all in
	// one rare kind of order, a player has then seen about that many of them.
	ordersPerKurtosis = 50
	// finestPrecision keeps the plan finite. No sample comes near it.
	finestPrecision = 1e-30
)

// effort is a number of orders: of the game, and of the control alone.
type effort struct{ orders, controls float64 }

// spread is the largest variance of any player in one order: of X − βY, and of βY.
type spread struct{ residual, control float64 }

// controlsPerOrder is how many orders of the control take as long as one of the game. It is a fixed model of
// expected shortfall, in additions per player, because a result must not depend on a clock.
func (s *sampler) controlsPerOrder() float64 {
	return (float64(s.game.Scenarios) + 150) / (float64(len(s.game.First))/5 + 35)
}

// work is an effort in orders of the game.
func (s *sampler) work(e effort) float64 {
	return e.orders + e.controls/s.controlsPerOrder()
}

func (s *sampler) spent() effort {
	return effort{orders: float64(s.residuals.count), controls: float64(s.controls.count)}
}

// leastEffort reaches the precision with the least work: each count goes with √(variance / cost).
func (s *sampler) leastEffort(v spread) effort {
	ratio := s.controlsPerOrder()
	precision := max(s.goal.Precision, finestPrecision)
	factor := (math.Sqrt(v.residual) + math.Sqrt(v.control/ratio)) / (precision * precision)

	return effort{orders: factor * math.Sqrt(v.residual), controls: factor * math.Sqrt(v.control*ratio)}
}

// plan returns the effort for the precision, and no less than floor.
func (s *sampler) plan(v spread, floor effort) effort {
	least := s.leastEffort(v)
	orders := margin * max(least.orders, floor.orders)
	if v.control == 0 {
		return effort{orders: orders}
	}

	// Orders that only the floor asks for still lower the error, if the control keeps up with them.
	keepingUp := orders * min(least.controls/least.orders, s.controlsPerOrder()/2)
	return effort{orders: orders, controls: max(margin*least.controls, margin*floor.controls, keepingUp)}
}

// replan plans from the sample itself.
func (s *sampler) replan() effort {
	var v spread
	for i := range s.game.First {
		v.residual = max(v.residual, s.residualVariance(i))
		v.control = max(v.control, s.controlVariance(i))
	}

	// The variance may rest on one observation, and then falls as the sample grows. So grow it in steps.
	planned := s.plan(v, s.steadyEffort())
	if most := 4 * float64(s.residuals.count); planned.orders > most {
		return effort{orders: most, controls: planned.controls * most / planned.orders}
	}
	return planned
}

// steadyEffort is what the standard errors need to be trusted: the more, the more of the variance is in rare orders.
// It is bounded, at enough for each player to stand in each place some times, since an order may be ever so rare.
func (s *sampler) steadyEffort() effort {
	most := max(4096, 32*float64(len(s.game.First)))
	enough := func(t *tally) float64 {
		return max(fewestKept, min(most, ordersPerKurtosis*(t.kurtosis(s.noise)-2)))
	}
	return effort{orders: enough(&s.residuals), controls: enough(&s.controls)}
}

// afford cuts a plan to the goal's limit, in whole orders, or refuses it while little has been spent.
func (s *sampler) afford(planned effort) (effort, error) {
	work := s.work(planned)
	isEarly := s.residuals.count == 0 || s.work(s.spent()) < s.goal.WorthOrders/4
	if isEarly && !(work <= s.goal.WorthOrders) {
		return effort{}, &OutOfReach{Orders: work}
	}

	room := float64(s.goal.MostOrders - s.pilotOrders)
	if planned.orders > room {
		planned = effort{orders: room, controls: planned.controls * room / planned.orders}
	}

	controls := min(planned.controls, room*s.controlsPerOrder())
	return effort{orders: math.Ceil(planned.orders), controls: math.Ceil(controls)}, nil
}
