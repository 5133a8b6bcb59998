//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/pythontest"
)

const workbookSink = "sinks: [{plugin: xlsx, with: {path: capital.xlsx}}]"

// These are what testdata/read_workbook.py prints.
type (
	readSheet struct {
		Name, Frozen, Filter, Repeated string
		Rows                           []readRow
		Widths                         []float64
		SummariesBelow                 bool `json:"summaries_below"`
	}
	readRow struct {
		Cells  []readCell
		Level  int
		Hidden bool
	}
	readCell struct {
		Kind, Text, Format, Link string
		Number                   float64
		Indent                   int
	}
)

// openWorkbook reads capital.xlsx with openpyxl, and sees that it has no formula.
func (f *folder) openWorkbook() (names []string, byName map[string]readSheet) {
	f.Helper()
	python := pythontest.Interpreter(f, "openpyxl")
	command := exec.CommandContext(f.Context(), python, "testdata/read_workbook.py", f.path("capital.xlsx"))
	output, err := command.CombinedOutput()
	if err != nil {
		f.Fatalf("%v\n%s", err, output)
	}

	var sheets []readSheet
	f.must(json.Unmarshal(output, &sheets))

	byName = map[string]readSheet{}
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
		byName[sheet.Name] = sheet
		for _, row := range sheet.Rows {
			if slices.ContainsFunc(row.Cells, func(cell readCell) bool { return cell.Kind == "f" }) {
				f.Errorf("%s has a formula in %v", sheet.Name, row)
			}
		}
	}
	return names, byName
}

// rowOf returns the first row that starts with a text.
func (f *folder) rowOf(sheet readSheet, label string) readRow {
	f.Helper()
	hasLabel := func(r readRow) bool { return r.Cells[0].Kind == "s" && r.Cells[0].Text == label }
	at := slices.IndexFunc(sheet.Rows, hasLabel)
	if at < 0 {
		f.Fatalf("%s has no row %.50q in:\n%.3000s", sheet.Name, label, sheet)
	}
	return sheet.Rows[at]
}

func (r readRow) String() string {
	return strings.TrimRight(strings.Join(lists.Map(r.Cells, func(c readCell) string { return c.Text }), "|"), "|")
}

func (s readSheet) String() string { return strings.Join(lists.Map(s.Rows, readRow.String), "\n") }

// holds wants numbers, to the bit, in a row's cells from a column on.
func (f *folder) holds(row readRow, column int, want ...float64) {
	f.Helper()
	for k, value := range want {
		if cell := row.Cells[column+k]; cell.Kind != "n" || cell.Number != value {
			f.Errorf("column %d of %s is %+v, want %v", column+k, row, cell, value)
		}
	}
}

func TestAWorkbookHasTheResultsNumbers(t *testing.T) {
	f := newFolder(t)
	f.pipeline(bookOf(f, awkwardNames, 1e9), esMeasure, "groups: {top: [desk, '+1'], desk: ['=cmd', '007']}",
		"allocators: [{plugin: shapley, with: {samples: 5}}, {plugin: nucleolus}]",
		"limits: [{measure: es, max: 1.0e+12}, {measure: es, player: desk, standalone: true, max: 1.0e+9}]",
		workbookSink)
	result := decode[sdk.Result](f, 4, "run", "p.yaml", "--as-of", "2024-02-29")
	es := result.Measures[0]
	sampled, exact := result.Allocations[0], result.Allocations[1]

	names, sheets := f.openWorkbook()
	if got := strings.Join(names, ", "); got != "Summary, es, Limits, Warnings, Worst scenarios, Provenance, Data" {
		t.Errorf("the sheets are %s", got)
	}

	summary := sheets["Summary"]
	f.contains(summary.String(), "1 limit breached\nes: the stand-alone risk of desk is", "shapley (estimate)",
		"nucleolus is in the core", "2024-02-29 00:00:00")
	f.holds(f.rowOf(summary, "es"), 1, es.Total)
	f.contains(f.rowOf(summary, "es").Cells[0].Link, "'es'!A1")

	tree := sheets["es"]
	for _, player := range awkwardNames {
		share := sampled.Capital[player]
		f.holds(f.rowOf(tree, player), 1,
			es.Standalone[player], share, share/es.Total, sampled.StdError[player], exact.Capital[player])
	}
	desk := f.rowOf(tree, "desk")
	f.holds(desk, 1, es.GroupStandalone["desk"], sampled.Groups["desk"])
	f.contains(desk.Cells[1].Format, `"! "#,##0`)
	if tree.Frozen != "B6" || tree.Repeated == "" || tree.SummariesBelow || desk.Level != 1 {
		t.Errorf("frozen at %q, %q is on every page, the desk is at level %d", tree.Frozen, tree.Repeated, desk.Level)
	}

	alone := es.GroupStandalone["desk"]
	f.holds(f.rowOf(sheets["Limits"], "breached"), 4, alone, 1e9, 1e9-alone, alone/1e9)
	f.holds(f.rowOf(sheets["Limits"], "within"), 4, es.Total, 1e12)

	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(f.read("pnl.csv"))))
	f.contains(sheets["Provenance"].String(),
		"Run|"+result.RunID, hash, "Plugin measure es|built in", "confidence: 0.5")

	data := sheets["Data"]
	f.contains(data.String(), "|std_error|group|path|group_2\n", "|top|top > desk|desk\n")
	if len(data.Rows) != 1+2*len(awkwardNames) || data.Filter != "A1:N17" {
		t.Fatalf("the data has %d rows, and a filter on %s", len(data.Rows), data.Filter)
	}
	for i, player := range awkwardNames {
		row := data.Rows[1+i]
		f.holds(row, 6, sampled.Capital[player])
		if row.Cells[2].Kind != "d" || row.Cells[5].Kind != "s" || row.Cells[5].Text != player {
			t.Errorf("the row of %s is %+v", player, row.Cells)
		}
	}
}

