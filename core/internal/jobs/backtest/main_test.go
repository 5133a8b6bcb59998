package backtest

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// worst is a third party's measure: the largest loss, which it calls whatever its options say.
type worst struct {
	Tail string `json:"tail"`
}

func (w worst) Traits() sdk.MeasureTraits {
	return sdk.MeasureTraits{Tail: sdk.TailKind(w.Tail), Confidence: 0.9}
}

func (worst) Risk(losses, _ []float64) float64 { return slices.Max(losses) }

func TestMain(m *testing.M) {
	testrig.Main(m, sdk.NewMeasure(sdk.Info{Name: "worst", Summary: "The largest loss."}, worst{}))
}

const (
	// With a window of 2, the VaR is the larger of the last two losses.
	shortWindow = "scenarios: {window: 2}"
	highVaR     = "measures: [{plugin: var, with: {confidence: 0.9}}]"
)

// table writes rows that are separated by spaces, where @ stands for the month of January 2024.
func table(rows string) string {
	return strings.NewReplacer(" ", "\n", "@", "2024-01-").Replace(rows) + "\n"
}

func inline(kind, rows string) string {
	return fmt.Sprintf("{plugin: csv, with: {kind: %s, text: %q}}", kind, table(rows))
}

func inFile(kind, path string) string {
	return fmt.Sprintf("{plugin: csv, with: {kind: %s, path: %q}}", kind, path)
}

func sources(all ...string) string { return "sources: [" + strings.Join(all, ", ") + "]" }

func writeFile(t *testing.T, dir, name, rows string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	testrig.Must(t, os.WriteFile(path, []byte(table(rows)), 0o600))
	return path
}

func january(day int) sdk.Date { return sdk.DateOf(time.Date(2024, 1, day, 0, 0, 0, 0, time.UTC)) }

// try tests the days of January from one to another. actual may be empty.
func try(t *testing.T, job engine.Job, from, to int, actual string) (*scorecard.Backtest, error) {
	t.Helper()
	request := Request{Span: book.Span{From: january(from), To: january(to)}}
	if actual != "" {
		var err error
		options := []config.Option{{Name: "kind", Value: "pnl"}, {Name: "text", Value: table(actual)}}
		request.Actual, err = config.ForSource("--actual", "csv", options)
		testrig.Must(t, err)
	}
	return Run(t.Context(), testrig.Engine, job, request)
}

func run(t *testing.T, from, to int, keys ...string) *scorecard.Backtest {
	t.Helper()
	result, err := try(t, testrig.Job(t, keys...), from, to, "")
	testrig.Must(t, err)
	return result
}

// stepsOf writes each day as "evening>date:loss", in days of the month.
func stepsOf(b *scorecard.Backtest) string {
	var steps []string
	for _, day := range b.Daily {
		steps = append(steps, fmt.Sprintf("%s>%s:%.6g", day.AsOf[8:], day.Date[8:], day.Loss))
	}
	return strings.Join(steps, " ")
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func equal[Value comparable](t *testing.T, what string, got, want Value) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// near allows for the order of a sum.
func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*max(1, math.Abs(want))) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// randomPrices has a row for each day from 1 January. From the day shock on, it takes another path.
func randomPrices(names []string, days, shock int) string {
	random := rand.New(rand.NewPCG(1, 2))
	prices := slices.Repeat([]float64{100}, len(names))

	rows := []byte("date," + strings.Join(names, ","))
	for day := 1; day <= days; day++ {
		if day == shock {
			random = rand.New(rand.NewPCG(3, 4))
		}

		rows = append(rows, " "+january(day)...)
		for k := range prices {
			prices[k] *= 1 + 0.01*random.NormFloat64()
			rows = fmt.Appendf(rows, ",%.4f", prices[k])
		}
	}
	return string(rows)
}
