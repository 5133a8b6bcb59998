package conform

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Properties lists what each kind of plugin can claim.
var Properties = map[string][]sdk.Property{
	"measure": {sdk.Monotone, sdk.TranslationInvariant, sdk.Homogeneous, sdk.Convex, sdk.Subadditive, sdk.Additive},
	"allocator": {
		sdk.FullAllocation, sdk.NoUndercut, sdk.Symmetry,
		sdk.RisklessAllocation, sdk.StrongMonotonicity, sdk.SplitIndifference,
	},
}

// tolerance, relative to the size of the numbers, is far above rounding and the error of a numerical gradient.
const tolerance = 1e-7

// errBroken marks an answer that the runner would reject on any input.
var errBroken = errors.New("the runner rejects the answer")

// verdicts has, for each property that an example tests, how the example breaks it, or "".
type verdicts map[sdk.Property]string

// faultIf is a verdict: the description if the property is broken, and otherwise "".
func faultIf(broken bool, format string, args ...any) string {
	if !broken {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// search tries an example in each trial, and shrinks the first counterexample to each property.
// An example that the plugin refuses, or has no finite answer to, tests nothing.
func (s *subject) search(ctx context.Context, generate func(trial int) example, test func(example) (verdicts, error)) {
	const check = "answers to random input"
	tested := map[sdk.Property]int{}
	counterexamples := verdicts{}
	var refusals []error

	for trial := 0; trial < s.Trials && ctx.Err() == nil; trial++ {
		drawn := generate(trial)
		outcome, err := test(drawn)
		if errors.Is(err, host.ErrCrashed) || errors.Is(err, errBroken) {
			s.note(check, fmt.Errorf("%w\n%s", err, describe(drawn.rows, nil, drawn.probabilities)))
			return
		}
		if err != nil {
			refusals = append(refusals, err)
		}

		for property, fault := range outcome {
			tested[property]++
			if fault != "" && counterexamples[property] == "" {
				counterexamples[property] = shrink(drawn, fault, func(smaller example) string {
					again, _ := test(smaller) // one that is refused has no fault
					return again[property]
				})
			}
		}

		parallel.Report(ctx, float64(trial)/float64(s.Trials))
	}

	if len(refusals) > 0 {
		err := fmt.Errorf("it gave none in %d of %d trials; the first: %w", len(refusals), s.Trials, refusals[0])
		s.note(check, skipped{err})
	}
	for _, property := range Properties[s.plugin.Kind] {
		s.noteProperty(property, tested[property], counterexamples[property])
	}
}

func (s *subject) noteProperty(property sdk.Property, trials int, counterexample string) {
	finding := Finding{
		Check:   string(property),
		Claimed: slices.Contains(s.traits.GetClaims(), string(property)),
		Trials:  trials,
	}

	switch {
	case property == sdk.Additive && !finding.Claimed:
		return // no measure of risk is meant to be
	case counterexample != "":
		finding.Outcome = Refuted
		finding.Detail = counterexample
	case trials == 0:
		finding.Outcome = Skipped
		finding.Detail = "no trial could test it"
	default:
		finding.Outcome = NoCounterexample
	}

	s.findings = append(s.findings, finding)
}