func TestAWorkbooksFormatsSuitItsNumbers(t *testing.T) {
	for size, want := range map[float64]string{1e13: "#,##0", 1e-2: "#,##0.0000000", 1e-9: "0.0000E+00"} {
		f := newFolder(t)
		f.pipeline(bookOf(f, []string{"a", "b"}, size), esMeasure, shapleyRule, workbookSink)
		result := f.run()

		_, sheets := f.openWorkbook()
		digits := len(phrase.Amount(result.Measures[0].Total))
		if got := f.rowOf(sheets["es"], "a").Cells[2].Format; got != want || sheets["es"].Widths[2] <= float64(digits) {
			t.Errorf("at %g the format is %s, want %s; the widths are %v", size, got, want, sheets["es"].Widths)
		}
	}
}

func TestAnOutlineStopsAtExcelsDeepestLevel(t *testing.T) {
	f := newFolder(t)
	groups := []string{"g10: [a]"}
	for depth := range 10 {
		groups = append(groups, fmt.Sprintf("g%d: [g%d]", depth, depth+1))
	}
	f.pipeline(smallBook, esMeasure, shapleyRule, "groups: {"+strings.Join(groups, ", ")+"}", workbookSink)
	f.run()

	_, sheets := f.openWorkbook()
	for depth := range 11 {
		row := f.rowOf(sheets["es"], fmt.Sprint("g", depth))
		if row.Level != min(depth, 7) || row.Cells[0].Indent != depth+1 || row.Hidden {
			t.Errorf("at depth %d: level %d, indent %d", depth, row.Level, row.Cells[0].Indent)
		}
	}
}

func TestALargeTreeStartsFoldedButShowsItsBreaches(t *testing.T) {
	f := newFolder(t)
	var players, groups []string
	for i := range 60 {
		players = append(players, fmt.Sprint("p", i))
	}
	for desk := range slices.Chunk(players, 20) {
		groups = append(groups, list("desk-"+desk[0], desk...))
	}
	f.pipeline(bookOf(f, players, 1), esMeasure, "allocators: [{plugin: incremental}]", "diagnostics: 'off'",
		"groups: {"+strings.Join(groups, ", ")+"}", "limits: [{measure: es, player: p25, max: -100}]", workbookSink)
	f.exits(4, "run", "p.yaml")

	_, sheets := f.openWorkbook()
	for label, isHidden := range map[string]bool{"desk-p0": false, "p5": true, "p25": false, "p45": true} {
		if f.rowOf(sheets["es"], label).Hidden != isHidden {
			t.Errorf("%s: want hidden %v", label, isHidden)
		}
	}
}

func TestAWorkbookTellsOfUndefinedRulesAndWarnings(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "a,b 1,-1 -1,1 0,0")),
		"measures: [{plugin: mean}, {plugin: es, with: {confidence: 0.99}}]",
		"allocators: [{plugin: proportional}]", workbookSink)
	result := decode[sdk.Result](f, 3, "run", "p.yaml")

	_, sheets := f.openWorkbook()
	reason := "proportional is undefined: " + result.Allocations[0].Reason
	f.contains(sheets["Summary"].String(), reason, "No figure of this run has a limit.")
	f.contains(sheets["mean"].String(), reason, "a|0|-\n")
	f.contains(sheets["Warnings"].String(), result.Warnings[0].Code, result.Warnings[0].Message)
}

func TestAWorkbookCopesWithAnyName(t *testing.T) {
	f := newFolder(t)
	long := strings.Repeat("x", 40_000)
	ids := []string{"data", "History", "ES", "es", strings.Repeat("m", 40) + "1", strings.Repeat("m", 40) + "2"}
	measures := lists.Map(ids, func(id string) string { return "{plugin: max-loss, id: " + id + "}" })
	f.pipeline(bookOf(f, []string{"bell\a\u202e", long}, 1), list("measures", measures...), shapleyRule, workbookSink)
	f.run()

	names, sheets := f.openWorkbook()
	m := strings.Repeat("m", 30)
	want := []string{"data (2)", "History (2)", "ES", "es (2)", m + "…", m[:26] + "… (2)"}
	if !slices.Equal(names[1:7], want) {
		t.Errorf("the sheets are %q, want %q", names, want)
	}
	f.rowOf(sheets["ES"], `bell\a\u202e`)
	f.rowOf(sheets["ES"], long[:32766]+"…")
}
