// Package vectors makes the plain passes over players' vectors: sums, dot products and ranges.
// Its assembly gives the same bits as its portable code.
package vectors

import "gonum.org/v1/gonum/floats"

const badLength = "vectors: lengths do not match"

// Add sets sum to a plus b, and returns it. sum may be either of them.
func Add(sum, a, b []float64) []float64 {
	if len(a) != len(sum) || len(b) != len(sum) {
		panic(badLength)
	}

	for s := addBlocks(sum, a, b); s < len(sum); s++ {
		sum[s] = a[s] + b[s]
	}
	return sum
}

// Subtract sets difference to a minus b, and returns it.
func Subtract(difference, a, b []float64) []float64 {
	if len(a) != len(difference) || len(b) != len(difference) {
		panic(badLength)
	}

	for s := subtractBlocks(difference, a, b); s < len(difference); s++ {
		difference[s] = a[s] - b[s]
	}
	return difference
}

// Sum sets sum to that of the members' vectors, added in their order.
func Sum(sum []float64, vectors [][]float64, members []int) {
	clear(sum)
	AddAll(sum, vectors, members)
}

// AddAll adds the members' vectors to sum, in their order.
func AddAll(sum []float64, vectors [][]float64, members []int) {
	for ; len(members) >= 4; members = members[4:] {
		addFour(sum, vectors[members[0]], vectors[members[1]], vectors[members[2]], vectors[members[3]])
	}
	for _, i := range members {
		Add(sum, sum, vectors[i])
	}
}

// addFour reads and writes sum once for four vectors.
func addFour(sum, a, b, c, d []float64) {
	if len(a) != len(sum) || len(b) != len(sum) || len(c) != len(sum) || len(d) != len(sum) {
		panic(badLength)
	}

	for s := addFourBlocks(sum, a, b, c, d); s < len(sum); s++ {
		sum[s] = sum[s] + a[s] + b[s] + c[s] + d[s]
	}
}

// WeightedSum sets sum to that of the finite vectors, each times its weight, added in their order.
func WeightedSum(sum []float64, vectors [][]float64, weights []float64) {
	clear(sum)

	var waiting [4][]float64
	var factors [4]float64
	count := 0

	for i, weight := range weights {
		if len(vectors[i]) != len(sum) {
			panic(badLength)
		}
		if weight == 0 {
			continue
		}

		waiting[count] = vectors[i]
		factors[count] = weight
		count++
		if count == len(waiting) {
			done := addFourScaledBlocks(sum, &waiting, &factors)
			addScaled(sum, waiting[:], factors[:], done)
			count = 0
		}
	}
	addScaled(sum, waiting[:count], factors[:], 0)
}

func addScaled(sum []float64, vectors [][]float64, factors []float64, from int) {
	for k, vector := range vectors {
		floats.AddScaled(sum[from:], factors[k], vector[from:])
	}
}
