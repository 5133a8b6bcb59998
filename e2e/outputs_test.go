//go:build unix

package e2e

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// rereadSinks are those that write a file and can say what it holds.
var rereadSinks = []string{"csv", "json", "parquet", "xlsx"}

// awkwardNames are what a spreadsheet would take for something else than text.
var awkwardNames = []string{"=cmd", "+1", "007", "1e5", "_x0041_", "<b>&\"株\"", "2024-01-02", "TRUE"}

// bookOf is a source of four scenarios for the players, with losses of about a size.
func bookOf(f *folder, players []string, size float64) string {
	f.Helper()
	lines := [][]string{{"scenario", "player", "pnl"}}
	for s := range 4 {
		for i, player := range players {
			pnl := size * float64((7*i+5*s*(i+1))%11-7) / 3
			lines = append(lines, []string{fmt.Sprint("s", s), player, strconv.FormatFloat(pnl, 'g', -1, 64)})
		}
	}

	var text strings.Builder
	f.must(csv.NewWriter(&text).WriteAll(lines))
	f.write("pnl.csv", text.String())
	return "sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]"
}

func TestTheJSONSinkWritesWhatIsPrinted(t *testing.T) {
	f := newFolder(t)
	f.pipeline(bookOf(f, awkwardNames, 1e-7), esMeasure, "groups: {'a<b': ['007', '+1']}",
		"allocators: [{plugin: shapley, with: {samples: 5}}, {plugin: nucleolus}]",
		"limits: [{measure: es, max: 0}]", list("sinks", sinkAt("json", "out/result.json")))

	printed, _ := f.exits(4, "run", "p.yaml", "--format", "json")
	if written := f.read("out/result.json"); written != printed {
		t.Errorf("the file has\n%s\nand the command prints\n%s", written, printed)
	}
}

func TestEveryFileSinkHasTheSameGuards(t *testing.T) {
	for _, sink := range rereadSinks {
		t.Run(sink, func(t *testing.T) {
			t.Parallel()
			f := crowdedFolder(t)
			for path, says := range map[string]string{
				"soft.html": "an input", "other.db": "an audit trail", "dangling": "the database of sink",
				"p.yaml": "the pipeline file", "report.html": "the file of sink",
			} {
				f.pipeline(pnlFile, esMeasure,
					list("sinks", sinkAt("sqlite", "out/audit.db"), sinkAt("html", "report.html"), sinkAt(sink, path)))
				f.refuses(says, "validate p.yaml", "run p.yaml", "backfill p.yaml --from 2024-01-02 --to 2024-01-03")
			}

			// The measure would end the run with another message, had it been reached.
			f.pipeline(pnlFile, "measures: [{plugin: faulty, with: {mode: panic}}]",
				list("sinks", sinkAt(sink, "data")))
			f.fails(1, "run p.yaml", "it is a folder")

			f.write("kept", "yesterday's")
			f.pipeline(pnlFile, esMeasure, shapleyRule, list("sinks",
				sinkAt("sqlite", "audit.db"), sinkAt(sink, "kept"), "{plugin: faulty, with: {mode: 'off'}}"))
			f.fails(1, "run p.yaml", "the warehouse is closed")
			if f.read("kept") != "yesterday's" {
				t.Error("a failed run has left its file")
			}
		})
	}
}

func TestEveryFileSinkResumesABackfill(t *testing.T) {
	for _, sink := range rereadSinks {
		t.Run(sink, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.dailyPipeline(list("sinks", sinkAt(sink, "out/${as_of}")))
			f.backfill(0, backfill{Finished: 4}, firstDays)

			whole := f.read("out/2024-01-11")
			f.write("out/2024-01-11", whole[:len(whole)/5])
			f.must(os.Remove(f.path("out/2024-01-10")))
			f.backfill(0, backfill{Finished: 2, Skipped: 2}, firstDays)

			f.edit("prices.csv", "2024-01-12,104,", "2024-01-12,40,")
			f.contains(f.backfillSays(2, allDays), "numbers differ from today's on 2 finished dates", "2 held back")
			f.backfill(0, backfill{Finished: 4, Skipped: 2}, allDays+" --rerun-changed")

			f.edit("p.yaml", "name: test", "name: other")
			f.backfill(0, backfill{Finished: 4}, firstDays)
		})
	}
}

func TestEveryFileSinkFollowsTheTrail(t *testing.T) {
	for _, sink := range rereadSinks {
		t.Run(sink, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.dailyPipeline(list("sinks", sinkAt("sqlite", "audit.db"), sinkAt(sink, "out/${as_of}")))
			f.backfill(0, backfill{Finished: 4}, firstDays)

			stray := f.read("out/2024-01-11")
			f.run("--as-of", "2024-01-11")
			f.backfill(0, backfill{Skipped: 4}, firstDays)
			f.write("out/2024-01-11", stray)
			f.backfill(0, backfill{Finished: 1, Skipped: 3}, firstDays)
		})
	}
}

