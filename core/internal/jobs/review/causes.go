package review

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// Changed lists the causes that there could be.
type Changed struct {
	Positions []string `json:"positions"`
	Data      []string `json:"data"`
	Reading   []string `json:"reading"`
	Options   []string `json:"options"`
	Plugins   []string `json:"plugins"`
}

func causes(from, to *sdk.Run) (Changed, error) {
	from = new(audit.WithoutUserNames(*from))
	to = new(audit.WithoutUserNames(*to))

	optionsBefore, err := describeOptions(from)
	if err != nil {
		return Changed{}, err
	}
	optionsAfter, err := describeOptions(to)
	if err != nil {
		return Changed{}, err
	}

	return Changed{
		Positions: changes(describePositions(from.Book), describePositions(to.Book)),
		Data:      dataChanges(from, to),
		Reading:   readingChanges(from, to),
		Options:   changes(optionsBefore, optionsAfter),
		Plugins:   changes(describePrograms(from.Runner, from.Plugins), describePrograms(to.Runner, to.Plugins)),
	}, nil
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// describePositions says what each player holds, as it was given: a quantity's value moves with the data.
func describePositions(book *sdk.Book) map[string]string {
	held := map[string]string{}
	for key, parts := range describeHoldings(book.Holdings) {
		slices.Sort(parts) // the order of rows is no change
		held[key] = strings.Join(parts, " and ")
	}

	units := map[string]float64{} // several rows may be of one contract
	for _, option := range book.Options {
		key := option.Player + ", " + contractOf(option)
		units[key] += option.Quantity * option.Multiplier
		held[key] = number(units[key])
	}

	for i, amount := range book.Amounts {
		held[book.Players[i]] = "amount " + number(amount)
	}

	inTree := treenames.InBook(book)
	for _, node := range book.Nodes() {
		if node.Parent != "" {
			held[inTree[node.Name]+", group"] = node.Parent
		}
		for _, i := range node.Players {
			held[book.Players[i]+", group"] = node.Name // until a deeper node claims the player
		}
	}
	return held
}

// describeHoldings has several entries for a player and instrument where options share one name.
func describeHoldings(holdings []sdk.Holding) map[string][]string {
	described := map[string][]string{}
	for _, holding := range holdings {
		key := holding.Player + ", " + holding.Instrument
		described[key] = append(described[key], sizeOf(holding)+termsOf(holding))
	}
	return described
}

// termsOf is empty for a share.
func termsOf(holding sdk.Holding) string {
	var terms []string
	add := func(isGiven bool, text string) {
		if isGiven {
			terms = append(terms, text)
		}
	}

	add(holding.Type != "" && holding.Type != bySensitivity, string(holding.Type))
	add(holding.Underlying != "", "on "+holding.Underlying)
	add(holding.Strike != 0, "strike "+number(holding.Strike))
	add(holding.Expiry != "", "expiry "+string(holding.Expiry))
	add(holding.Volatility != 0, fmt.Sprintf("volatility %.6g", holding.Volatility))
	add(holding.Curvature != 0, "curvature "+number(holding.Curvature))
	add(holding.OtherTerms != "", holding.OtherTerms)

	if terms == nil {
		return ""
	}
	return " (" + strings.Join(terms, ", ") + ")"
}

// bySensitivity is the type of a holding whose size is its exposure.
const bySensitivity sdk.HoldingType = "sensitivity"

func sizeOf(holding sdk.Holding) string {
	amount := "amount " + number(holding.Amount)
	quantity := "quantity " + number(holding.Quantity)
	switch {
	case holding.Type == bySensitivity:
		return "sensitivity " + number(holding.Exposure)
	case holding.Quantity == 0:
		return amount
	case holding.Amount == 0:
		return quantity
	}
	return amount + " and " + quantity
}

func contractOf(option sdk.Option) string {
	right := sdk.Call
	if option.Put {
		right = sdk.Put
	}
	return fmt.Sprintf("%s %s %s %s", option.Underlying, option.Expiry, right, number(option.Strike))
}

func dataChanges(from, to *sdk.Run) []string {
	found := changes(describeData(from), describeData(to))

	// A source that draws its scenarios has no checksum to show that they are others.
	if len(found) == 0 && samePositions(from.Book, to.Book) && !sameNumbers(from.Book, to.Book) {
		found = append(found, "the scenarios' losses or probabilities differ")
	}
	return found
}

// describeData tells the scenarios, and the inputs that [describePositions] does not cover.
func describeData(run *sdk.Run) map[string]string {
	described := map[string]string{"scenarios": strconv.Itoa(run.Result.ScenarioCount)}
	if period := run.Result.Period; period != nil {
		described["scenarios"] += fmt.Sprintf(" from %s to %s", period.First, period.Last)
	}

	positionKinds := []sdk.TableKind{sdk.PositionsTable, sdk.OptionsTable, sdk.AmountsTable}
	for _, input := range run.Inputs {
		if !slices.Contains(positionKinds, input.Kind) {
			key := fmt.Sprintf("%s of %s (%s)", input.Kind, input.Step, input.Name)
			described[key] = fmt.Sprintf("%d rows, checksum %.16s", input.Rows, input.SHA256)
		}
	}
	return described
}

func samePositions(a, b *sdk.Book) bool {
	return slices.Equal(a.Players, b.Players) && maps.Equal(describePositions(a), describePositions(b))
}

func sameNumbers(a, b *sdk.Book) bool {
	numbers := func(book *sdk.Book) [][]float64 {
		return slices.Concat(book.Losses, [][]float64{book.Probabilities, book.Costs})
	}

	// Whether a book has unscaled losses at all is a matter of the options.
	sameUnscaled := a.Unscaled == nil || b.Unscaled == nil || reflect.DeepEqual(a.Unscaled, b.Unscaled)
	return sameUnscaled && reflect.DeepEqual(numbers(a), numbers(b))
}

// describeOptions flattens a run's pipeline into one value per key.
func describeOptions(run *sdk.Run) (map[string]string, error) {
	var pipeline config.Pipeline
	var keys map[string]json.RawMessage
	err := cmp.Or(json.Unmarshal(run.Definition, &pipeline), json.Unmarshal(run.Definition, &keys))
	if err != nil {
		return nil, fmt.Errorf("the pipeline of run %s: %w", run.ID, err)
	}

	flat := flatOptions{"seed": strconv.FormatInt(run.Seed, 10)}
	stepsByKind := map[string][]*config.Step{
		"source":    pipeline.Sources,
		"measure":   pipeline.Measures,
		"allocator": pipeline.Allocators,
		"sink":      pipeline.Sinks,
	}
	for kind, steps := range stepsByKind {
		delete(keys, kind+"s") // steps go by their ids, not by their places in a list
		for _, step := range steps {
			if step == nil {
				return nil, fmt.Errorf("the pipeline of run %s has an empty %s", run.ID, kind)
			}
			flat.addStep(kind, step)
		}
	}

	for name, value := range keys {
		flat.add(name, value)
	}
	return flat, nil
}

// flatOptions holds values by their dotted paths.
type flatOptions map[string]string

func (f flatOptions) addStep(kind string, step *config.Step) {
	path := kind + " " + step.ID
	f[path] = step.PluginName()
	if step.Measures != nil {
		f[path+".measures"] = fmt.Sprint(step.Measures)
	}
	if !step.Scenarios.IsAll() {
		own, _ := json.Marshal(step.Scenarios) // a number and two texts
		f.add(path+".scenarios", own)
	}
	for id, weight := range step.Sum {
		f[path+".sum."+id] = number(weight)
	}

	if kind != "sink" && !step.IsSum() { // where a result goes does not move it
		f.add(path, step.With)
	}
	if kind == "source" { // inline data is left to the data and the positions
		delete(f, path+".text")
	}
}

// add enters a value or, for an object, each of its members.
func (f flatOptions) add(path string, value json.RawMessage) {
	var members map[string]json.RawMessage
	if json.Unmarshal(value, &members) != nil {
		f[path] = string(value)
	}
	for name, member := range members {
		f.add(path+"."+name, member)
	}
}
