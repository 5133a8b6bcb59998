package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// sampling is the details of an allocation with a precision.
type sampling struct {
	Scale, Reached float64
	Exact          bool
	Samples        int
	ControlSamples int `json:"control_samples"`
}

func (f *folder) samplingOf(allocation sdk.AllocationResult) (details sampling) {
	f.Helper()
	f.must(json.Unmarshal(allocation.Details, &details))
	return details
}

// sampledRules returns the exact rule, and then the rule at a precision with each of some seeds.
func sampledRules(plugin string, precision float64, seeds int) string {
	rules := []string{"{plugin: " + plugin + "}"}
	for seed := range seeds {
		rules = append(rules,
			fmt.Sprintf("{id: s%d, plugin: %s, with: {precision: %g, seed: %[1]d}}", seed, plugin, precision))
	}
	return list("allocators", rules...)
}

// Of 300 or more errors, each in units of its standard error, the root mean square is within 0.2 of 1.
func TestPrecisionIsReachedWithHonestErrors(t *testing.T) {
	const precision = 0.002
	measures := "measures: [{plugin: es, with: {confidence: 0.95}}, {plugin: var, with: {confidence: 0.95}}]"

	for _, plugin := range []string{"shapley", "owen"} {
		t.Run(plugin, func(t *testing.T) {
			f := newFolder(t)
			firm := []string{randomFirm(20, 400)}
			if plugin == "owen" {
				firm = f.evenFirm(200, 2, 18)
			}
			f.pipeline(append(firm, measures, sampledRules(plugin, precision, 8), "diagnostics: 'off'")...)

			squares, count := 0.0, 0.0
			for allocations := range slices.Chunk(f.run().Allocations, 9) {
				for _, sampled := range allocations[1:] {
					for _, score := range f.scores(sampled, allocations[0], precision) {
						squares += score * score
						count++
					}
				}
			}

			if size := math.Sqrt(squares / count); count < 300 || !(math.Abs(size-1) < 0.2) {
				t.Errorf("%v errors have the size of %v standard errors", count, size)
			}
		})
	}
}

// scores checks that a sample has the precision and the total, and returns its errors in standard errors.
func (f *folder) scores(sampled, exact sdk.AllocationResult, precision float64) (scores []float64) {
	f.Helper()
	details := f.samplingOf(sampled)
	if details.Exact || len(sampled.Warnings) > 0 {
		f.Fatalf("got %s and %v", sampled.Details, sampled.Warnings)
	}

	gap := 0.0
	for player, share := range exact.Capital {
		stdError := sampled.StdError[player]
		if !(stdError > 0 && stdError <= precision*details.Scale) {
			f.Errorf("%s has a standard error of %v at a scale of %v", player, stdError, details.Scale)
		}

		gap += sampled.Capital[player] - share
		scores = append(scores, (sampled.Capital[player]-share)/stdError)
	}
	f.near("the gap to the total", gap, 0)
	return scores
}

func TestPrecisionIsExactWhereThatIsQuicker(t *testing.T) {
	for players, precision := range map[int]float64{6: 0.1, 18: 1e-6} {
		f := newFolder(t)
		f.pipeline(randomFirm(players, 400), esMeasure, sampledRules("shapley", precision, 1))

		allocations := f.run().Allocations
		f.sameCapital(allocations[1], allocations[0])
		if details := f.samplingOf(allocations[1]); !details.Exact || details.Reached != 0 {
			t.Errorf("%d players: got %+v", players, details)
		}
	}
}

func TestSamplesLimitAPrecision(t *testing.T) {
	f := newFolder(t)
	f.pipeline(randomFirm(40, 400), esMeasure, "allocators: [{plugin: shapley, with: {precision: 1e-6, samples: 300}}]")

	result := f.run()
	if details := f.samplingOf(result.Allocations[0]); details.Samples != 300 || details.Reached <= 1e-6 {
		t.Errorf("got %+v", details)
	}
	if codes := warningCodes(result); codes != "short-sample" {
		t.Errorf("the warnings are %q", codes)
	}
	f.fails(2, "run p.yaml --strict", "short-sample", "300 orders")
}

func TestABadPrecisionIsRefused(t *testing.T) {
	for precision, advice := range map[string]string{
		"0":    "leave it out for the exact value",
		"-0.1": "between 0 and 1",
		"5":    "for 5% write 0.05",
		"1e-9": "or set samples to a limit of your own",
	} {
		f := newFolder(t)
		f.pipeline(randomFirm(40, 400), esMeasure, "allocators: [{plugin: shapley, with: {precision: "+precision+"}}]")
		f.fails(2, "run p.yaml", "p.yaml:5:", advice)
	}
}

func TestPrecisionRepeatsOnAnyThreadsAndReplays(t *testing.T) {
	f := newFolder(t)
	f.pipeline(randomFirm(40, 400), trailSink, "diagnostics: 'off'",
		"measures: [{plugin: es, with: {confidence: 0.95}}, {plugin: faulty}, {id: both, sum: {es: 1, faulty: 2}}]",
		"allocators: [{plugin: shapley, with: {precision: 0.003}}]")

	f.env = append(f.env, "GOMAXPROCS=1")
	alone := f.run()
	f.env = append(f.env, "GOMAXPROCS=7")
	if threaded := f.run(); !reflect.DeepEqual(alone.Allocations, threaded.Allocations) {
		t.Errorf("one thread gave\n%+v\nand seven\n%+v", alone.Allocations, threaded.Allocations)
	}

	if details := f.samplingOf(alone.Allocations[0]); details.ControlSamples == 0 {
		t.Errorf("the control was not used: %+v", details)
	}
	f.exits(0, "audit", "replay", alone.RunID, "--db", "audit.db")
}
