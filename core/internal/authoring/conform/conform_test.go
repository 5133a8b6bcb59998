package conform

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// flawed is the options of the plugins that this test program serves. Each has the flaw that they name.
type flawed struct {
	Flaw string `json:"flaw"`
}

func (f flawed) Validate() error {
	if f.Flaw == "refusal" {
		return sdk.BadOption("flaw", "is refused")
	}
	return nil
}

type flawedMeasure struct{ flawed }

func (m flawedMeasure) Traits() sdk.MeasureTraits {
	switch m.Flaw {
	case "false claim":
		return sdk.MeasureTraits{Claims: []sdk.Property{sdk.TranslationInvariant}}
	case "false tail":
		return sdk.MeasureTraits{Tail: sdk.Quantile, Confidence: 0.99}
	case "unknown tail":
		return sdk.MeasureTraits{Tail: "quantil", Confidence: 0.99}
	case "percent":
		return sdk.MeasureTraits{Tail: sdk.TailMean, Confidence: 99}
	case "unknown claim":
		return sdk.MeasureTraits{Claims: []sdk.Property{"convx"}}
	}
	return sdk.MeasureTraits{Claims: []sdk.Property{sdk.Subadditive}}
}

// Bind gives twice the first scenario's loss.
func (m flawedMeasure) Bind(book *sdk.Book) (sdk.Model, error) {
	model := sdk.Model{Risk: func(sum []float64) float64 { return 2 * sum[0] }}

	switch m.Flaw {
	case "unseeded":
		model.Risk = func(sum []float64) float64 { return float64(os.Getpid()) * sum[0] }
	case "counting":
		model.Risk = func(sum []float64) float64 { return float64(len(book.Players)) * sum[0] }
	case "chain":
		model.Chain = func(_ []int, costs []float64) { clear(costs) }
	case "gradient":
		model.Gradient = func(sum []float64, _ float64) ([]float64, []sdk.Warning) {
			clear(sum)
			sum[0] = 2.01
			return sum, nil
		}
	}
	return model, nil
}

type flawedSource struct{ flawed }

func (flawedSource) Traits() sdk.SourceTraits { return sdk.SourceTraits{Yields: sdk.PnLTable} }

func (s flawedSource) Read(context.Context, sdk.Request) (*sdk.Table, error) {
	if s.Flaw == "down" {
		return nil, errors.New("the service is down")
	}
	return &sdk.Table{Columns: []sdk.Column{{Name: "a", Values: []float64{1, float64(os.Getpid())}}}}, nil
}

// flawedSink cannot take a run twice.
type flawedSink struct{ flawed }

func (flawedSink) Write(_ context.Context, run *sdk.Run) error {
	return os.Mkdir(run.ID+"-"+string(run.Status), 0o700)
}

var flawedPlugins = []sdk.Plugin{
	sdk.NewBookMeasure(sdk.Info{Name: "flawed"}, flawedMeasure{}),
	sdk.NewSource(sdk.Info{Name: "flawed"}, flawedSource{}),
	sdk.NewSink(sdk.Info{Name: "flawed"}, flawedSink{}),
}

func TestMain(m *testing.M) {
	host.ServeIfAsked(flawedPlugins)
	os.Exit(m.Run())
}

func check(t *testing.T, kind, name, options string, dirs ...string) (*Report, error) {
	t.Helper()
	if testing.Short() {
		t.Skip("a check starts processes and sends megabytes")
	}

	e, err := engine.New(flawedPlugins, dirs)
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()

	executable, err := e.Catalog.Find(kind, name)
	if err != nil {
		t.Fatal(err)
	}
	return Check(t.Context(), e, executable, Settings{Options: []string{options}, Trials: 8, Seed: 1})
}

// wantFailure requires that one check failed, or none if its name is "".
func wantFailure(t *testing.T, report *Report, name, says string) {
	t.Helper()
	failures := slices.DeleteFunc(report.Sections[0].Findings, func(f Finding) bool { return !f.Fails() })

	right := len(failures) == 0
	if name != "" {
		right = len(failures) == 1 && failures[0].Check == name && strings.Contains(failures[0].Detail, says)
	}
	if !right || report.Passed != (name == "") {
		t.Errorf("passed: %t, with the failures %v; want %q to fail with %q", report.Passed, failures, name, says)
	}
}

func TestEachFlawFailsItsOwnCheck(t *testing.T) {
	for _, test := range []struct{ kind, flaw, fails, says string }{
		{"measure", "none", "", ""},
		{"measure", "false claim", "translation-invariant", "losses X = (0), with probabilities (1): ρ(X+1) = 2,"},
		{"measure", "unknown claim", "handshake", `"convex"`},
		{"measure", "false tail", "the tail that it claims", "the quantile at 0.99 is 2.326"},
		{"measure", "unknown tail", "the tail that it claims", `"quantile"`},
		{"measure", "percent", "the tail that it claims", "strictly between 0 and 1"},
		{"measure", "unseeded", "determinism", "the run's seed"},
		{"measure", "chain", "all queries agree", "asked for prefixes"},
		{"measure", "gradient", "the gradient agrees with the values", "but its values rise by"},
		{"source", "unseeded", "determinism", "the run's seed"},
		{"source", "down", "a well-formed table", "the service is down"},
		{"sink", "once", "a finished run, sent twice as a retry would", "with the status finished"},
	} {
		t.Run(test.kind+" "+test.flaw, func(t *testing.T) {
			report, err := check(t, test.kind, "flawed", "{flaw: "+test.flaw+"}")
			if err != nil {
				t.Fatal(err)
			}
			wantFailure(t, report, test.fails, test.says)
		})
	}
}

func TestAMeasureThatKnowsItsPlayersIsToldToDeclareIt(t *testing.T) {
	for flaw, isTold := range map[string]bool{"none": false, "counting": true} {
		report, err := check(t, "measure", "flawed", "{flaw: "+flaw+"}")
		if err != nil {
			t.Fatal(err)
		}

		advises := func(f Finding) bool { return !f.Fails() && strings.Contains(f.Detail, "declare NoUnions") }
		if findings := report.Sections[0].Findings; slices.ContainsFunc(findings, advises) != isTold {
			t.Errorf("with the flaw %s the findings are %v", flaw, findings)
		}
	}
}

func TestBadOptionsAreTheUsersFault(t *testing.T) {
	for options, says := range map[string]string{
		"{flaw: refusal}": "is refused",
		"{flow: 1}":       "--with",
		"{":               "--with",
	} {
		_, err := check(t, "measure", "flawed", options)
		if !engine.IsBadInput(err) || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives %v, want an input error that says %q", options, err, says)
		}
	}
}

func TestAProgramThatIsNoPluginFailsTheHandshake(t *testing.T) {
	dir := t.TempDir()
	script := []byte("#!/bin/sh\necho 'no model here' >&2\n")
	if err := os.WriteFile(filepath.Join(dir, "pipeline-measure-script"), script, 0o755); err != nil {
		t.Fatal(err)
	}

	report, err := check(t, "measure", "script", "{}", dir)
	if err != nil {
		t.Fatal(err)
	}
	wantFailure(t, report, "handshake", "no model here")
}
