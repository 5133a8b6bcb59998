// Package vectors makes the plain passes over players' vectors: sums, dot products and ranges.
// Its assembly gives the same bits as its portable code.
package vectors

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

// Sum sets sum to that of the members' vectors, added in their order.
func Sum(sum []float64, vectors [][]float64, members []int) {
	clear(sum)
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
