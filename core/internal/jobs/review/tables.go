package review

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/present/view"
)

// MoveTable is the moves under one measure and rule. A measure without rules has one, for its total alone.
type MoveTable struct {
	Title           string
	Players, Groups []Move
	Total           Move
	format          view.Format // the same for all of a measure's tables
}

// Tables sorts the moves by measure and rule.
func (d *Difference) Tables() []MoveTable {
	var tables []MoveTable

	for _, total := range d.Totals {
		size := func(move Move) float64 { return math.Abs(*cmp.Or(move.To, move.From)) }
		format := view.Format{Scale: size(total)}

		var rules []string
		for _, move := range d.Moves {
			if move.Measure != total.Measure {
				continue
			}
			if !slices.Contains(rules, move.Allocator) {
				rules = append(rules, move.Allocator)
			}
			format.Scale = max(format.Scale, size(move))
		}
		if len(rules) == 0 {
			rules = []string{""}
		}

		for _, rule := range rules {
			isOther := func(move Move) bool { return move.Measure != total.Measure || move.Allocator != rule }
			tables = append(tables, MoveTable{
				Title:   strings.TrimSuffix(total.Measure+", "+rule, ", "),
				Players: slices.DeleteFunc(slices.Clone(d.Moves), isOther),
				Groups:  slices.DeleteFunc(slices.Clone(d.GroupMoves), isOther),
				Total:   total,
				format:  format,
			})
		}
	}
	return tables
}

// Texts writes a move of the table: its name, both values and the change.
func (t MoveTable) Texts(move Move) []string {
	cell := func(value *float64) string {
		if value == nil {
			return "-"
		}
		return t.format.Text(*value)
	}
	return []string{cmp.Or(move.Player, "Total"), cell(move.From), cell(move.To), cell(move.Change)}
}

// LargestFirst orders moves by their size. What only one run has moved by all of its capital.
func LargestFirst(moves []Move) []Move {
	size := func(move Move) float64 { return math.Abs(*cmp.Or(move.Change, move.To, move.From)) }
	return slices.SortedStableFunc(slices.Values(moves), func(a, b Move) int { return cmp.Compare(size(b), size(a)) })
}

// Cause is the changes of one kind.
type Cause struct {
	Title   string
	Changes []string
}

// Causes lists each kind of change, even one without any.
func (c Changed) Causes() []Cause {
	return []Cause{
		{"Positions changed", c.Positions},
		{"Data changed", c.Data},
		{"Reading changed", c.Reading},
		{"Options changed", c.Options},
		{"Plugins changed", c.Plugins},
	}
}
