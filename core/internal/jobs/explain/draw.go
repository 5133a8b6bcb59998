package explain

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// generatorOf gives each resample a stream of its own, so that the order in which they are computed changes nothing.
func generatorOf(seed int64, resample int) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], uint64(seed))
	binary.LittleEndian.PutUint64(key[8:], uint64(resample))
	return rand.New(rand.NewChaCha8(key))
}

// draw returns the scenario that takes each one's place. It comes from between the same two cuts, so that
// a period keeps its length and its own days. A scenario without probability stays, and is never drawn.
func draw(b *sdk.Book, cuts []int, random *rand.Rand) []int {
	drawn := make([]int, b.Scenarios())
	var urn []int

	from := 0
	for _, end := range append(slices.Clone(cuts), len(drawn)) {
		urn = urn[:0]
		for s := from; s < end; s++ {
			drawn[s] = s
			if len(b.Probabilities) == 0 || b.Probabilities[s] > 0 {
				urn = append(urn, s)
			}
		}

		for _, s := range urn {
			drawn[s] = urn[random.IntN(len(urn))]
		}
		from = end
	}
	return drawn
}

// resampled returns the book of one draw. Every scenario is as likely to be drawn, and brings its weight: drawing
// by weight would pass a few heavy scenarios off as a large sample. The labels stay, since they mark the periods.
func resampled(whole *sdk.Book, cuts []int, random *rand.Rand) *sdk.Book {
	drawn := draw(whole, cuts, random)
	pick := func(values []float64) []float64 {
		return lists.Map(drawn, func(s int) float64 { return values[s] })
	}

	b := *whole
	b.Losses = lists.Map(whole.Losses, pick)
	if len(whole.Probabilities) > 0 {
		b.Probabilities = pick(whole.Probabilities)
		sum := floats.SumCompensated(b.Probabilities)
		for s := range b.Probabilities {
			b.Probabilities[s] /= sum
		}
	}
	return &b
}
