package view

import (
	"encoding/json"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Unended is what can be said of a run that has only started.
const Unended = "still running, or killed"

// Run is a result together with how it came about.
type Run struct {
	ID       string
	Pipeline string
	AsOf     sdk.Date // empty if the run ended before it was known
	Status   sdk.RunStatus
	Error    string

	Result     *Result // nil unless the run finished
	Worst      *Worst  // nil too for a book without scenarios
	Provenance []Fact
	Definition string // the pipeline, as YAML
}

// OfRun builds the view of a run, as a sink is given it or the trail holds it.
func OfRun(run *sdk.Run) *Run {
	shown := &Run{
		ID:         run.ID,
		Pipeline:   run.Pipeline,
		AsOf:       run.AsOf,
		Status:     run.Status,
		Error:      run.Error,
		Provenance: provenance(run),
		Definition: definition(run),
	}
	if run.Result == nil {
		return shown
	}

	result := withTree(run.Result, run.Book)
	shown.Result = OfResult(result, warnings.PolicyOf(run))
	shown.Worst = newWorst(result, run.Book)

	firm := firmLosses(run.Book)

	for k, recorded := range run.Result.Measures {
		options := optionsOf(run, recorded.ID)
		measure := &shown.Result.Measures[k]
		measure.Holdings = newHoldings(run.LargestHoldings, *measure)
		measure.About = about(recorded, options)

		seen := seenBy(recorded, run.Book)
		if firm == nil || seen == nil || recorded.Sum != nil {
			continue
		}

		losses := firm
		if seen != run.Book {
			losses = firmLosses(seen)
		}
		measure.Losses = newLosses(losses, seen.Probabilities, confidenceOf(options))
	}
	return shown
}

// optionsOf returns the options of a measure, as a JSON object.
func optionsOf(run *sdk.Run, id string) json.RawMessage {
	var pipeline struct {
		Measures []struct {
			ID   string
			With json.RawMessage
		}
	}
	_ = json.Unmarshal(run.Definition, &pipeline) // the options only adorn the view

	for _, step := range pipeline.Measures {
		if step.ID == id {
			return step.With
		}
	}
	return nil
}

// about lists a measure's options, after its plugin unless the id names that.
func about(measure sdk.MeasureResult, options json.RawMessage) string {
	text := ""
	if len(options) > len("{}") {
		members := string(options[1 : len(options)-1])
		text = strings.NewReplacer(`"`, "", ":", " ", ",", ", ").Replace(members)
	}

	if measure.Plugin == measure.ID {
		return text
	}
	return strings.TrimSuffix(measure.Plugin+", "+text, ", ")
}

// confidenceOf returns a measure's level, or the usual one if it has none.
func confidenceOf(options json.RawMessage) float64 {
	const usual = 0.95

	var level struct{ Confidence float64 }
	_ = json.Unmarshal(options, &level) // a third party's option of this name may be anything
	if level.Confidence > 0 && level.Confidence < 1 {
		return level.Confidence
	}
	return usual
}
