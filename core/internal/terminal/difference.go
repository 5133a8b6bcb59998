package terminal

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Difference writes one table per measure and rule, and then the possible causes.
func Difference(w io.Writer, d *review.Difference) {
	side := func(run review.Side) string { return fmt.Sprintf("%s (%s, %s)", run.RunID, run.Pipeline, run.AsOf) }
	Line(w, "From %s to %s", side(d.From), side(d.To))
	for _, total := range d.Totals {
		moveTables(w, total, d.Moves, d.GroupMoves)
	}

	const mostShown = 30
	Section(w, "Positions changed", cutShort(d.Changed.Positions, mostShown))
	Section(w, "Data changed", cutShort(d.Changed.Data, mostShown))
	Section(w, "Reading changed", cutShort(d.Changed.Reading, mostShown))
	Section(w, "Options changed", cutShort(d.Changed.Options, mostShown))
	Section(w, "Plugins changed", cutShort(d.Changed.Plugins, mostShown))

	Section(w, "Incentive check", incentiveFindings(d.Incentive))
}

// moveTables writes a table for each rule of the measure whose total is given.
func moveTables(w io.Writer, total review.Move, moves, groupMoves []review.Move) {
	size := func(move review.Move) float64 { return math.Abs(*cmp.Or(move.To, move.From)) }
	format := view.Format{Scale: size(total)}

	var rules []string
	byRule := map[string][]review.Move{}
	for _, move := range moves {
		if move.Measure != total.Measure {
			continue
		}
		if byRule[move.Allocator] == nil {
			rules = append(rules, move.Allocator)
		}
		byRule[move.Allocator] = append(byRule[move.Allocator], move)
		format.Scale = max(format.Scale, size(move))
	}
	if len(rules) == 0 {
		rules = []string{""} // one table, for the total alone
	}

	row := func(move review.Move) []string { return moveRow(move, format) }
	groupRow := func(move review.Move) []string {
		move.Player = "Group " + move.Player
		return row(move)
	}

	for _, rule := range rules {
		header := []string{strings.TrimSuffix(total.Measure+", "+rule, ", "), "from", "to", "change"}
		groups := slices.DeleteFunc(slices.Clone(groupMoves), func(move review.Move) bool {
			return move.Measure != total.Measure || move.Allocator != rule
		})
		shownPlayers := largestMoves(byRule[rule])
		shownGroups := largestMoves(groups)

		parts := [][][]string{lists.Map(shownPlayers, row)}
		if len(groups) > 0 {
			parts = append(parts, lists.Map(shownGroups, groupRow))
		}
		fmt.Fprintln(w)
		Table(w, 1, header, append(parts, [][]string{row(total)})...)

		if hidden := len(byRule[rule]) + len(groups) - len(shownPlayers) - len(shownGroups); hidden > 0 {
			Line(w, "Not shown: %s that moved no more than these; --format json has all.", phrase.Count(hidden, "row"))
		}
	}
}

// largestMoves keeps, in their order, as many of the moves as are worth reading.
func largestMoves(moves []review.Move) []review.Move {
	const most = 30
	if len(moves) <= most {
		return moves
	}

	size := func(move review.Move) float64 { return math.Abs(*cmp.Or(move.Change, move.To, move.From)) }
	largest := slices.SortedStableFunc(slices.Values(moves), func(a, b review.Move) int {
		return cmp.Compare(size(b), size(a))
	})[:most]

	isSmall := func(move review.Move) bool { return !slices.Contains(largest, move) }
	return slices.DeleteFunc(slices.Clone(moves), isSmall)
}

func moveRow(move review.Move, format view.Format) []string {
	cell := func(value *float64) string {
		if value == nil {
			return "-"
		}
		return format.Text(*value)
	}
	return []string{cmp.Or(move.Player, "Total"), cell(move.From), cell(move.To), cell(move.Change)}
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
