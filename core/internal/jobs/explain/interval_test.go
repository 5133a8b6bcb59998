package explain

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestPointsAreInterpolated(t *testing.T) {
	// These are NumPy's percentiles of the same values.
	if got := intervalOf([]float64{30, 0, 10, 20, 100}); math.Abs(got[0]-2)+math.Abs(got[1]-86) > 1e-12 {
		t.Errorf("got %v, want [2 86]", got)
	}
}

// A mean of 400 losses of 0 or 1 has the standard error 0.025. The tolerance is four of the quantile's own.
func TestTheIntervalOfAMeanIsItsStandardError(t *testing.T) {
	rows := slices.Concat([]string{"a,b"}, slices.Repeat([]string{"0,1", "1,0"}, 200))
	job := testrig.Job(t, testrig.Source("losses", rows...),
		"measures: [{plugin: mean}]", gradient, "groups: {g: [a, b]}")
	a := explainedJob(t, job, Options{Resamples: 1000}).Allocations[0]

	for end, want := range []float64{0.5 - 1.645*0.025, 0.5 + 1.645*0.025} {
		if got := a.Interval["a"][end]; math.Abs(got-want) > 0.007 {
			t.Errorf("an end is %v, want %v", got, want)
		}
		near(t, "an end of the group, whose members offset each other", a.GroupInterval["g"][end], 1)
	}
}

func TestResamplesFollowTheSeed(t *testing.T) {
	job := testrig.Job(t, sources(positions(termsHeader, everyType...)), window, es, shapley).On(late)
	intervals := func(seed int64) map[string]Interval {
		job.Seed = seed
		return explainedJob(t, job, Options{Resamples: 30}).Allocations[0].Interval
	}

	first := intervals(1)
	if !reflect.DeepEqual(first, intervals(1)) || reflect.DeepEqual(first, intervals(2)) {
		t.Errorf("the seeds 1, 1 and 2 give %v, %v and %v", first, intervals(1), intervals(2))
	}
}

// Every day of the stressed period loses 100, and every recent one nothing. No fair resample can change those.
func TestAPeriodKeepsItsOwnDays(t *testing.T) {
	rows := []string{"date,a"}
	for day := 1; day <= 30; day++ {
		rows = append(rows, fmt.Sprintf("2024-04-%02d,%d", day, []int{day, 100, 0}[(day-1)/10]))
	}
	const all = "- {id: all, plugin: mean}"
	keys := []string{testrig.Source("losses", rows...), "scenarios: {volatility_decay: 0.9}", shapley, "measures:", all}

	report := explained(t, Options{Resamples: 50}, append(keys,
		"- {id: stressed, plugin: mean, scenarios: {from: 2024-04-11, to: 2024-04-20}}",
		"- {id: recent, plugin: max-loss, scenarios: {window: 10}}",
		"- {id: both, sum: {stressed: 3, recent: 1}}")...)
	for k, want := range map[int]float64{1: 100, 2: 0, 3: 300} {
		for _, end := range report.Allocations[k].Interval["a"] {
			near(t, "an end of "+report.Measures[k].ID, end, want)
		}
	}

	alone := *explained(t, Options{Resamples: 50}, keys...).Measures[0].Interval
	if among := *report.Measures[0].Interval; among != alone || alone[0] == alone[1] {
		t.Errorf("a measure of all scenarios has %v among others, and %v alone", among, alone)
	}
}

func TestADrawnScenarioBringsItsWeight(t *testing.T) {
	whole := &sdk.Book{Losses: [][]float64{{1, 2, 0, 7}}, Probabilities: []float64{0.1, 0.2, 0, 0.7}}
	designs, err := designsOf([]*config.Step{{ID: "m"}}, whole)
	testrig.Must(t, err)

	counts := map[float64]int{}
	for resample := range 1000 {
		drawn := designs[0].resampled(whole, generatorOf(1, resample))
		losses := drawn.Losses[0]
		for s, loss := range losses {
			near(t, "a probability", drawn.Probabilities[s], loss/(losses[0]+losses[1]+losses[2]+losses[3]))
			counts[loss]++
		}
	}

	// Each has 1000 ± 26 draws. The one without a probability only keeps its place.
	for loss, count := range counts {
		if count < 900 || count > 1100 || loss == 0 && count != 1000 {
			t.Errorf("the loss %v was drawn %d times", loss, count)
		}
	}
}

func TestARuleUndefinedInSomeResamplesHasNoInterval(t *testing.T) {
	job := testrig.Job(t, testrig.Source("losses", "a,b", "1,-1", "2,3"), "measures: [{plugin: max-loss}]",
		"allocators: [{plugin: proportional}, {plugin: shapley}]")
	report := explainedJob(t, job, Options{Resamples: 40})

	mentions(t, report.Allocations[0].NoInterval, "undefined in", "of the 40 resamples")
	mentions(t, strings.Join(report.Notes, " "), "rough")
	if report.Allocations[0].Interval != nil || report.Allocations[1].Interval["a"] != (Interval{1, 2}) {
		t.Errorf("got %v and %v", report.Allocations[0].Interval, report.Allocations[1].Interval)
	}
}
