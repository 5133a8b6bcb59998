package csv

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

func finishedRun() *sdk.Run {
	sampled := sdk.AllocationResult{
		Measure:   "es",
		Allocator: "shapley",
		Status:    sdk.StatusOK,
		Capital:   map[string]float64{"fx, spot": -1.5, "=rates": 6},
		StdError:  map[string]float64{"fx, spot": 0.25, "=rates": 0},
	}
	return &sdk.Run{
		Status: sdk.RunFinished,
		Book: &sdk.Book{
			Players:  []string{"fx, spot", "=rates"},
			Currency: "EUR",
			Groups:   []sdk.Group{{Name: "@home", Players: []int{1}}},
			Tree: []sdk.Node{
				{Name: "@home", Players: []int{1}},
				{Name: "a, b", Parent: "@home", Players: []int{1}},
			},
		},
		Result: &sdk.Result{
			RunID:       "r1",
			Pipeline:    "-daily",
			AsOf:        "2024-01-02",
			Players:     []string{"fx, spot", "=rates"},
			Measures:    []sdk.MeasureResult{{ID: "es", Standalone: map[string]float64{"fx, spot": 2, "=rates": 7}}},
			Allocations: []sdk.AllocationResult{sampled, {Measure: "es", Allocator: "beta", Status: "undefined"}},
		},
	}
}

func TestRows(t *testing.T) {
	const want = `run_id,pipeline,as_of,measure,allocator,player,capital,status,currency,standalone,std_error,group,path
r1,'-daily,2024-01-02,es,shapley,"fx, spot",-1.5,ok,EUR,2,0.25,,
r1,'-daily,2024-01-02,es,shapley,'=rates,6,ok,EUR,7,0,'@home,"'@home > a, b"
r1,'-daily,2024-01-02,es,beta,"fx, spot",,undefined,EUR,2,,,
r1,'-daily,2024-01-02,es,beta,'=rates,,undefined,EUR,7,,'@home,"'@home > a, b"
`
	if got, err := render(finishedRun()); string(got) != want {
		t.Errorf("got (%v)\n%s", err, got)
	}
}

func TestOnlyFormulasGetAnApostrophe(t *testing.T) {
	for _, name := range []string{"=1", "+1", "-1", "@a", "\t=1", "\r=1", "\n=1", "  =1", "＝1", "＠a"} {
		if got := flat.Text(name); got != "'"+name {
			t.Errorf("%q is written %q", name, got)
		}
	}
	for _, name := range []string{"", " ", "a=1", "株", "\xff"} {
		if got := flat.Text(name); got != name {
			t.Errorf("%q is written %q", name, got)
		}
	}
}

func written(value float64) string { return flat.Number(&value) }

func TestOnlyExtremeNumbersGetAnExponent(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 1e-9: "0.000000001", -9e-10: "-9e-10", 1e20: "100000000000000000000", -1e21: "-1e+21",
	} {
		if got := written(value); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestNumbersReadBackToTheBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		value := math.Ldexp(random.NormFloat64(), random.IntN(200)-100)
		if got, err := strconv.ParseFloat(written(value), 64); got != value {
			t.Fatalf("%v is written %s (%v)", value, written(value), err)
		}
	}
}

func TestDates(t *testing.T) {
	sink := options{file.Options{Path: filepath.Join(t.TempDir(), "capital.csv")}}
	expect := func(what, pipeline string, want ...sdk.Date) {
		t.Helper()
		if got, err := sink.Dates(t.Context(), pipeline, ""); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v (%v), want %v", what, got, err, want)
		}
	}
	expect("no file", "-daily")

	if err := sink.Write(t.Context(), finishedRun()); err != nil {
		t.Fatal(err)
	}
	expect("its own file", "-daily", "2024-01-02")
	expect("another pipeline's file", "weekly")

	for _, content := range []string{"a,b,c\n", "a,b\nr1,daily\n", "a,b,c\nr1,daily,2024-01-02\n\"cut"} {
		if err := os.WriteFile(sink.Path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		expect(content, "daily")
	}
}

func TestAFileWithoutPathsIsReadBack(t *testing.T) {
	const older = `run_id,pipeline,as_of,measure,allocator,player,capital,status,currency,standalone,std_error,group
r1,daily,2024-01-02,es,shapley,fx,-1.5,ok,EUR,2,,markets
`
	sink := options{file.Options{Path: filepath.Join(t.TempDir(), "capital.csv")}}
	if err := os.WriteFile(sink.Path, []byte(older), 0o600); err != nil {
		t.Fatal(err)
	}

	held, err := sink.Current(t.Context(), "daily", "2024-01-02")
	if err != nil || held == nil || held.Run.Result.Allocations[0].Capital["fx"] != -1.5 {
		t.Errorf("got %+v (%v)", held, err)
	}
}
