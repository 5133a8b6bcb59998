package estimate

import "context"

const (
	// The pilot starts with firstPilot orders, and grows to a pilotShare of those planned, up to longestPilot.
	firstPilot   = 32
	longestPilot = 2048
	pilotShare   = 0.1

	// firstControls orders of the control show how much it varies.
	firstControls = 256
)

// pilot tallies X, Y and their sum, from which their covariance follows.
type pilot struct{ game, control, sum tally }

func (p *pilot) record(added, controlAdded []float64) {
	p.game.record(added)
	p.control.record(controlAdded)

	for i := range added {
		added[i] += controlAdded[i]
	}
	p.sum.record(added)
}

func (p *pilot) covariance(i int) float64 {
	return (p.sum.variance(i) - p.game.variance(i) - p.control.variance(i)) / 2
}

// slope is the β that leaves the least variance to all players together.
func (p *pilot) slope() float64 {
	covariance, variance := 0.0, 0.0
	for i := range p.game.sums {
		covariance += p.covariance(i)
		variance += p.control.variance(i)
	}

	// The control is of size 1, so one that varies less than this does so by rounding.
	if variance < 1e-12 {
		return 0
	}
	return covariance / variance
}

// runPilot settles β and returns the first plan. Its orders are left out of the estimate, which
// they would bias, and since it plans with a margin the sample itself seldom decides when to stop.
func (s *sampler) runPilot(ctx context.Context) (effort, error) {
	if s.control != nil {
		if err := s.sampleControl(ctx, effort{controls: firstControls}); err != nil {
			return effort{}, err
		}
	}

	var p pilot
	most := min(longestPilot, s.goal.MostOrders/4)
	wanted := min(firstPilot, most)
	if wanted < 2 {
		s.control = nil
		return effort{orders: float64(s.goal.MostOrders)}, nil
	}

	for {
		if err := s.walkGame(ctx, min(wanted-s.pilotOrders, s.batchSize()), p.record); err != nil {
			return effort{}, err
		}
		s.pilotOrders = p.game.count

		planned, err := s.afford(s.fit(&p))
		if err != nil {
			return effort{}, err
		}

		wanted = min(int(pilotShare*planned.orders), most)
		if s.pilotOrders >= wanted {
			if s.beta == 0 {
				s.control = nil
			}
			return planned, nil
		}
	}
}

// fit sets β to the pilot's slope, or to 0 if the control would cost more than it saves, and returns the plan.
func (s *sampler) fit(p *pilot) effort {
	s.beta = p.slope()

	var plain, controlled spread
	for i := range p.game.sums {
		variance := p.game.variance(i)
		residual := variance - 2*s.beta*p.covariance(i) + s.beta*s.beta*p.control.variance(i)

		plain.residual = max(plain.residual, s.denoise(variance))
		controlled.residual = max(controlled.residual, s.denoise(residual))
		controlled.control = max(controlled.control, s.controlVariance(i))
	}

	floor := effort{orders: fewestKept}
	if s.work(s.leastEffort(controlled)) < s.work(s.leastEffort(plain)) {
		return s.plan(controlled, floor)
	}

	s.beta = 0
	return s.plan(plain, floor)
}
