package corelp

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// prime exceeds every minor of a 0/1 matrix of up to 32 columns, so ranks modulo it are the true ranks.
// With more columns a rank is too low only if the prime happens to divide every largest minor, and never too high.
const prime = 1<<61 - 1

// span is the linear span of some coalitions' indicator vectors, in exact arithmetic:
// a tolerance here is where nucleolus codes drift.
type span struct {
	null [][]uint64 // a basis of the orthogonal complement
}

func newSpan(players int) *span {
	s := &span{}
	for i := range players {
		s.null = append(s.null, make([]uint64, players))
		s.null[i][i] = 1
	}
	return s
}

func multiply(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return bits.Rem64(high, low, prime)
}

func sumOver(vector []uint64, members []int) uint64 {
	sum := uint64(0)
	for _, i := range members {
		sum = (sum + vector[i]) % prime
	}
	return sum
}

func (s *span) isEverything() bool { return len(s.null) == 0 }

// add extends the span by the coalition of some members, and reports whether it grew.
func (s *span) add(members []int) bool {
	at := slices.IndexFunc(s.null, func(vector []uint64) bool { return sumOver(vector, members) != 0 })
	if at < 0 {
		return false
	}

	pivot := s.null[at]
	s.null = slices.Delete(s.null, at, at+1)

	// One step of elimination, without division, makes the other vectors orthogonal to the coalition.
	keep := sumOver(pivot, members)
	for _, vector := range s.null {
		remove := prime - sumOver(vector, members)
		for i := range vector {
			vector[i] = (multiply(vector[i], keep) + multiply(pivot[i], remove)) % prime
		}
	}
	return true
}

// normal is one random mixture of a span's complement. A coalition lies in the span if it is orthogonal
// to that, a test that is wrong with probability 2⁻⁶¹.
type normal []uint64

// normal needs a span that is not everything.
func (s *span) normal() normal {
	random := rand.New(rand.NewPCG(3, 4))
	mixed := make([]uint64, len(s.null[0]))
	for _, vector := range s.null {
		weight := 1 + random.Uint64N(prime-1)
		for i, v := range vector {
			mixed[i] = (mixed[i] + multiply(v, weight)) % prime
		}
	}
	return mixed
}

func (mixed normal) spans(members []int) bool { return sumOver(mixed, members) == 0 }

// membership returns a quicker test for the coalitions of a table.
func (mixed normal) membership() func(coalition int) bool {
	lowBits := len(mixed) / 2
	low := modularSubsetSums(mixed[:lowBits])
	high := modularSubsetSums(mixed[lowBits:])
	return func(coalition int) bool {
		sum := low[coalition&(1<<lowBits-1)] + high[coalition>>lowBits]
		return sum == 0 || sum == prime
	}
}

func modularSubsetSums(values []uint64) []uint64 {
	sums := []uint64{0}
	for _, v := range values {
		for _, sum := range sums {
			sums = append(sums, (sum+v)%prime)
		}
	}
	return sums
}
