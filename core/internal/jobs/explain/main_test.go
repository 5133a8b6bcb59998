package explain

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestMain(m *testing.M) {
	testrig.Main(m,
		sdk.NewBookMeasure(sdk.Info{Name: "headcount"}, headcount{}),
		sdk.NewMeasure(sdk.Info{Name: "root-mean-square"}, rootMeanSquare{}),
		sdk.NewSource(sdk.Info{Name: "service"}, service{}),
	)
}

// headcount is the worst loss, and 1 for each of the book's players.
type headcount struct {
	NoGradient bool `json:"no_gradient"`
	NoUnions   bool `json:"no_unions"`
}

func (h headcount) Traits() sdk.MeasureTraits {
	return sdk.MeasureTraits{NoGradient: h.NoGradient, NoUnions: h.NoUnions}
}

func (headcount) Bind(b *sdk.Book) (sdk.Model, error) {
	return sdk.Model{Risk: func(sum []float64) float64 { return slices.Max(sum) + float64(len(b.Players)) }}, nil
}

// rootMeanSquare claims nothing and has no gradient of its own, as a third party's first measure.
type rootMeanSquare struct{}

func (rootMeanSquare) Risk(losses, probabilities []float64) float64 {
	sum := 0.0
	for s, loss := range losses {
		sum += probabilities[s] * loss * loss
	}
	return math.Sqrt(sum)
}

// service has returns for any name, and gives only the names and the dates that it is asked for.
type service struct{}

func (service) Traits() sdk.SourceTraits {
	return sdk.SourceTraits{Yields: sdk.ReturnsTable, OnDemand: true}
}

func (service) Read(_ context.Context, request sdk.Request) (*sdk.Table, error) {
	table := &sdk.Table{}
	for _, name := range request.Instruments {
		table.Columns = append(table.Columns, sdk.Column{Name: name})
	}

	for day := range marketDays {
		if dateOf(day) < request.From || dateOf(day) > request.To {
			continue
		}
		table.Dates = append(table.Dates, dateOf(day))
		for k := range table.Columns {
			column := &table.Columns[k]
			column.Values = append(column.Values, math.Sin(float64(day*len(column.Name)))/100)
		}
	}
	return table, nil
}

func dateOf(day int) sdk.Date { return sdk.DateOf(time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC)) }

// The generated market has every day from the first of January to the end of April.
const (
	marketDays           = 121
	early, late sdk.Date = "2024-03-15", "2024-04-30"
)

const (
	window   = "scenarios: {window: 60, currency: USD}"
	es       = "measures: [{plugin: es, with: {confidence: 0.9}}]"
	shapley  = "allocators: [{plugin: shapley}]"
	gradient = "allocators: [{plugin: aumann-shapley}]"
)

// history returns a table of random walks, or of their steps if they start at 0.
func history(seed uint64, start, step float64, columns ...string) []string {
	random := rand.New(rand.NewPCG(seed, 0))
	levels := slices.Repeat([]float64{start}, len(columns))

	lines := []string{"date," + strings.Join(columns, ",")}
	for day := range marketDays {
		line := string(dateOf(day))
		for k := range levels {
			if start == 0 {
				levels[k] = 0
			}
			levels[k] += step * random.NormFloat64()
			line += fmt.Sprintf(",%.6f", levels[k])
		}
		lines = append(lines, line)
	}
	return lines
}

func source(kind string, lines ...string) string {
	return fmt.Sprintf("{plugin: csv, with: {kind: %s, text: %q}}", kind, strings.Join(lines, "\n")+"\n")
}

// sources returns that key, with the market and then the others.
func sources(others ...string) string {
	market := []string{
		source("prices", history(1, 100, 1, "A", "B", "C", "E", "VOL")...),
		source("prices", history(2, 1.1, 0.005, "EURUSD")...),
		source("levels", history(3, 0.04, 0.0005, "YIELD", "SPREAD")...),
	}
	return "sources: [" + strings.Join(append(market, others...), ", ") + "]"
}

const termsHeader = "player,instrument,type,amount,quantity,multiplier,currency,underlying," +
	"duration,strike,expiry,volatility,volatility_index,sensitivity"

// everyType has each type of holding, one of them twice on other terms, and one that is closed.
var everyType = []string{
	"x,A,stock,5000,,,,,,,,,,",
	"x,E,stock,,40,,EUR,,,,,,,",
	"x,A option,call,,3,10,,A,,100,2024-09-20,0.3,VOL,",
	"x,A option,put,,-2,10,,A,,95,2024-09-20,0.35,,",
	"y,A,stock,-2000,,,,,,,,,,",
	"y,B future,future,,2,10,,B,,,,,,",
	"y,Spread future,future,,3,100000,,SPREAD,,,,,,",
	"y,C,stock,0,,,,,,,,,,",
	"z,Bund,bond,20000,,,EUR,YIELD,7,,,,,",
	"z,EUR,cash,,3000,,EUR,,,,,,,",
	"z,C delta,,,,,,C,,,,,,1500",
}

func positions(header string, rows ...string) string {
	return source("positions", append([]string{header}, rows...)...)
}

// datedPositions has one snapshot of each of the two dates.
func datedPositions(header string, before, after []string) string {
	var rows []string
	for _, row := range before {
		rows = append(rows, string(early)+","+row)
	}
	for _, row := range after {
		rows = append(rows, string(late)+","+row)
	}
	return positions("date,"+header, rows...)
}

func explained(t *testing.T, options Options, keys ...string) *Report {
	t.Helper()
	return explainedJob(t, testrig.Job(t, keys...).On(late), options)
}

func explainedJob(t *testing.T, job engine.Job, options Options) *Report {
	t.Helper()
	report, err := Run(t.Context(), testrig.Engine, job, options)
	testrig.Must(t, err)
	return report
}

// ran is the oracle: an ordinary run, which shares no code with taking a book apart or carrying it.
func ran(t *testing.T, asOf sdk.Date, keys ...string) *sdk.Result {
	t.Helper()
	result, err := testrig.Engine.Run(t.Context(), testrig.Job(t, keys...).On(asOf))
	testrig.Must(t, err)
	return result
}

// near allows 1e-8 of the figure, or of 100, which is about the size of the capitals here.
func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*max(100, math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func mentions(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q lacks %q", text, phrase)
		}
	}
}
