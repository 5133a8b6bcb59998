package terminal

import (
	"fmt"
	"io"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Difference writes one table per measure and rule, and then the possible causes.
func Difference(w io.Writer, d *review.Difference) {
	side := func(run review.Side) string { return fmt.Sprintf("%s (%s, %s)", run.RunID, run.Pipeline, run.AsOf) }
	Line(w, "From %s to %s", side(d.From), side(d.To))
	for _, table := range d.Tables() {
		moveTable(w, table)
	}

	const mostShown = 30
	for _, cause := range d.Changed.Causes() {
		Section(w, cause.Title, cutShort(cause.Changes, mostShown))
	}

	Section(w, "Incentive check", incentiveFindings(d.Incentive))
}

func moveTable(w io.Writer, table review.MoveTable) {
	groupRow := func(move review.Move) []string {
		move.Player = "Group " + move.Player
		return table.Texts(move)
	}

	players := largestMoves(table.Players)
	groups := largestMoves(table.Groups)
	parts := [][][]string{lists.Map(players, table.Texts)}
	if len(groups) > 0 {
		parts = append(parts, lists.Map(groups, groupRow))
	}

	fmt.Fprintln(w)
	header := []string{table.Title, "from", "to", "change"}
	Table(w, 1, header, append(parts, [][]string{table.Texts(table.Total)})...)

	if hidden := len(table.Players) + len(table.Groups) - len(players) - len(groups); hidden > 0 {
		Line(w, "Not shown: %s that moved no more than these; --format json has all.", phrase.Count(hidden, "row"))
	}
}

// largestMoves keeps, in their order, as many of the moves as are worth reading.
func largestMoves(moves []review.Move) []review.Move {
	const most = 30
	if len(moves) <= most {
		return moves
	}

	largest := review.LargestFirst(moves)[:most]
	isSmall := func(move review.Move) bool { return !slices.Contains(largest, move) }
	return slices.DeleteFunc(slices.Clone(moves), isSmall)
}

func incentiveFindings(check review.Incentive) []string {
	switch {
	case !check.Checked:
		return []string{"Not made: " + check.Reason + "."}
	case len(check.Violations) == 0:
		return []string{"Every player whose capital rose also adds more to some coalition."}
	}

	const sentence = "%s pays %s more under %s, %s, though none of its marginal contributions rose."
	return lists.Map(check.Violations, func(move review.Move) string {
		return fmt.Sprintf(sentence, move.Player, phrase.Amount(*move.Change), move.Measure, move.Allocator)
	})
}
