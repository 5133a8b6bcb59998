package e2e

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// The worst losses are 3, 4, 6 and 2 for the players, 3 for rates, 6 for markets and 5 for the firm.
var fourBooks = inline("losses", "a,b,c,d 3,-1,1,2 -1,4,-2,0 0,0,6,-3")

const fourBooksParents = "node,parent a,rates b,rates rates,markets c,markets d,"

func (f *folder) treeIs(result *sdk.Result, want string) {
	f.Helper()
	var links []string
	for _, name := range slices.Sorted(maps.Keys(result.Tree)) {
		if parent := result.Tree[name]; parent != nil {
			name += "<" + *parent
		}
		links = append(links, name)
	}
	if got := strings.Join(links, " "); got != want {
		f.Errorf("the tree is %s, want %s", got, want)
	}
}

func TestATreeComesFromGroupsOrFromAnyKindOfFile(t *testing.T) {
	f := newFolder(t)

	workbook := f.newWorkbook([]any{"Org chart"}, []any{"Division", "Desk", "Book"},
		[]any{"markets", "rates", "a"}, []any{nil, nil, "b"}, []any{nil, nil, "c"}, []any{nil, nil, "d"})
	f.must(workbook.MergeCell("Sheet1", "A3", "A5"))
	f.must(workbook.MergeCell("Sheet1", "B3", "B4"))
	f.must(workbook.SaveAs(f.path("h.xlsx")))

	type row struct {
		Node   string  `parquet:"node"`
		Parent *string `parquet:"parent"`
	}
	f.must(parquet.WriteFile(f.path("h.parquet"), []row{
		{"a", new("rates")}, {"b", new("rates")}, {"rates", new("markets")}, {"c", new("markets")}, {"d", nil},
	}))

	f.write("parts/1.csv", "division,desk,book\nmarkets,rates,a\nmarkets,rates,b\n")
	f.write("parts/2.csv", "division,desk,book\nmarkets,,c\n,,d\n")

	for _, keys := range []string{
		list("sources", fourBooks) + "\ngroups: {markets: [rates, c], rates: [a, b]}",
		list("sources", inline("hierarchy", fourBooksParents), fourBooks),
		list("sources", fourBooks, "{plugin: xlsx, with: {kind: hierarchy, path: h.xlsx}}"),
		list("sources", fourBooks, "{plugin: parquet, with: {kind: hierarchy, path: h.parquet}}"),
		list("sources", fourBooks, "{plugin: csv, with: {kind: hierarchy, path: 'parts/*.csv'}}"),
	} {
		f.pipeline(keys, maxLossMeasure, "allocators: [{plugin: owen}]")
		result := f.run("--strict")
		f.treeIs(result, "a<rates b<rates c<markets d markets rates<markets")
		f.near("the risk of rates", result.Measures[0].GroupStandalone["rates"], 3)
		f.near("the capital of markets", result.Allocations[0].Groups["markets"], (6+5-2)/2.0)
	}
}

func TestOwenIsShapleyWhereAHierarchyLeavesNoGroups(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", fourBooks, inline("hierarchy", "desk,book x,closed ,a ,b ,c")), maxLossMeasure,
		"allocators: [{plugin: owen}, {plugin: shapley}]", "sinks: [{plugin: sqlite, with: {path: audit.db}}]")

	result := f.run()
	for player, want := range result.Allocations[1].Capital {
		f.near("the capital of "+player, result.Allocations[0].Capital[player], want)
	}
	f.exits(0, "audit", "replay", "latest", "--db", "audit.db")
	f.fails(2, "run p.yaml --strict", "unplaced-player", `"d"`)
}

