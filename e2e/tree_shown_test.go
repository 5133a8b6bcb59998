package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// hostileDivision is a formula, markup, the end of an SQL string and of a JSON path, and turns the text around.
const hostileDivision = "=1+1</svg><script>alert('\"].x')</script>\u202e"

// awkwardBank writes a pipeline of 200 players in 4 divisions of 5 desks, of which p37 breaches a limit.
func (f *folder) awkwardBank() {
	var groups []string
	for division, name := range []string{hostileDivision, "equities", "credit", strings.Repeat("long", 15)} {
		var desks []string
		for desk := 5 * division; desk < 5*division+5; desk++ {
			var books []string
			for book := 1; book <= 10; book++ {
				books = append(books, fmt.Sprint("p", 10*desk+book))
			}
			desks = append(desks, fmt.Sprint("desk", desk))
			groups = append(groups, list(fmt.Sprint("desk", desk), books...))
		}
		groups = append(groups, list(fmt.Sprintf("%q", name), desks...))
	}

	f.pipeline(
		"sources: [{plugin: random-firm, with: {players: 200, scenarios: 200}}]",
		"groups: {"+strings.Join(groups, ", ")+"}",
		"measures: [{plugin: es, with: {confidence: 0.9}}]",
		"allocators: [{plugin: aumann-shapley}, {plugin: proportional}]",
		"limits: [{measure: es, allocator: proportional, player: p37, max: 0}]",
		list("sinks", "{plugin: html, with: {path: r.html}}", "{plugin: csv, with: {path: r.csv}}",
			"{plugin: sqlite, with: {path: audit.db}}"),
	)
}

func TestATreeInTheTerminal(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.awkwardBank()
	f.env = append(f.env, "COLUMNS=80", "LINES=24")

	shown, _ := f.exits(4, "run", "p.yaml")
	f.contains(shown, "├ desk0 [10]", "├ p37", "└ … 9 more", "Depth 2 of 3", `\u202e`, "p37 under proportional")
	for line := range strings.SplitSeq(shown, "\n") {
		if len([]rune(line)) > 80 || strings.Contains(line, "\u202e") {
			t.Errorf("the line %q is too long, or turns around", line)
		}
	}

	f.env = append(f.env, "COLUMNS=200") // so that the rules share a table
	for depth, want := range map[string]int{"1": 2, "2": 21, "3": 220, "all": 220} {
		recorded, _ := f.exits(0, "audit", "show", "--db", "audit.db", "--depth", depth)
		table, _, _ := strings.Cut(recorded, "Total of players")
		nested := strings.Count(table, "├ ") + strings.Count(table, "└ ") - strings.Count(table, "└ … ")
		if nested != want {
			t.Errorf("--depth %s shows %d rows in groups, want %d:\n%s", depth, nested, want, table)
		}
	}

	f.fails(2, "run p.yaml --depth 0", "--depth", "from 1 up")
	f.fails(2, "audit show --db audit.db --depth deep", "--depth", "all")
}

func TestATreeInTheFilesAndTheTrail(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.awkwardBank()
	result := decode[*sdk.Result](f, 4, "run", "p.yaml")
	f.verify(0)

	rows, err := csv.NewReader(strings.NewReader(f.read("r.csv"))).ReadAll()
	f.must(err)
	if path := rows[1][len(rows[1])-1]; path != "'"+hostileDivision+" > desk0" {
		t.Errorf("the path of p1 is %q", path)
	}

	f.sqlIs("SELECT path FROM player_paths WHERE player = 'p1'", hostileDivision+" > desk0")
	f.sqlIs("SELECT depth, count(*) FROM current_group_capital GROUP BY depth", "1|8\n2|40")
	f.sqlIs("SELECT kind, player FROM breaches", "capital|p37")
	f.sqlIs(`SELECT count(*) FROM group_capital g WHERE abs(g.capital - (
		SELECT sum(capital) FROM capital JOIN player_paths USING (run_id, player)
		WHERE allocator = g.allocator AND parent = g.node)) < 1e-9 * g.standalone`, "40")

	var alone float64
	_, err = fmt.Sscan(f.sql("SELECT standalone FROM group_capital WHERE node = 'credit' LIMIT 1"), &alone)
	f.must(err)
	f.near("the stand-alone risk of credit", alone, result.Measures[0].GroupStandalone["credit"])
}

func TestAReleasedTrailShowsItsRuns(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	released, err := os.ReadFile("testdata/trails/version-1.db")
	f.must(err)
	f.write("audit.db", string(released))

	for id := range strings.FieldsSeq(f.sql("SELECT run_id FROM runs WHERE status = 'finished'")) {
		shown, _ := f.exits(0, "audit", "show", id, "--db", "audit.db")
		page, _ := f.exits(0, "audit", "show", id, "--db", "audit.db", "--html")
		f.contains(shown, "stand-alone", "Total")
		f.contains(page, "stand-alone", "Total")
	}
	if f.read("audit.db") != string(released) {
		t.Error("showing has changed the trail")
	}
}

// seenTree is what a browser makes of a report's tree.
type seenTree struct {
	Rows, Blocks, Credits, Breaches int
	Overflow, Foreign, Misaligned   int
}

const inspectTree = `(() => {
	const visible = selector => [...document.querySelectorAll(selector)].filter(element => element.checkVisibility())
	const edges = visible('.tree .row > :last-child').map(cell => Math.round(cell.getBoundingClientRect().right))
	return {
		Rows: visible('.tree .row').length,
		Blocks: visible('.map rect').length,
		Credits: visible('.map .credit rect').length,
		Breaches: visible('.tree mark').length,
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Foreign: document.querySelectorAll('script, img, link, iframe, a').length,
		Misaligned: new Set(edges).size - 1,
	}
})()`

func TestATreeInABrowser(t *testing.T) {
	ctx := openBrowser(t)
	f := newFolder(t)
	f.awkwardBank()
	f.exits(4, "run", "p.yaml")

	const frame = 3 // the heading, the total and the core
	expect := func(when string, rows int) {
		t.Helper()
		page, err := chromedp.Run(ctx, chromedp.Evaluate[seenTree](inspectTree))
		f.must(err)

		isDrawn := page.Rows == rows+frame && page.Blocks == 220 && page.Credits > 0 && page.Breaches == 1
		if !isDrawn || page.Overflow+page.Foreign+page.Misaligned > 0 {
			t.Errorf("%s: %+v, want %d rows", when, page, rows+frame)
		}
	}

	for _, width := range []int64{390, 1200} {
		f.must(chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), chromedp.Navigate("file://"+f.path("r.html"))))
		expect("at first", 4+20+10)

		f.must(chromedp.Do(ctx, chromedp.Focus(".tree details:not([open]) > summary"), chromedp.KeyEvent(kb.Enter)))
		expect("after Enter on a desk", 4+20+20)

		f.must(chromedp.Do(ctx, chromedp.Focus(".unfold input"), chromedp.KeyEvent(" ")))
		expect("unfolded", 4+20+200)
	}
}
