package ledger

import (
	"cmp"
	"encoding/json"
	"hash/crc32"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// Kind tells a group from a player of its name.
type Kind int

// The kinds of node.
const (
	Firm Kind = iota
	Group
	Player
)

func (k Kind) String() string { return [...]string{"firm", "group", "player"}[k] }

// Node is a group or a player. The zero value is the firm.
type Node struct {
	Kind Kind
	Name string
}

// Compare orders the firm before the groups, and those before the players.
func (n Node) Compare(other Node) int {
	return cmp.Or(cmp.Compare(n.Kind, other.Kind), cmp.Compare(n.Name, other.Name))
}

// Place is a node in one run's tree.
type Place struct {
	Node
	Parent string // a group, or empty for the firm
}

// Column names the capital under a measure and a rule. Without a rule it is what each node would need alone,
// which for the firm is the measure's total.
type Column struct{ Measure, Rule string }

// Figures is a result's amounts, with the limits that held for them.
type Figures struct {
	Currency string
	Places   []Place // in the order of [Node.Compare]
	HasTree  bool    // an older release did not record the parents
	Columns  []Column
	Breaches []sdk.Breach

	amounts  []amounts         // by column
	settings map[string]uint32 // a checksum of each measure's step
}

// amounts are by place, and NaN where there is none. A list without any is nil.
type amounts struct {
	values, stdErrors, limits []float64
	breached                  []int
	undefined                 string // why, if the rule is
}

// Amount is one node's figure in one column.
type Amount struct {
	Value, StdError, Limit *float64 // each nil where there is none
	IsBreach               bool
	Undefined              string // why the rule gave no value
}

// FiguresOf takes them from a finished run.
func FiguresOf(run *sdk.Run) *Figures {
	result := run.Result
	f := &Figures{Places: placesOf(result), HasTree: result.Tree != nil, Breaches: result.Breaches}
	if result.Currency != nil {
		f.Currency = *result.Currency
	}

	for _, measure := range result.Measures {
		alone := amounts{values: f.byPlace(measure.Standalone, measure.GroupStandalone)}
		f.set(&alone.values, 0, measure.Total)
		f.add(Column{Measure: measure.ID}, alone)

		for _, allocation := range result.Allocations {
			if allocation.Measure == measure.ID {
				f.add(Column{measure.ID, allocation.Allocator}, f.allocated(allocation))
			}
		}
	}

	var definition struct {
		Measures []json.RawMessage
		Limits   []caps.Limit
	}
	_ = json.Unmarshal(run.Definition, &definition) // a run wrote it from these types
	f.settings = checksums(definition.Measures)
	f.addLimits(definition.Limits, result)
	return f
}

func placesOf(result *sdk.Result) []Place {
	labels := treenames.InResult(result)
	groups := map[string]string{}
	for name, label := range labels {
		groups[label] = name
	}
	parentOf := func(label string) string {
		if parent := result.Tree[label]; parent != nil {
			return cmp.Or(groups[*parent], *parent)
		}
		return ""
	}

	places := make([]Place, 1, 1+len(labels)+len(result.Players))
	for name, label := range labels {
		places = append(places, Place{Node{Group, name}, parentOf(label)})
	}
	for _, name := range result.Players {
		places = append(places, Place{Node{Player, name}, parentOf(name)})
	}

	slices.SortFunc(places, func(a, b Place) int { return a.Compare(b.Node) })
	return places
}

func (f *Figures) add(column Column, found amounts) {
	f.Columns = append(f.Columns, column)
	f.amounts = append(f.amounts, found)
}

func (f *Figures) allocated(allocation sdk.AllocationResult) amounts {
	if allocation.Status != sdk.StatusOK {
		return amounts{undefined: cmp.Or(allocation.Reason, allocation.Status)}
	}
	return amounts{
		values:    f.byPlace(allocation.Capital, allocation.Groups),
		stdErrors: f.byPlace(allocation.StdError, nil),
	}
}

func (f *Figures) byPlace(players, groups map[string]float64) []float64 {
	byKind := [...]map[string]float64{Group: groups, Player: players}

	var values []float64
	for k, place := range f.Places {
		if value, has := byKind[place.Kind][place.Name]; has {
			f.set(&values, k, value)
		}
	}
	return values
}

func (f *Figures) set(values *[]float64, place int, value float64) {
	if *values == nil {
		*values = slices.Repeat([]float64{math.NaN()}, len(f.Places))
	}
	(*values)[place] = value
}

func valueAt(values []float64, place int) *float64 {
	if values == nil || math.IsNaN(values[place]) {
		return nil
	}
	return new(values[place])
}

func checksums(steps []json.RawMessage) map[string]uint32 {
	sums := map[string]uint32{}
	for _, step := range steps {
		var named struct{ ID string }
		_ = json.Unmarshal(step, &named) // one without an id is of no measure
		sums[named.ID] = crc32.ChecksumIEEE(step)
	}
	return sums
}

// addLimits keeps the tightest limit on each amount. What was a breach is taken from the record, not judged again.
func (f *Figures) addLimits(limits []caps.Limit, result *sdk.Result) {
	groups := treenames.InResult(result)

	for _, capped := range caps.Capped(limits, result) {
		column, place := f.locate(capped, groups)
		if column == nil {
			continue
		}
		if earlier := valueAt(column.limits, place); earlier == nil || capped.Max < *earlier {
			f.set(&column.limits, place, capped.Max)
		}
	}

	for _, breach := range result.Breaches {
		if column, place := f.locate(breach, groups); column != nil {
			column.breached = append(column.breached, place)
		}
	}
}

// locate finds what a limit caps, or returns nil. A name means a player, or else a group.
func (f *Figures) locate(capped sdk.Breach, groups map[string]string) (*amounts, int) {
	var node Node
	if capped.Player != nil {
		node = Node{Player, *capped.Player}
	}
	if _, isThere := f.find(node); !isThere {
		group, _ := caps.GroupCalled(node.Name, groups)
		node = Node{Group, group}
	}

	column := Column{Measure: capped.Measure}
	if capped.Allocator != nil {
		column.Rule = *capped.Allocator
	}

	place, isThere := f.find(node)
	k := slices.Index(f.Columns, column)
	if !isThere || k < 0 {
		return nil, 0
	}
	return &f.amounts[k], place
}

func (f *Figures) find(node Node) (int, bool) {
	return slices.BinarySearchFunc(f.Places, node, Place.Compare)
}

// Place returns where a node stands, if the run has it.
func (f *Figures) Place(node Node) (Place, bool) {
	k, isThere := f.find(node)
	if !isThere {
		return Place{}, false
	}
	return f.Places[k], true
}

// Amount returns a node's figure in a column. It is empty if the run lacks either.
func (f *Figures) Amount(node Node, column Column) Amount {
	place, isThere := f.find(node)
	k := slices.Index(f.Columns, column)
	if !isThere || k < 0 {
		return Amount{}
	}

	found := f.amounts[k]
	return Amount{
		Value:     valueAt(found.values, place),
		StdError:  valueAt(found.stdErrors, place),
		Limit:     valueAt(found.limits, place),
		IsBreach:  slices.Contains(found.breached, place),
		Undefined: found.undefined,
	}
}

// Totals returns the column of each measure's total.
func (f *Figures) Totals() []Column {
	return slices.DeleteFunc(slices.Clone(f.Columns), func(column Column) bool { return column.Rule != "" })
}
