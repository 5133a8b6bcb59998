package ledger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Point is a node's amount on one date.
type Point struct {
	Date sdk.Date
	Run  *Run // nil for a missing date
	Amount
	Parent string
	Notes  []string // why there is no value, and what has changed since the date before
}

// History returns a node's amounts in the runs that stand for a period, and its missing dates, in order of date.
func (p *Pipeline) History(node Node, column Column, period Period) []Point {
	var points []Point
	var before *Figures

	for _, entry := range slices.Backward(p.Entries) {
		state := entry.State()
		if state == Missing && period.Has(entry.Date) {
			points = append(points, Point{Date: entry.Date, Notes: []string{"missing: no finished run"}})
		}
		if state != Finished && state != Breached {
			continue
		}

		if period.Has(entry.Date) {
			points = append(points, pointOf(entry.Run, before, node, column))
		}
		before = entry.Run.Figures
	}
	return points
}

func pointOf(run *Run, before *Figures, node Node, column Column) Point {
	now := run.Figures
	place, isThere := now.Place(node)
	point := Point{Date: run.AsOf, Run: run, Amount: now.Amount(node, column), Parent: place.Parent}

	switch {
	case !isThere:
		point.Notes = []string{absence(now, node)}
		return point
	case point.Undefined != "":
		point.Notes = []string{"undefined: " + point.Undefined}
	case point.Value == nil:
		point.Notes = []string{"not computed in this run"}
	}

	if before != nil {
		point.Notes = append(point.Notes, changes(before, now, node, column)...)
	}
	return point
}

func absence(f *Figures, node Node) string {
	namesake := Node{Player, node.Name}
	if node.Kind == Player {
		namesake.Kind = Group
	}

	if _, isThere := f.Place(namesake); isThere {
		return fmt.Sprintf("not in this run, which has a %s of this name", namesake.Kind)
	}
	return "not in this run"
}

// changes says what makes a node's amount less like that of the date before.
func changes(before, now *Figures, node Node, column Column) []string {
	was, wasThere := before.Place(node)
	is, _ := now.Place(node)
	if !wasThere {
		return []string{"new on this date"}
	}

	var notes []string
	if before.HasTree && now.HasTree && was.Parent != is.Parent {
		notes = append(notes, "moved from "+cmp.Or(was.Parent, "the firm")+" to "+cmp.Or(is.Parent, "the firm"))
	}
	if before.Currency != now.Currency {
		notes = append(notes, "the currency changed")
	}

	settings, wasMeasured := before.settings[column.Measure]
	current, isMeasured := now.settings[column.Measure]
	if wasMeasured && isMeasured && settings != current {
		notes = append(notes, "the measure's options changed")
	}

	earlier := before.Amount(node, column)
	later := now.Amount(node, column)
	switch {
	case earlier.Value == nil || later.Value == nil:
	case earlier.Limit == nil && later.Limit != nil:
		notes = append(notes, "a limit was set")
	case earlier.Limit != nil && later.Limit == nil:
		notes = append(notes, "the limit was lifted")
	case earlier.Limit != nil && *earlier.Limit != *later.Limit:
		notes = append(notes, "the limit changed")
	}
	return notes
}

// Nodes returns all that any standing run has had, in the order of [Node.Compare].
func (p *Pipeline) Nodes() []Node {
	nodes := map[Node]bool{}
	var last *Place

	for _, run := range p.Current {
		places := run.Figures.Places
		if &places[0] == last { // they are shared with the run before
			continue
		}

		last = &places[0]
		for _, place := range places {
			nodes[place.Node] = true
		}
	}
	return slices.SortedFunc(maps.Keys(nodes), Node.Compare)
}

// Columns returns all that any standing run has had, those of the latest first.
func (p *Pipeline) Columns() []Column {
	var columns []Column
	for _, run := range slices.Backward(p.Current) {
		for _, column := range run.Figures.Columns {
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// Limited returns the columns in which a node has had a limit in a period, those of the latest date first.
func (p *Pipeline) Limited(node Node, period Period) []Column {
	var columns []Column
	for _, run := range slices.Backward(p.Current) {
		f := run.Figures
		place, isThere := f.find(node)
		if !isThere || !period.Has(run.AsOf) {
			continue
		}

		for k, column := range f.Columns {
			if valueAt(f.amounts[k].limits, place) != nil && !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}
