package explain

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/chosen"
)

// design is how the scenarios are resampled for the measures that see the same parts of them.
// Each measure's intervals are thus the same whatever other measures the pipeline has.
type design struct {
	measures []string
	choices  []sdk.ScenarioChoice
	// urns divide the scenarios that have a probability, so that each choice has all of an urn or none of it.
	urns [][]int
}

func designsOf(measures []*config.Step, b *sdk.Book) ([]*design, error) {
	var designs []*design

	for _, measure := range measures {
		var choices []sdk.ScenarioChoice
		for _, term := range measure.Terms() {
			if !term.Scenarios.IsAll() && !slices.Contains(choices, term.Scenarios) {
				choices = append(choices, term.Scenarios)
			}
		}

		at := slices.IndexFunc(designs, func(d *design) bool { return slices.Equal(d.choices, choices) })
		if at >= 0 {
			designs[at].measures = append(designs[at].measures, measure.ID)
			continue
		}

		urns, err := urnsOf(b, choices)
		if err != nil {
			return nil, err
		}
		designs = append(designs, &design{measures: []string{measure.ID}, choices: choices, urns: urns})
	}
	return designs, nil
}

func urnsOf(b *sdk.Book, choices []sdk.ScenarioChoice) ([][]int, error) {
	var possible []int
	for s, likelihood := range b.Likelihoods() {
		if likelihood > 0 {
			possible = append(possible, s)
		}
	}

	urns := [][]int{possible}
	for _, choice := range choices {
		rows, err := chosen.Rows(choice, b)
		if err != nil {
			return nil, err
		}
		isInside := func(s int) bool { _, found := slices.BinarySearch(rows, s); return found }
		isOutside := func(s int) bool { return !isInside(s) }

		var halves [][]int
		for _, urn := range urns {
			inside := slices.DeleteFunc(slices.Clone(urn), isOutside)
			halves = append(halves, inside, slices.DeleteFunc(urn, isInside))
		}
		urns = slices.DeleteFunc(halves, func(urn []int) bool { return len(urn) == 0 })
	}
	return urns, nil
}

// generatorOf gives each resample a stream of its own, so that the order in which they are computed changes nothing.
func generatorOf(seed int64, resample int) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], uint64(seed))
	binary.LittleEndian.PutUint64(key[8:], uint64(resample))
	return rand.New(rand.NewChaCha8(key))
}

// draw returns the scenario that takes each one's place. It is from the same urn, so that
// a period keeps its length and its own days. A scenario in no urn stays.
func (d *design) draw(scenarios int, random *rand.Rand) []int {
	drawn := make([]int, scenarios)
	for s := range drawn {
		drawn[s] = s
	}

	for _, urn := range d.urns {
		for _, s := range urn {
			drawn[s] = urn[random.IntN(len(urn))]
		}
	}
	return drawn
}

// resampled returns the book of one draw. Every scenario is as likely to be drawn, and brings its weight: drawing
// by weight would pass a few heavy scenarios off as a large sample. The labels stay, since they mark the periods.
func (d *design) resampled(whole *sdk.Book, random *rand.Rand) *sdk.Book {
	drawn := d.draw(whole.Scenarios(), random)
	pick := func(values []float64) []float64 {
		picked := make([]float64, len(drawn))
		for at, s := range drawn {
			picked[at] = values[s]
		}
		return picked
	}

	b := *whole
	b.Losses = lists.Map(whole.Losses, pick)
	b.Unscaled = lists.Map(whole.Unscaled, pick)
	if len(whole.Probabilities) > 0 {
		b.Probabilities = pick(whole.Probabilities)
		sum := floats.SumCompensated(b.Probabilities)
		for s := range b.Probabilities {
			b.Probabilities[s] /= sum
		}
	}
	return &b
}
