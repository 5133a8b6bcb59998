package e2e

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// generated is a table for a benchmark. Its players are d0, d1, … and its instruments x0, x1, …
type generated struct {
	kind  string
	write func(w *bufio.Writer, random *rand.Rand)
}

// benchDay counts from the first day of every generated history. All days have data.
func benchDay(day int) string {
	return time.Date(2015, time.January, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}

func numberedNames(prefix string, count int) []string {
	names := make([]string, count)
	for k := range names {
		names[k] = fmt.Sprint(prefix, k)
	}
	return names
}

// writeDated writes a wide table of days, whose cells come row after row.
func writeDated(w *bufio.Writer, names []string, days int, cell func(day, column int) float64) {
	fmt.Fprintln(w, "date,"+strings.Join(names, ","))
	for day := range days {
		fmt.Fprint(w, benchDay(day))
		for column := range names {
			fmt.Fprintf(w, ",%.6f", cell(day, column))
		}
		fmt.Fprintln(w)
	}
}

func generatedPnL(players, days int) generated {
	return generated{"pnl", func(w *bufio.Writer, random *rand.Rand) {
		losses := testbook.Losses(random, testbook.Desks, players, days)
		writeDated(w, numberedNames("d", players), days, func(day, player int) float64 { return -losses[player][day] })
	}}
}

func generatedPrices(instruments, days int) generated {
	return generated{"prices", func(w *bufio.Writer, random *rand.Rand) {
		moves := testbook.Losses(random, testbook.Desks, instruments, days)
		growth := make([]float64, instruments)
		writeDated(w, numberedNames("x", instruments), days, func(day, instrument int) float64 {
			growth[instrument] += 0.002 * moves[instrument][day] * (1 + growth[instrument])
			return 100 * (1 + growth[instrument])
		})
	}}
}

// generatedPositions has the same number of rows on each of some days, or for 0 days no dates.
func generatedPositions(rows, players, instruments, days int) generated {
	return generated{"positions", func(w *bufio.Writer, random *rand.Rand) {
		dates := []string{""}
		if days > 0 {
			fmt.Fprint(w, "date,")
			dates = nil
		}
		for day := range days {
			dates = append(dates, benchDay(day)+",")
		}

		fmt.Fprintln(w, "player,instrument,amount")
		for _, date := range dates {
			for row := range rows {
				instrument := (7*(row%players) + row/players) % instruments
				fmt.Fprintf(w, "%sd%d,x%d,%.0f\n", date, row%players, instrument, 1e6*(0.5+random.NormFloat64()))
			}
		}
	}}
}

func generatedTree(widths ...int) generated {
	return generated{"hierarchy", func(w *bufio.Writer, _ *rand.Rand) {
		groups, players := testbook.EvenTree(widths...)
		parents := make([]string, players)

		fmt.Fprintln(w, "node,parent")
		for _, group := range groups {
			fmt.Fprintf(w, "%s,%s\n", group.Name, group.Parent)
			for _, player := range group.Players {
				parents[player] = group.Name // the deepest comes last
			}
		}
		for player, parent := range parents {
			fmt.Fprintf(w, "d%d,%s\n", player, parent)
		}
	}}
}

// generatedOptions are puts of 7 players on one underlying.
func generatedOptions(rows int) generated {
	return generated{"options", func(w *bufio.Writer, random *rand.Rand) {
		fmt.Fprintln(w, "player,type,strike,quantity")
		for row := range rows {
			fmt.Fprintf(w, "d%d,put,%d,%d\n", row%7, 50+random.IntN(100), random.IntN(21)-10)
		}
	}}
}

func generatedGame(players int) generated {
	return generated{"game", func(w *bufio.Writer, random *rand.Rand) {
		fmt.Fprintln(w, "coalition,cost")
		names := numberedNames("d", players)
		for mask := 1; mask < 1<<players; mask++ {
			var members []string
			for i, name := range names {
				if mask>>i&1 == 1 {
					members = append(members, name)
				}
			}
			fmt.Fprintf(w, "%s,%.4f\n", strings.Join(members, "+"), float64(len(members))+random.Float64())
		}
	}}
}

// someRows returns the lines that a very long table repeats.
func someRows(random *rand.Rand, columns int, cell func(float64) string) []string {
	return lists.Map(testbook.Losses(random, testbook.Desks, 2000, columns), func(row []float64) string {
		return strings.Join(lists.Map(row, cell), ",")
	})
}

// generatedLosses are small whole numbers, so that the most rows fit in the largest file.
func generatedLosses(players, rows int) generated {
	return generated{"losses", func(w *bufio.Writer, random *rand.Rand) {
		lines := someRows(random, players, func(loss float64) string { return fmt.Sprintf("%.0f", loss) })
		fmt.Fprintln(w, strings.Join(numberedNames("d", players), ","))
		for range rows {
			fmt.Fprintln(w, lines[random.IntN(len(lines))])
		}
	}}
}

// generatedTrades have 500 scenarios and 200 players.
func generatedTrades(trades int) generated {
	return generated{"pnl", func(w *bufio.Writer, random *rand.Rand) {
		vectors := someRows(random, 500, func(loss float64) string { return fmt.Sprintf("%.2f", 400*loss) })
		fmt.Fprintln(w, "trade,player,"+strings.Join(numberedNames("s", 500), ","))
		for trade := range trades {
			fmt.Fprintf(w, "T%d,d%d,%s\n", trade, random.IntN(200), vectors[random.IntN(len(vectors))])
		}
	}}
}
