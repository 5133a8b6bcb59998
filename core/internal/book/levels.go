package book

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/numerics/holdings"
)

var (
	wildYields = &doubt{"suspect-price", "the yield %s; if the table holds percentages, set scale: 0.01"}

	percentLevels = &doubt{"suspect-term", "these move by too much for yields in decimals: %s; if the " +
		"sensitivities are 10,000 times the gain from a basis point, read percentages with scale: 0.01"}

	smallConvexities = &doubt{"suspect-term", "the convexity of %s is far below the square of the duration; " +
		"if it is quoted in hundreds, multiply it by 100"}
)

// valueFutureOnLevel weighs a future by its units, since each gains the level's change.
func (z *sizer) valueFutureOnLevel(row *position, v *valued) error {
	held := row.asset
	weight, err := held.rate.convert(row.units()*currency.Size(held.unit()), z.asOf)
	if err != nil {
		return sdk.BadInput("%s: %v", row.place(), err)
	}

	// No gain depends on the level itself, which is unknown where a proxy gives all the moves.
	level, _ := held.series.closeOn(z.asOf)
	v.size = size{quantity: *row.Quantity, value: weight * level}
	v.weight = weight
	return nil
}

func (row *position) checkBond() error {
	// That of a bond that pays all after a century.
	const longestDuration = 100

	switch {
	case row.Amount == nil && row.ReportedValue == nil:
		return sdk.BadInput("%s: the bond %s has a quantity, which may count bonds or face value; "+
			"give its market value as amount", row.place(), row.Instrument)
	case math.Abs(*row.Duration) > longestDuration:
		return row.refuse("duration", "the duration of %s is %v; give the modified duration in years",
			row.Instrument, *row.Duration)
	case row.Amount != nil && *row.Amount*orZero(row.Quantity) < 0:
		return row.signsDiffer(*row.Amount)
	case row.Amount == nil && orZero(row.Quantity) > 0 && *row.ReportedValue < 0:
		return row.signsDiffer(*row.ReportedValue)
	default:
		return nil
	}
}

// valueBond takes the stated value. A quantity beside it is a face value, and gives only a sign.
func (z *sizer) valueBond(row *position, v *valued) error {
	value := orZero(row.Amount)
	if row.Amount == nil {
		reported, err := z.reportedValue(row)
		if err != nil {
			return err
		}
		value = math.Copysign(reported, cmp.Or(orZero(row.Quantity), reported))
	}

	terms := holdings.Bond{Duration: *row.Duration, Convexity: orZero(row.Convexity)}
	if terms.Convexity > 0 && terms.Convexity < terms.Duration*terms.Duration/30 {
		z.assembly.note(smallConvexities, "%s at %s", row.Instrument, row.sourceOf("convexity").place())
	}

	v.size = sizeOfAmount(value)
	v.weight = value
	v.risk.bond = terms
	return nil
}

// Usual daily changes of a yield. A calm one in percent moves by 0.01, and one in decimals, in a crisis, by 0.002.
const surelyPercent, likelyPercent, perhapsPercent = 0.02, 0.005, 0.0025

// dailyChanges returns the size per trading day of each change that is not zero.
func (h *history) dailyChanges(steps []int, changes []float64) []float64 {
	var sizes []float64
	for i, p := range steps {
		if changes[i] != 0 {
			start, end := h.period(p)
			tradingDays := max(1, float64(end-start)*5/7-2)
			sizes = append(sizes, math.Abs(changes[i])/math.Sqrt(tradingDays))
		}
	}
	return sizes
}

// yieldName matches a tenor, such as 10Y or 3 Mo, a word for a yield, and the names of well-known ones.
var yieldName = regexp.MustCompile(`(?i)\d[ _-]?(y|yrs?|years?|mos?|months?)([^a-z]|$)|(^|[^a-z])(` +
	`y\d+|dgs\d+|yields?|rates?|swaps?|ust|treasury|bund|gilt|jgb|ois|sofr|sonia|estr|euribor|libor)([^a-z]|$)`)

// notePercentages doubts series k if it is named like a yield and moves as one in percent does. That is
// no error, since a sensitivity may be meant per percentage point.
func (h *history) notePercentages(a *Assembly, k int, steps []int, changes []float64) {
	s := h.series[k]
	sizes := h.dailyChanges(steps, changes)
	if len(sizes) > 0 && median(sizes) > likelyPercent && yieldName.MatchString(s.name) {
		a.note(percentLevels, "%s in %s (%.3g a day)", s.name, s.table.Origin, median(sizes))
	}
}

// yieldJump is a single daily change that is more likely one of units.
const yieldJump = 0.05

// checkYield refuses series k if its size or its changes in the steps are those of percentages.
func (h *history) checkYield(a *Assembly, k int, steps []int, changes []float64) error {
	// So many changes make a usual one.
	const enough = 12

	s := h.series[k]
	for _, p := range steps {
		at := h.source[k][h.points[p]]
		if math.Abs(s.values[at]) > 1 {
			return sdk.BadInput("%s: the yield %s is %v, which as a decimal is over 100%%; "+
				"if the table holds percentages, set scale: 0.01", s.rows[at], s.on(s.days[at]).name, s.values[at])
		}
	}

	sizes := h.dailyChanges(steps, changes)
	if len(sizes) == 0 {
		return nil
	}

	usual := median(sizes)
	if usual > surelyPercent || usual > likelyPercent && len(sizes) >= enough {
		return sdk.BadInput("%s: as a decimal, the yield %s usually moves by %.0f basis points a day; "+
			"if the table holds percentages, set scale: 0.01", s.table.Origin, s.name, usual*1e4)
	}
	if usual > perhapsPercent && len(sizes) >= enough {
		a.note(wildYields, "%s usually moves by %.0f basis points a day", s.name, usual*1e4)
	} else if largest := slices.Max(sizes); largest > yieldJump {
		a.note(wildYields, "%s moves by up to %.0f basis points in a day", s.name, largest*1e4)
	}
	return nil
}
