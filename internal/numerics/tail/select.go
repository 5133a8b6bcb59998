package tail

import (
	"math"
	"sync"
)

// selector is the scratch space of one goroutine's selections.
type selector struct {
	values, weights [2][]float64
	probe, near     []float64
	sorted          []float64
	round           uint32 // varies the samples, so that no order of the data is slow every time
}

var selectors = sync.Pool{New: func() any { return new(selector) }}

// sized returns buffer with the given length and room for a vector store beyond it.
func sized[Element any](buffer *[]Element, length int) []Element {
	if cap(*buffer) < length+slack {
		*buffer = make([]Element, length+length/4+slack)
	}
	return (*buffer)[:length]
}

// boundary returns the largest value that, with all larger ones, weighs at least need.
// Without weights each value weighs 1. It leaves its arguments as they are.
func (s *selector) boundary(values, weights []float64, need float64) float64 {
	s.round = 0 // the pivots, and so the order of sums, must not depend on what the selector did before
	if weights == nil {
		return s.largest(values, int(need))
	}
	return s.largestByWeight(values, weights, need)
}

// From this length on, it pays to filter values by a guess at their boundary before selecting.
const shortestFiltered = 2000

func probeSize(length int) int { return min(length/32, 1024) }

// takeProbe fills probe with evenly spread values.
func takeProbe(values, probe []float64) []float64 {
	stride := len(values) / len(probe)
	for k := range probe {
		probe[k] = values[k*stride]
	}
	return probe
}

// guess returns, from a probe of length values, one that most likely the largest rank of them reach, and few others.
func (s *selector) guess(probe []float64, rank float64, length int) float64 {
	return s.guessFromTop(probe, len(probe), rank, length)
}

// guessFromTop is guess for one who has only the largest values of a probe of that size, down to the guess at least.
func (s *selector) guessFromTop(top []float64, size int, rank float64, length int) float64 {
	if 4*rank > float64(length) {
		return math.Inf(-1)
	}

	// Two standard deviations past the expected place make a guess that is too high rare.
	expected := rank * float64(size) / float64(length)
	return s.largest(top, int(expected+2*math.Sqrt(expected))+2)
}

// nearTop returns the part of a long sample that reaches a guess, or no losses if that is too little or no help.
func (s *selector) nearTop(in *sample, rank float64) (near sample, guess float64) {
	length := len(in.losses)
	if length < shortestFiltered || in.weights != nil || 4*rank > float64(length) {
		return near, 0
	}

	probe := takeProbe(in.losses, sized(&s.probe, probeSize(length)))
	guess = s.guess(probe, rank, length)

	kept := sized(&s.near, length+slack)
	kept = kept[:filter(in.losses, guess, kept)]
	if float64(len(kept)) < rank {
		return near, 0
	}
	return sample{losses: kept, aboveWeight: in.aboveWeight, aboveLoss: in.aboveLoss}, guess
}

// pivot samples values for one that is a little nearer the middle than the given
// fraction from the top, so that the wanted value most likely falls on the short side.
func (s *selector) pivot(values []float64, fraction float64) float64 {
	// A linear congruential step chooses where the evenly spaced sample starts.
	s.round = s.round*1664525 + 1013904223
	stride := len(values) / lanes
	starts := len(values) - stride*(lanes-1)
	at := int(uint64(s.round) * uint64(starts) >> 32)

	var sample vector
	for lane := range sample {
		sample[lane] = values[at+lane*stride]
	}

	rank := int(fraction * (lanes + 1))
	if fraction < 0.5 {
		return rankOf(&sample, lanes, min(rank+2, lanes/2))
	}
	return rankOf(&sample, lanes, max(min(rank-1, lanes), lanes/2+1))
}

var emptyVector = func() (v vector) {
	for lane := range v {
		v[lane] = math.Inf(-1)
	}
	return v
}()

// largest returns the rank-th largest value, by quickselect. Adding 0 turns a negative zero into the
// positive one, since the two compare equal and either could be chosen.
func (s *selector) largest(values []float64, rank int) float64 {
	room := sized(&s.values[0], len(values)+slack)
	spare := sized(&s.values[1], len(values)+slack)

	for len(values) > lanes {
		pivot := s.pivot(values, float64(rank)/float64(len(values)))
		values, rank = sideOf(values, rank, pivot, room)
		if len(values) == 0 {
			return pivot + 0
		}
		room, spare = spare, room
	}

	few := emptyVector
	length := copy(few[:], values)
	return rankOf(&few, length, rank) + 0
}

// sideOf copies to room the values on the same side of pivot as the rank-th largest, and returns them and its rank
// among them. It returns none if that value is the pivot. The likelier side comes first, and mostly spares the other.
func sideOf(values []float64, rank int, pivot float64, room []float64) ([]float64, int) {
	isNearTop := 2*rank < len(values)
	for _, looksAbove := range [...]bool{isNearTop, !isNearTop} {
		if looksAbove {
			above := filterAbove(values, pivot, room)
			if rank <= above {
				return room[:above], rank
			}
			continue
		}

		below := filterBelow(values, pivot, room)
		if others := len(values) - below; rank > others {
			return room[:below], rank - others
		}
	}
	return nil, 0
}

// filterAbove copies the values that exceed floor to kept.
func filterAbove(values []float64, floor float64, kept []float64) int {
	if floor > math.MaxFloat64 {
		return 0 // infinity has no next number
	}
	return filter(values, math.Nextafter(floor, math.Inf(1)), kept)
}

// largestByWeight is largest for values with weights. If all together weigh less than need, it returns the least.
func (s *selector) largestByWeight(values, weights []float64, need float64) float64 {
	above := sized(&s.values[0], len(values))
	below := sized(&s.values[1], len(values))
	aboveWeights := sized(&s.weights[0], len(values))
	belowWeights := sized(&s.weights[1], len(values))
	total := sumOf(weights)

	for {
		pivot := values[len(values)/2]
		if len(values) > 2*lanes {
			pivot = s.pivot(values, min(1, need/max(total, need)))
		}

		// Each value is stored on both sides and counted on one, which needs no branch.
		var aboveCount, belowCount int
		equalWeight := 0.0
		for k, v := range values {
			weight := weights[k]
			above[aboveCount], aboveWeights[aboveCount] = v, weight
			below[belowCount], belowWeights[belowCount] = v, weight

			aboveCount += count(v > pivot)
			belowCount += count(v < pivot)
			if v == pivot {
				equalWeight += weight
			}
		}

		aboveWeight := sumOf(aboveWeights[:aboveCount])
		switch {
		case aboveCount > 0 && aboveWeight >= need:
			values, weights = above[:aboveCount], aboveWeights[:aboveCount]
			total = aboveWeight
		case belowCount == 0 || aboveWeight+equalWeight >= need:
			return pivot + 0
		default:
			values, weights = below[:belowCount], belowWeights[:belowCount]
			need = need - aboveWeight - equalWeight
			total = total - aboveWeight - equalWeight
		}
	}
}

// excess returns the weighted sum of what the values exceed floor by.
func excess(values, weights []float64, floor float64) float64 {
	sum := 0.0
	if weights != nil {
		for k, v := range values {
			sum += float64(weights[k] * max(v-floor, 0))
		}
		return sum
	}

	whole := len(values) &^ 7
	sum = excessOfBlocks(values[:whole], floor)
	for _, v := range values[whole:] {
		sum += max(v-floor, 0)
	}
	return sum
}

// sumOf adds values that are not negative.
func sumOf(values []float64) float64 { return excess(values, nil, 0) }