func TestOwenOnAFlatHierarchyNeedsNoTableOfTheFirm(t *testing.T) {
	amounts := "player,amount"
	desks := "desk,book"
	for k := range 28 {
		amounts += fmt.Sprintf(" b%d,%d", k, k+1)
		desks += fmt.Sprintf(" d%d,b%d", k%4, k)
	}

	f := newFolder(t)
	f.pipeline(list("sources", inline("amounts", amounts), inline("hierarchy", desks)),
		"measures: [{plugin: tariff, with: {function: linear, a: 2}}]", "allocators: [{plugin: owen}]",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}]")

	result := f.run()
	f.near("the capital of b9", result.Allocations[0].Capital["b9"], 20)
	if gain := result.Measures[0].LeastCoreGain; gain != nil {
		t.Errorf("the least core's gain is %v, which takes a table", *gain)
	}
	f.exits(0, "audit", "replay", "latest", "--db", "audit.db")
}

func TestABadHierarchyIsNamedByFileAndLine(t *testing.T) {
	f := newFolder(t)
	source := "{plugin: csv, with: {kind: hierarchy, path: h.csv}}"
	f.pipeline(list("sources", fourBooks, source), maxLossMeasure)

	f.write("h.csv", "node,parent\na,x\nx,y\ny,x\n")
	f.fails(2, "run p.yaml", "h.csv:4", "cycle")
	f.fails(2, "inspect h.csv --kind hierarchy", "h.csv:4", "cycle")

	f.write("h.csv", "desk,book\nx,a\ny,a\n")
	f.fails(2, "run p.yaml", "h.csv:3", "h.csv:2", `"x"`, `"y"`)

	f.write("h.csv", "desk,book\nx,a\nx,b\nx,c\n")
	f.treeIs(f.run(), "a<x b<x c<x d x")
	f.fails(2, "run p.yaml --strict", "unplaced-player", `"d"`)

	shown, _ := f.exits(0, "inspect", "p.yaml")
	f.contains(shown, "a column per level", "columns: [desk, book]", "x: a, b")

	f.pipeline(list("sources", source), maxLossMeasure)
	f.fails(2, "validate p.yaml", "a hierarchy does not say what the players hold")
}

func TestALevelEqualsABookOfItsNodes(t *testing.T) {
	for name, c := range map[string]struct{ kind, whole, merged, measure string }{
		"scenarios": {"losses", "a,b,c 3,-1,1 -1,4,-2 0,0,6", "x,b 4,-1 -3,4 6,0", "{plugin: max-loss}"},
		"amounts": {
			"amounts", "player,amount a,1 b,2 c,4", "player,amount x,5 b,2",
			"{plugin: tariff, with: {function: exponential, a: 0.2}}",
		},
		"options": {
			"options", "player,strike,quantity a,10,-1 a,30,1 b,20,-2 b,40,2 c,20,1 c,30,-1",
			"player,strike,quantity x,10,-1 x,30,1 b,20,-2 b,40,2 x,20,1 x,30,-1", "{plugin: sec-lp}",
		},
		"a game": {
			"game", "coalition,cost a,4 b,5 c,6 a+b,7 a+c,8 b+c,9 a+b+c,10", "coalition,cost x,8 b,5 x+b,10",
			"{plugin: cost-table}",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.pipeline(list("sources", inline(c.kind, c.merged)), list("measures", c.measure), shapleyRule)
			want := f.run().Allocations[0].Capital

			f.pipeline(list("sources", inline("hierarchy", "group,player x,a x,c ,b"), inline(c.kind, c.whole)),
				"level: 2", list("measures", c.measure), "allocators: [{plugin: shapley}, {plugin: owen}]", trailSink)
			f.playersAre(f.run(), "a b c")

			result := f.run("--level", "1")
			f.playersAre(result, "x b")
			for _, allocation := range result.Allocations {
				f.near("x under "+allocation.Allocator, allocation.Capital["x"], want["x"])
				f.near("b under "+allocation.Allocator, allocation.Capital["b"], want["b"])
			}
			f.exits(0, "audit", "replay", "latest", "--db", "audit.db")
		})
	}
}