func TestAFileWithoutTheDateFinishesNoDate(t *testing.T) {
	for _, sink := range rereadSinks {
		t.Run(sink, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.dailyPipeline(list("sinks", sinkAt(sink, "latest")))
			f.backfill(0, backfill{Finished: 4}, firstDays)
			f.backfill(0, backfill{Finished: 4}, firstDays)

			// It holds the last date, which a backfill over that file alone therefore skips.
			f.must(os.Rename(f.path("latest"), f.path("2024-01-13")))
			f.edit("p.yaml", `"latest"`, `"${as_of}"`)
			f.backfill(0, backfill{Finished: 3, Skipped: 1}, firstDays)
		})
	}
}

// askDuckDB returns the rows of a query. The test is skipped without DuckDB, unless CI is set.
func askDuckDB[Row any](f *folder, query string) (rows []Row) {
	f.Helper()
	if _, err := exec.LookPath("duckdb"); err != nil && os.Getenv("CI") == "" {
		f.Skip("duckdb is not on the path")
	}

	command := exec.CommandContext(f.Context(), "duckdb", "-json", "-c", query)
	command.Dir = f.dir
	output, err := command.CombinedOutput()
	if err != nil {
		f.Fatalf("%s: %v\n%s", query, err, output)
	}
	f.must(json.Unmarshal(output, &rows))
	return rows
}

func TestDuckDBReadsTheParquetSink(t *testing.T) {
	f := newFolder(t)
	f.pipeline(bookOf(f, awkwardNames, 1e9), esMeasure, "groups: {'@top': [desk], desk: ['=cmd']}",
		"allocators: [{plugin: shapley, with: {samples: 5}}, {plugin: nucleolus}]",
		list("sinks", sinkAt("parquet", "capital.parquet"), sinkAt("csv", "capital.csv")))
	result := f.run("--as-of", "2024-02-29")

	type column struct {
		Name string `json:"column_name"`
		Type string `json:"column_type"`
	}
	header, _, _ := strings.Cut(f.read("capital.csv"), "\n")
	types := map[string]string{"as_of": "DATE", "capital": "DOUBLE", "standalone": "DOUBLE", "std_error": "DOUBLE"}

	var wanted []column
	for name := range strings.SplitSeq(header, ",") {
		wanted = append(wanted, column{name, cmp.Or(types[name], "VARCHAR")})
	}
	if got := askDuckDB[column](f, "FROM (DESCRIBE FROM 'capital.parquet')"); !slices.Equal(got, wanted) {
		t.Errorf("the columns are %v, want %v", got, wanted)
	}

	type row struct {
		RunID                              string   `json:"run_id"`
		AsOf                               sdk.Date `json:"as_of"`
		StdError                           *float64 `json:"std_error"`
		Measure, Allocator, Player, Status string
		Capital, Standalone                float64
		Currency, Group, Path              *string
	}

	var want []row
	for _, a := range result.Allocations {
		for _, player := range awkwardNames {
			r := row{RunID: result.RunID, AsOf: "2024-02-29", Measure: "es", Allocator: a.Allocator, Player: player}
			r.Status = "ok"
			r.Capital = a.Capital[player]
			r.Standalone = result.Measures[0].Standalone[player]
			if a.Allocator == "shapley" {
				r.StdError = new(a.StdError[player])
			}
			if player == "=cmd" {
				r.Group, r.Path = new("@top"), new("@top > desk")
			}
			want = append(want, r)
		}
	}

	if got := askDuckDB[row](f, "FROM 'capital.parquet'"); !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v\nwant\n%+v", got, want)
	}
}

func TestAFolderOfParquetFilesIsOneTable(t *testing.T) {
	f := newFolder(t)
	f.dailyPipeline(list("sinks", sinkAt("parquet", "out/${as_of}.parquet")))
	f.backfill(0, backfill{Finished: 4}, "--from 2024-01-18 --to 2024-01-21")

	// One file has no rows, and in another no rule has a number.
	f.pipeline(smallBook, esMeasure, list("sinks", sinkAt("parquet", "out/0-empty.parquet")))
	f.run()
	f.pipeline(list("sources", inline("pnl", "a,b 1,-1 -1,1")), "measures: [{plugin: mean}]",
		"allocators: [{plugin: proportional}]", list("sinks", sinkAt("parquet", "out/1-undefined.parquet")))
	f.exits(3, "run", "p.yaml", "--as-of", "2024-01-31")

	type day struct{ Day, Players, Figures int }
	got := askDuckDB[day](f, "SELECT day(as_of) AS day, count(DISTINCT player) AS players, count(capital) AS figures "+
		"FROM 'out/*.parquet' GROUP BY 1 ORDER BY 1")
	if want := []day{{18, 2, 4}, {19, 2, 4}, {20, 3, 6}, {21, 3, 6}, {31, 2, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
