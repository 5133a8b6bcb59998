package scorecard

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
)

const (
	// significance is the p-value below which a finding is spoken of.
	significance = 0.05
	// fewestExpected is a little less than the exceptions of a year at 99%. With fewer, a test tells little.
	fewestExpected = 2
	mostNamed      = 4
)

var meanings = map[exceptions.Zone]string{
	exceptions.Green: "There is no sign that it understates the risk",
	exceptions.Amber: "It may understate the risk",
	exceptions.Red:   "It understates the risk",
}

func verdict(m Measure) string {
	s := m.Firm
	count := fmt.Sprintf("%s in %s, against %s expected",
		phrase.Count(s.Exceptions, "exception"), phrase.Count(s.Days, "day"), expected(s))

	switch {
	case m.Tail == sdk.Quantile:
		amber, red := exceptions.ZoneStarts(s.Days, 1-m.Confidence)
		return fmt.Sprintf("%s: %s (amber from %d, red from %d).", meanings[*s.Zone], count, amber, red)
	case s.Z2 == nil:
		return fmt.Sprintf("Z2 is undefined, since the forecast was not positive on some day; %s.", count)
	}
	return fmt.Sprintf("%s: Z2 is %.2f (amber below %.2f, red below %.2f), from %s.",
		meanings[*s.Zone], *s.Z2, s.AmberBelow, s.RedBelow, count)
}

func expected(s *Score) string {
	if s.Expected < 0.1 {
		return strconv.FormatFloat(s.Expected, 'g', 1, 64)
	}
	return strconv.FormatFloat(s.Expected, 'f', 1, 64)
}

func probability(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return strconv.FormatFloat(p, 'f', 3, 64)
}

// findings says what the zone does not.
func findings(m Measure, top []*Node) []string {
	var found []string
	s := m.Firm

	if s.Coverage != nil && s.KupiecP < significance && float64(s.Exceptions) < s.Expected {
		found = append(found, fmt.Sprintf("So few exceptions suggest that it overstates the risk (Kupiec's p is %s).",
			probability(s.KupiecP)))
	}
	if s.Coverage != nil && s.IndependenceP < significance {
		found = append(found, fmt.Sprintf("The exceptions are not independent from one day to the next (p is %s), "+
			"as when a model is slow to follow the market.", probability(s.IndependenceP)))
	}
	if s.Expected < fewestExpected {
		found = append(found, "In so few days even a poor model is often green; test a longer period.")
	}
	return append(found, countZones(m, top))
}

// countZones names the worst players, since a table may have folded them away.
func countZones(m Measure, top []*Node) string {
	var players, red, amber []*Node
	for _, node := range flatten(top) {
		if node.IsGroup {
			continue
		}

		players = append(players, node)
		if m.Of(node).Is(exceptions.Red) {
			red = append(red, node)
		} else if m.Of(node).Is(exceptions.Amber) {
			amber = append(amber, node)
		}
	}

	counted := "Of " + phrase.Count(len(players), "player")
	if len(red)+len(amber) == 0 {
		return counted + ", none is red or amber."
	}

	worst := slices.Concat(red, amber)
	slices.SortStableFunc(worst, func(a, b *Node) int { return cmp.Compare(m.Of(b).severity(), m.Of(a).severity()) })
	names := lists.Map(worst[:min(len(worst), mostNamed)], func(node *Node) string { return node.Label })

	text := fmt.Sprintf("%s: %d red and %d amber. Worst first: %s.",
		counted, len(red), len(amber), phrase.List(names, mostNamed))
	if byChance := falseAlarms(m, players); byChance >= 1 {
		text += fmt.Sprintf(" Chance alone would flag about %.0f.", byChance)
	}
	return text
}

// falseAlarms returns how many of some nodes a right model would leave outside the green zone.
func falseAlarms(m Measure, nodes []*Node) float64 {
	chances := map[int]float64{} // by the number of days
	sum := 0.0
	for _, node := range nodes {
		days := m.Of(node).Days
		if m.Tail == sdk.TailMean {
			chances[days] = significance
		} else if _, isKnown := chances[days]; !isKnown {
			chances[days] = exceptions.FalseAlarm(days, 1-m.Confidence)
		}
		sum += chances[days]
	}
	return sum
}

// severity orders scores by their zone, and within it by how many standard deviations they are too high.
func (s *Score) severity() float64 {
	excess := (float64(s.Exceptions) - s.Expected) / math.Sqrt(s.Expected)
	if s.Shortfall != nil && s.Z2 != nil {
		excess = -*s.Z2 * math.Sqrt(s.Expected)
	}

	withinZone := math.Atan(excess) / math.Pi
	switch {
	case s.Is(exceptions.Red):
		return 2 + withinZone
	case s.Is(exceptions.Amber):
		return 1 + withinZone
	}
	return withinZone
}

func flatten(nodes []*Node) []*Node {
	var all []*Node
	for _, node := range nodes {
		all = append(append(all, node), flatten(node.Members)...)
	}
	return all
}
