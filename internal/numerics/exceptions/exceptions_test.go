package exceptions

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}

// The example of MATLAB's varbacktest, whose p-values are printed to five decimals.
func TestMatlabsPublishedFigures(t *testing.T) {
	var c Count
	for run := range 53 {
		c.Add(false)
		c.Add(true)
		if run < 4 {
			c.Add(true)
		}
	}
	for c.Days < 1043 {
		c.Add(false)
	}

	if c.Exceptions != 57 || c.Steps != [2][2]int{{932, 53}, {53, 4}} || c.Zone(0.05) != Green {
		t.Fatalf("counted %+v, which is %s", c, c.Zone(0.05))
	}
	near(t, "Kupiec", c.Kupiec(0.05), 0.49694, 5e-6)
	near(t, "independence", c.Independence(), 0.61104, 5e-6)
	near(t, "coverage", c.Coverage(0.05), 0.69763, 5e-6)
}

func TestZones(t *testing.T) {
	for _, c := range []struct {
		days, exceptions int
		want             Zone
	}{
		{250, 4, Green}, {250, 5, Amber}, {250, 9, Amber}, {250, 10, Red}, // Basel's table
		{1, 0, Green}, {3, 0, Green}, {3, 1, Amber}, {1, 1, Red},
	} {
		count := Count{Days: c.days, Exceptions: c.exceptions}
		if got := count.Zone(0.01); got != c.want {
			t.Errorf("%d of %d is %s, want %s", c.exceptions, c.days, got, c.want)
		}
	}

	if amber, red := ZoneStarts(250, 0.01); amber != 5 || red != 10 {
		t.Errorf("the zones start at %d and %d", amber, red)
	}
	near(t, "the chance of five or more", FalseAlarm(250, 0.01), 1-0.8922, 5e-5)
}

func TestEveryShortRunHasProbabilities(t *testing.T) {
	for days := 1; days <= 8; days++ {
		for pattern := range 1 << days {
			var c Count
			for day := range days {
				c.Add(pattern>>day&1 == 1)
			}

			for _, p := range []float64{c.Kupiec(0.25), c.Independence(), c.Coverage(0.25)} {
				near(t, "a p-value", p, 0.5, 0.5)
			}
			if c.Exceptions == 0 || c.Exceptions == days {
				near(t, "the independence of days that are all alike", c.Independence(), 1, 0)
			}
		}
	}
}

// Acerbi and Szekely print −0.70 and −1.8 for a year at 97.5%.
func TestLimitsOfZ2(t *testing.T) {
	year := LimitsOfZ2(250, 0.025)
	near(t, "amber in a year", year.Amber, -0.70, 0.005)
	near(t, "red in a year", year.Red, -1.79, 0.01)
	near(t, "amber in two years", LimitsOfZ2(500, 0.025).Amber, -0.49, 0.005)

	for z2, want := range map[float64]Zone{1: Green, -0.69: Green, -0.71: Amber, -1.7: Amber, -1.9: Red} {
		if got := year.Zone(z2); got != want {
			t.Errorf("%v is %s, want %s", z2, got, want)
		}
	}
}

func TestInOneDayZ2IsTheLossItself(t *testing.T) {
	const alpha = 0.025
	normal := distuv.UnitNormal
	shortfall := normal.Prob(normal.Quantile(alpha)) / alpha

	limits := LimitsOfZ2(1, alpha)
	near(t, "amber", limits.Amber, 1, 0)
	near(t, "red", limits.Red, Z2(normal.Quantile(redLevel)/shortfall, 1, alpha), 1e-3)
	if zone := limits.Zone(1); zone != Green {
		t.Errorf("no exception is %s", zone)
	}
}

func TestARightModelIsAmberOnceInTwenty(t *testing.T) {
	const trials = 20_000
	random := rand.New(rand.NewPCG(1, 2))

	for _, c := range []struct {
		days  int
		alpha float64
	}{{20, 0.01}, {60, 0.05}, {30, 0.5}, {30, 0.9}, {600, 0.025}} {
		threshold := -distuv.UnitNormal.Quantile(c.alpha)
		shortfall := distuv.UnitNormal.Prob(threshold) / c.alpha
		limits := LimitsOfZ2(c.days, c.alpha)

		flagged := 0.0
		for range trials {
			ratios := 0.0
			for range c.days {
				if loss := random.NormFloat64(); loss > threshold {
					ratios += loss / shortfall
				}
			}
			if limits.Zone(Z2(ratios, c.days, c.alpha)) != Green {
				flagged++
			}
		}
		near(t, "the share that is not green", flagged/trials, 0.05, 0.006) // four standard errors
	}
}