func TestLimitsHoldAtEveryNode(t *testing.T) {
	f := newFolder(t)
	sources := list("sources", fourBooks, inline("hierarchy", fourBooksParents))
	f.pipeline(sources, maxLossMeasure, shapleyRule, trailSink, list("limits",
		"{measure: max-loss, player: rates, standalone: true, max: 2.5}",
		"{measure: max-loss, player: markets, standalone: true, max: 6}",
		"{measure: max-loss, player: rates, max: 0}",
		"{measure: max-loss, standalone: true, max: 5}"))

	f.exits(4, "run", "p.yaml")
	f.sqlIs("SELECT player, kind FROM breaches ORDER BY 1, 2", "c|standalone\nrates|capital\nrates|standalone")
	f.exits(0, "audit", "replay", "latest", "--db", "audit.db")

	result := decode[sdk.Result](f, 4, "run", "p.yaml", "--level", "1")
	if len(result.Breaches) != 1 || *result.Breaches[0].Player != "markets" {
		t.Errorf("at level 1 the breaches are %+v", result.Breaches)
	}
	f.fails(2, "run p.yaml --level 1 --strict", "unchecked-limit", `"rates"`)
	f.fails(2, "run p.yaml --level 0", "from 1")

	f.pipeline(sources, maxLossMeasure, "limits: [{measure: max-loss, player: b, standalone: true, max: 1}]")
	f.near("the breach", decode[sdk.Result](f, 4, "run", "p.yaml").Breaches[0].Value, 4)

	f.pipeline(sources, maxLossMeasure, shapleyRule,
		"limits: [{measure: max-loss, allocator: shapley, standalone: true, max: 1}]")
	f.fails(2, "validate p.yaml", "depends on no allocator")
}

func TestABackfillFollowsADatedHierarchyAndNoticesAChange(t *testing.T) {
	const period = "--from 2024-01-02 --to 2024-01-04"

	f := newFolder(t)
	f.write("h.csv", "date,desk,book\n2023-01-01,x,a\n2023-01-01,x,b\n2023-01-01,y,c\n"+
		"2024-01-04,x,a\n2024-01-04,y,b\n2024-01-04,y,c\n")
	losses := inline("losses", "date,a,b,c 2024-01-01,1,5,2 2024-01-02,3,1,1 2024-01-03,2,2,7 2024-01-04,4,1,1")
	f.pipeline(list("sources", losses, "{plugin: csv, with: {kind: hierarchy, path: h.csv}}"),
		maxLossMeasure, shapleyRule, trailSink)

	f.backfillSays(0, period)
	f.sqlIs("SELECT as_of, standalone FROM group_capital WHERE node = 'x' ORDER BY 1",
		"2024-01-02|6\n2024-01-03|6\n2024-01-04|4")

	ids := strings.Fields(f.sql("SELECT run_id FROM group_capital WHERE node = 'x' ORDER BY as_of"))
	shown, _ := f.exits(0, "audit", "diff", ids[1], ids[2], "--db", "audit.db")
	f.contains(shown, "b, group: x → y", "Group x")

	f.contains(f.backfillSays(2, period+" --level 1"), "differ", "3 finished dates")

	// No player's Shapley value moves, but two desks' sums do.
	f.edit("h.csv", "2024-01-04,y,b", "2024-01-04,x,b")
	f.contains(f.backfillSays(2, period), "book differs", "2024-01-04")
	f.contains(f.backfillSays(0, period+" --rerun-changed"), "1 finished, 2 skipped")
}

func TestTheBanksDivisionsGetUnderOwenWhatTheyGetAsPlayers(t *testing.T) {
	f := newFolder(t)
	args := []string{"run", filepath.Join(checkout, "pipelines", "bank.yaml"), "--as-of", "2024-06-28", "--strict"}
	books := decode[sdk.Result](f, 0, args...)
	divisions := decode[sdk.Result](f, 0, append(args, "--level", "1")...)

	if len(books.Players) != 200 || len(books.Tree) != 200+23+5 {
		t.Errorf("the bank has %d players and %d nodes", len(books.Players), len(books.Tree))
	}
	for k, allocation := range books.Allocations {
		for _, division := range []string{"Rates", "Equities", "Credit", "FX", "Commodities"} {
			f.near(division+" under "+allocation.Allocator,
				allocation.Groups[division], divisions.Allocations[k].Capital[division])
		}
	}
}
