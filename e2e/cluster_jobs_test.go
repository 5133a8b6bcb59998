//go:build cluster

package e2e

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

// everyHolding writes 120 days of generated markets, and returns sources that hold each type in a tree of two levels.
func (c *cluster) everyHolding() string {
	prices := "date,X,OIL"
	levels := "date,YIELD"
	for day := range 120 {
		date := time.Date(2024, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		prices += fmt.Sprintf("\n%s,%d,%d", date, 100+day*37%11, 70+day*13%7)
		levels += fmt.Sprintf("\n%s,0.04%02d", date, day*29%17)
	}
	c.write("prices.csv", prices)
	c.write("levels.csv", levels)

	const header = "player,instrument,type,quantity,amount,multiplier,underlying,strike,expiry,volatility," +
		"duration,sensitivity"
	c.write("held.csv", header+`
shares,X,stock,100,,,,,,,,
hedge,P,put,3,,100,X,100,2025-01-03,20%,,
oil,CL,future,2,,10,OIL,,,,,
bonds,NOTE,bond,,100000,,YIELD,,,,5,
swaps,SWAP,swap,,,,YIELD,,,,,250000
treasury,USD,cash,,5000,,,,,,,
`)
	c.write("firm.csv", `division,desk,player
markets,equity,shares
markets,equity,hedge
markets,energy,oil
funding,rates,bonds
funding,rates,swaps
funding,liquidity,treasury
`)

	return list("sources",
		"{plugin: csv, with: {kind: prices, path: prices.csv}}",
		"{plugin: csv, with: {kind: levels, path: levels.csv}}",
		"{plugin: csv, with: {kind: positions, path: held.csv}}",
		"{plugin: csv, with: {kind: hierarchy, path: firm.csv}}")
}

// matchesOneMachine gives a command to both binaries, each with a new trail.
func (c *cluster) matchesOneMachine(args string) {
	c.Helper()
	const booksAndCapital = `SELECT as_of, book, measure, allocator, player, printf('%!.20g', capital)
		FROM records JOIN shares USING (seq) ORDER BY seq, position`

	_ = os.Remove(c.path("audit.db"))
	local, _ := c.exits(0, strings.Fields(args+" --format json")...)
	recorded, _ := query(c.path("audit.db"), booksAndCapital)
	_ = os.Remove(c.path("audit.db"))

	before, _, _ := c.histories()
	c.sameOutput(local, c.start(args+" --format json"))
	c.await("a workflow of "+args, func() bool {
		workflows, _, _ := c.histories()
		return workflows > before
	})

	if !strings.HasPrefix(args, "backtest") {
		c.sqlIs(booksAndCapital, recorded)
		c.verify(0)
	}
}

func TestClusterValuesEveryTypeOfHolding(t *testing.T) {
	c := newCluster(t)
	rules := "allocators: [{plugin: shapley}, {plugin: owen}, {plugin: aumann-shapley}]"
	c.pipeline(c.everyHolding(), "scenarios: {window: 40, currency: USD}", esMeasure, rules, trailSink)
	c.startWorker("")

	c.matchesOneMachine("run p.yaml --as-of 2024-04-29")
	c.matchesOneMachine("backtest p.yaml --from 2024-03-01 --to 2024-04-29")
	c.matchesOneMachine("backfill p.yaml --from 2024-03-01 --to 2024-04-29")

	c.sqlIs("SELECT DISTINCT player FROM capital WHERE abs(capital) > 1e-6 ORDER BY 1",
		"bonds\nhedge\noil\nshares\nswaps")
	c.sqlIs("SELECT count(DISTINCT as_of), count(DISTINCT node) FROM group_capital", "60|6")
	c.exits(0, "audit", "replay", "latest", "--db", "audit.db")
}

func TestClusterBackfillsFromAQueryOfEachDate(t *testing.T) {
	c := newCluster(t)
	for _, statement := range datedBook {
		_, err := query(c.path("book.db"), statement)
		c.must(err)
	}

	c.startWorker("") // which is not told where the database is
	c.env = append(c.env, "BOOK_DB=sqlite:book.db")

	held := queried("positions", "select desk, ticker, amount from held where day = :as_of")
	c.pipeline(list("sources", queried("returns", "select * from returns"), held), maxLoss, shapleyRule, trailSink)

	c.matchesOneMachine("backfill p.yaml --from 2024-01-03 --to 2024-01-05")
	c.sqlIs("SELECT as_of, cast(capital AS int) FROM current_capital", "2024-01-03|4\n2024-01-04|16\n2024-01-05|48")
}

func TestClusterPostsFromTheSubmitter(t *testing.T) {
	c := newCluster(t)
	worker := c.startWorker("") // which is not told the address
	service := newChat(c.folder, nil)

	c.write("pnl.csv", datedPnL(4, 40))
	c.pipeline(datedSource, "scenarios: {window: 20}", esMeasure, exactRules, brokenLimit,
		list("sinks", auditSink, hookSink))

	c.ends(4, c.start("run p.yaml"))
	if posted := service.heard("breached")[0]; posted.RunID != c.sql("SELECT run_id FROM runs") {
		t.Errorf("the post is of another run: %+v", posted)
	}

	// The window is not full before the 20th.
	c.ends(2, c.start("backfill p.yaml --from 2023-01-19 --to 2023-01-21"))
	for k, posted := range service.heard("failed", "breached", "breached") {
		c.sqlIs("SELECT as_of FROM runs WHERE run_id = '"+posted.RunID+"'", fmt.Sprintf("2023-01-%d", 19+k))
	}

	c.must(worker.Process.Signal(syscall.SIGTERM))
	said := c.ends(143, worker)
	if _, events, _ := c.histories(); strings.Contains(events+said, "Zq81secret") {
		t.Errorf("the address shows in:\n%s\n%s", said, events)
	}
}
