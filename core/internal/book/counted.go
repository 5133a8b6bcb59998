package book

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// mostLabels is how many scenarios get a label. Past it the labels would outweigh the numbers.
const mostLabels = 1 << 24

// layout gives each row of tables with a scenario count its place among all the scenarios.
type layout struct {
	count  int
	places [][]int  // by table, then row
	listed []string // the labels that some table has, in the order of their first appearance

	numbered    bool // the labels are the scenarios' numbers, and so give their order
	firstNumber int
}

// joinCounted fills the book from tables that leave out the scenarios in which nothing happened.
func (d *Data) joinCounted(a *Assembly, cuts []cut) error {
	count, err := commonCount(cuts)
	if err != nil {
		return err
	}
	if players := len(a.Book.Players); players > limits.Cells/count {
		return sdk.BadInput("%d players and a scenario_count of %d are past the limit of %d numbers in a book",
			players, count, limits.Cells)
	}

	l, err := layOut(cuts, count)
	if err != nil {
		return err
	}
	needsOrder := d.rules.Decay != nil || d.rules.Window > 0 && d.rules.Window < count || d.hasOwnWindow(count)
	if needsOrder && !l.numbered && !slices.ContainsFunc(cuts, func(c cut) bool { return c.rows() == count }) {
		return d.pipeline.ErrorAt([]string{"scenarios"}, "window and decay need the order of the scenarios, "+
			"and %s does not say where the absent ones stand; number them from 1 to %d", cuts[0].Origin, count)
	}

	from, end, err := d.choose(a, supply{count: count})
	if err != nil {
		return err
	}
	a.Book.Labels = l.labels(from, end)
	for k, c := range cuts {
		for _, column := range c.players {
			losses := make([]float64, count)
			for r, place := range l.places[k] {
				losses[place] = column.Values[r]
			}
			a.Book.Losses = append(a.Book.Losses, losses[from:end])
		}
	}

	probabilities, err := l.probabilities(cuts)
	if err != nil {
		return err
	}
	if probabilities != nil {
		probabilities = probabilities[from:end]
	}
	return d.weigh(a.Book, probabilities, nil)
}

// commonCount returns the number of scenarios, on which the tables must agree.
func commonCount(cuts []cut) (int, error) {
	counted := cuts[slices.IndexFunc(cuts, func(c cut) bool { return c.ScenarioCount > 0 })]
	count := counted.ScenarioCount
	for _, c := range cuts {
		switch {
		case c.ScenarioCount > 0 && c.ScenarioCount != count:
			return 0, sdk.BadInput("%s has a scenario_count of %d and %s one of %d; joined tables need the same",
				counted.Origin, count, c.Origin, c.ScenarioCount)
		case len(c.Dates) > 0:
			return 0, sdk.BadInput("%s has dates and %s has a scenario_count, so they cannot be joined; "+
				"label the scenarios of both alike", c.Origin, counted.Origin)
		case len(c.Labels) == 0:
			return 0, c.unlabelled()
		case c.ScenarioCount == 0 && c.rows() != count:
			return 0, sdk.BadInput("%s lists %d scenarios, but %s has a scenario_count of %d; "+
				"list them all, or set the option on both", c.Origin, c.rows(), counted.Origin, count)
		}
	}
	return count, nil
}

// numberOf reads a label as a whole number, also as a program that holds it as a float writes it.
func numberOf(label string) (int, error) { return strconv.Atoi(strings.TrimSuffix(label, ".0")) }

func layOut(cuts []cut, count int) (*layout, error) {
	l := &layout{count: count, places: make([][]int, len(cuts))}
	lowest, highest, allNumbers := rangeOfLabels(cuts)
	if lowest > 0 {
		l.firstNumber = 1
	}
	l.numbered = allNumbers && lowest >= 0 && highest < count+l.firstNumber

	// A table that lists every scenario gives their order.
	order := make([]int, len(cuts))
	for k := range order {
		order[k] = k
	}
	if complete := slices.IndexFunc(cuts, func(c cut) bool { return c.rows() == count }); complete > 0 {
		order[0], order[complete] = complete, 0
	}

	union := roster{}
	for _, k := range order {
		c := cuts[k]
		taken := make(map[int]bool, c.rows())

		for r, label := range c.Labels {
			number, _ := numberOf(label)
			if allNumbers {
				label = strconv.Itoa(number)
			}

			place := union.index(label)
			if place >= count {
				return nil, sdk.BadInput("%s: with %q the tables list more scenarios than the scenario_count of %d; "+
					"raise it, or label the scenarios alike in all", c.row(r), label, count)
			}
			if taken[place] {
				return nil, c.repeatedLabel(r)
			}
			taken[place] = true

			if l.numbered {
				place = number - l.firstNumber
			}
			l.places[k] = append(l.places[k], place)
		}
	}

	l.listed = union.names
	return l, nil
}

func rangeOfLabels(cuts []cut) (lowest, highest int, allNumbers bool) {
	lowest, highest = math.MaxInt, math.MinInt
	for _, c := range cuts {
		for _, label := range c.Labels {
			number, err := numberOf(label)
			if err != nil {
				return 0, 0, false
			}
			lowest = min(lowest, number)
			highest = max(highest, number)
		}
	}
	return lowest, highest, true
}

func (l *layout) labels(from, end int) []string {
	if end-from > mostLabels {
		return nil
	}

	labels := make([]string, 0, end-from)
	for place := from; place < end; place++ {
		switch {
		case l.numbered:
			labels = append(labels, strconv.Itoa(place+l.firstNumber))
		case place < len(l.listed):
			labels = append(labels, l.listed[place])
		default:
			labels = append(labels, "absent "+strconv.Itoa(place-len(l.listed)+1))
		}
	}
	return labels
}

// probabilities returns those that the tables give, with the rest shared by the other scenarios. It is nil if none do.
func (l *layout) probabilities(cuts []cut) ([]float64, error) {
	var all []float64
	var origin string
	sum := 0.0
	without := l.count

	for k, c := range cuts {
		for r, p := range c.Probabilities {
			if all == nil {
				all = slices.Repeat([]float64{math.NaN()}, l.count)
			}
			origin = c.Origin

			known := &all[l.places[k][r]]
			if math.IsNaN(*known) {
				*known = p
				sum += p
				without--
			} else if math.Abs(*known-p) > sameProbability {
				return nil, c.otherProbabilities()
			}
		}
	}

	if sum > 1+probabilitySlack || without == 0 && sum < 1-probabilitySlack {
		return nil, sdk.BadInput("%s: with those of the other tables, the probabilities sum to %.10g; "+
			"make them sum to 1", origin, sum)
	}
	for place, p := range all {
		if math.IsNaN(p) {
			all[place] = max(0, 1-sum) / float64(without)
		}
	}
	return all, nil
}
