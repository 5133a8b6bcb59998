package e2e

import (
	"fmt"
	"strings"
	"testing"
)

// A file and a table of 32 MiB or more are shared between the processes, where smaller ones are copied.
func TestALargeTableReachesEveryMeasureAndTheTrail(t *testing.T) {
	const players, scenarios = 100, 43_000
	f := newFolder(t)

	// Player i loses i + 1 in each scenario, and 1,000 more in the scenario of its own number.
	var text strings.Builder
	cells := make([]string, players)
	for i := range cells {
		cells[i] = fmt.Sprint("desk", i)
	}
	text.WriteString(strings.Join(cells, ",") + "\n")
	for i := range cells {
		cells[i] = fmt.Sprintf("%d.0000", -i-1)
	}
	usual := strings.Join(cells, ",") + "\n"
	for i, cell := range cells {
		cells[i] = fmt.Sprintf("%d.0000", -i-1001)
		text.WriteString(strings.Join(cells, ",") + "\n")
		cells[i] = cell
	}
	f.write("pnl.csv", text.String()+strings.Repeat(usual, scenarios-players))

	f.pipeline(
		"sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]",
		"measures: [{plugin: max-loss}, {plugin: mean}]",
		"allocators: [{plugin: proportional}]",
		"diagnostics: 'off'",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}]",
	)
	result := f.run()

	const sure = players * (players + 1) / 2
	f.near("the worst loss", result.Measures[0].Total, sure+1000)
	f.near("the last desk's worst loss", result.Measures[0].Standalone["desk99"], 1100)
	f.near("the mean loss", result.Measures[1].Total, sure+1000.0*players/scenarios)
	f.exits(0, "audit", "replay", result.RunID, "--db", "audit.db")
}
