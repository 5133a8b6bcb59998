package book

import (
	"math"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// mostDeviations is how many of today's standard deviations a scaled move may be without a warning.
// A crash is some 20; far more comes from a series that stood still before it moved.
const mostDeviations = 50

var (
	scaledLeaps = &doubt{"suspect-scaling", "volatility_decay makes a move of more than 50 standard deviations " +
		"for %s, where the series had hardly moved before; check it for stale values, or raise the decay"}
	scaledRuins = &doubt{"suspect-scaling", "volatility_decay makes a price fall by more than 100%% for %s, " +
		"so a holding loses more than it is worth; check those moves, or raise the decay"}
)

func (d *Data) refuseScaling(format string, args ...any) error {
	return d.pipeline.ErrorAt([]string{"scenarios", "volatility_decay"}, format, args...)
}

// beginScaling refuses scenarios that do not follow one another in time, and marks the period of others as scaled.
func (d *Data) beginScaling(a *Assembly) error {
	if a.Period == nil {
		return d.refuseScaling("volatility_decay needs dated scenarios, and these have no dates; " +
			"add a date column, or remove the key")
	}

	dates := a.Book.Labels
	for s := 1; s < len(dates); s++ {
		if dates[s] == dates[s-1] {
			return d.refuseScaling("volatility_decay needs one scenario for each date, and %s has several; "+
				"keep one, or remove the key", dates[s])
		}
	}

	if to := d.rules.To; to != "" && int(dayOf(a.AsOf)-dayOf(to)) > d.maxAge() {
		a.warn("suspect-scaling", "volatility_decay scales the moves to the volatility of %s, where the scenarios "+
			"end, and not to that of %s; a measure's own from and to would see unscaled moves", a.Period.Last, a.AsOf)
	}

	a.Period.VolatilityDecay = *d.rules.VolatilityDecay
	return nil
}

// rescale returns one series' moves at today's volatility.
func (d *Data) rescale(a *Assembly, name string, moves []float64) ([]float64, error) {
	scaled, volatility := variation.Rescale(moves, *d.rules.VolatilityDecay)
	if largest := lists.Largest(scaled); ordinary(largest) && largest <= mostDeviations*volatility {
		return scaled, nil // as nearly always, and a backtest scales every series for every date
	}

	for s, move := range scaled {
		if !ordinary(move) {
			return nil, d.refuseScaling("the volatility of %s has decayed to nothing before its move on %s, "+
				"which therefore cannot be scaled; raise volatility_decay", name, a.Book.Labels[s])
		}
		if math.Abs(move) > mostDeviations*volatility && math.Abs(move) > math.Abs(moves[s]) {
			a.note(scaledLeaps, "%s on %s", name, a.Book.Labels[s])
		}
	}
	return scaled, nil
}

// scaleMoves applies volatility_decay, if it is set, to each series as its table has it.
func (d *Data) scaleMoves(a *Assembly, p *portfolio, m moves) (moves, error) {
	isRiskless := len(p.needed) == 0 && len(d.ofKind(profitKinds...)) == 0
	if d.rules.VolatilityDecay == nil || isRiskless && a.Period == nil {
		return m, nil
	}
	if err := d.beginScaling(a); err != nil {
		return moves{}, err
	}

	scaled := m
	scaled.isScaled = true
	scaled.returns = make(map[*series][]float64, len(p.needed))
	if d.pipeline.NeedsUnscaled() {
		scaled.unscaled = &m
	}

	for _, s := range p.needed {
		returns, err := d.rescale(a, s.name, m.returns[s])
		if err != nil {
			return moves{}, err
		}
		scaled.returns[s] = returns

		if !s.isLevels {
			a.noteScaledRuin(s, m.returns[s], returns)
		}
	}
	return scaled, d.checkScaledRates(a, p, scaled)
}

func (a *Assembly) noteScaledRuin(s *series, unscaled, scaled []float64) {
	for at, move := range scaled {
		if move < -1 && unscaled[at] >= -1 {
			a.note(scaledRuins, "%s on %s", s.name, a.Book.Labels[at])
		}
	}
}

// checkScaledRates refuses an exchange rate that falls to zero or below, since nothing can be converted at it.
func (d *Data) checkScaledRates(a *Assembly, p *portfolio, scaled moves) error {
	checked := map[*series]bool{nil: true}
	for _, held := range p.assets {
		for leg := &held.rate; leg != nil; leg = leg.onward {
			if checked[leg.series] {
				continue
			}
			checked[leg.series] = true

			for s, move := range scaled.returns[leg.series] {
				if move <= -1 {
					return d.refuseScaling("scaled to today's volatility, the exchange rate %s falls by %.0f%% on %s; "+
						"raise volatility_decay, or shorten the window", leg.series.name, -100*move, a.Book.Labels[s])
				}
			}
		}
	}
	return nil
}

// scalePlayers applies volatility_decay, if it is set, to a book that is made of tables of profits or losses.
func (d *Data) scalePlayers(a *Assembly) error {
	if d.rules.VolatilityDecay == nil {
		return nil
	}
	if err := d.beginScaling(a); err != nil {
		return err
	}

	book := a.Book
	scaled := make([][]float64, len(book.Losses))
	for i, losses := range book.Losses {
		var err error
		scaled[i], err = d.rescale(a, book.Players[i], losses)
		if err != nil {
			return err
		}
	}

	if d.pipeline.NeedsUnscaled() {
		book.Unscaled = book.Losses
	}
	book.Losses = scaled
	return nil
}
