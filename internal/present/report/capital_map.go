package report

import (
	"cmp"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// mostStrips keeps a map to a screen or a page.
const mostStrips = 30

// capitalMap shows where one rule puts the capital. Each group is a strip of its members, laid end to end from zero:
// to the right those that are charged, and to the left those that are credited. A treemap has no room for those.
type capitalMap struct {
	Rule    string
	Strips  []strip
	Ticks   []tick
	Zero    float64
	Omitted int // strips, the smallest
}

type strip struct {
	Label   string
	Indent  int
	Blocks  []block
	Capital string
	At      float64 // where the blocks net out
}

type block struct {
	bar
	Label    string // empty if it would not fit
	IsCredit bool
	IsOdd    bool // neighbours differ in shade
}

// newCapitalMaps draws a map for each rule of a table whose rules are all defined, if it has groups.
func newCapitalMaps(table view.Table) []capitalMap {
	if !table.HasGroups() {
		return nil
	}

	var drawn []capitalMap
	for rule := range table.Rules {
		drawn = append(drawn, newCapitalMap(table, rule))
	}
	return drawn
}

func newCapitalMap(table view.Table, rule int) capitalMap {
	lines, omitted := mappedLines(table, rule)

	var scale axis
	for _, line := range lines {
		var credited, charged float64
		for _, member := range blocksOf(line.Row, rule) {
			credited += min(member.Cells[rule].Value, 0)
			charged += max(member.Cells[rule].Value, 0)
		}
		scale = scale.including(credited).including(charged)
	}

	return capitalMap{
		Rule:    table.Rules[rule].Name,
		Strips:  lists.Map(lines, func(line view.Line) strip { return newStrip(line, rule, scale) }),
		Ticks:   scale.ticks(),
		Zero:    scale.at(0),
		Omitted: omitted,
	}
}

// mappedLines returns what hangs from the firm, largest first, each with as many levels of its groups as fit.
func mappedLines(table view.Table, rule int) (lines []view.Line, omitted int) {
	top := table.Tree
	for len(top) == 1 && slices.ContainsFunc(top[0].Members, isGroup) { // a group of everybody is the firm
		top = top[0].Members
	}

	top = largestFirst(top, rule)
	shown := view.Table{Tree: top[:min(len(top), mostStrips)]}

	for deepest := range shown.Depth() {
		deeper := groupLines(shown.Tree, rule, 1, deepest+1)
		if len(deeper) > mostStrips {
			break
		}
		lines = deeper
	}
	return lines, len(top) - len(shown.Tree)
}

// groupLines lists rows down to a depth. Below the first, a player is only a block of its group.
func groupLines(rows []view.Row, rule, depth, deepest int) []view.Line {
	var lines []view.Line
	for _, row := range largestFirst(rows, rule) {
		if depth <= deepest && (depth == 1 || isGroup(row)) {
			lines = append(lines, view.Line{Row: row, Depth: depth})
			lines = append(lines, groupLines(row.Members, rule, depth+1, deepest)...)
		}
	}
	return lines
}

func isGroup(row view.Row) bool { return len(row.Members) > 0 }

func largestFirst(rows []view.Row, rule int) []view.Row {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b view.Row) int {
		return cmp.Compare(math.Abs(b.Cells[rule].Value), math.Abs(a.Cells[rule].Value))
	})
}

// blocksOf returns a group's members, or a player itself.
func blocksOf(row view.Row, rule int) []view.Row {
	if isGroup(row) {
		return largestFirst(row.Members, rule)
	}
	return []view.Row{row}
}

func newStrip(line view.Line, rule int, scale axis) strip {
	capital := line.Cells[rule]
	drawn := strip{Label: line.Label, Indent: line.Depth - 1, Capital: capital.Text, At: scale.at(capital.Value)}

	var left, right struct {
		end   float64
		isOdd bool
	}

	for _, member := range blocksOf(line.Row, rule) {
		cell := member.Cells[rule]
		side := &right
		if cell.Value < 0 {
			side = &left
		}

		from := scale.at(side.end)
		side.end += cell.Value
		to := scale.at(side.end)

		width := math.Round(100*math.Abs(to-from)) / 100
		drawn.Blocks = append(drawn.Blocks, block{
			bar:      bar{Left: min(from, to), Width: width, Title: member.Label + ": " + cell.Text},
			Label:    labelWithin(member.Label, width),
			IsCredit: cell.Value < 0,
			IsOdd:    side.isOdd,
		})
		side.isOdd = !side.isOdd
	}
	return drawn
}

// labelWithin returns as much of a name as a block of some width holds on a wide screen.
func labelWithin(name string, width float64) string {
	const (
		letterWidth   = 1.2 // as a percentage of the strip
		fewestLetters = 6
	)

	room := int(width/letterWidth) - 1
	switch {
	case utf8.RuneCountInString(name) <= room:
		return name
	case room < fewestLetters:
		return ""
	}
	return string([]rune(name)[:room-1]) + "…"
}
