package correlation

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestImpossibleCorrelationsAreRefused(t *testing.T) {
	for written, says := range map[string]string{
		"[[1, 0], [0, 1]]":                      "3 rows of 3 numbers",
		"[[1, 0, 0], [0, 1, 0]]":                "3 rows of 3 numbers",
		"[[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]":   "of B with itself is 0.9",
		"[[1, 0, 0.2], [0, 1, 0], [0.3, 0, 1]]": "0.2 and 0.3 for A and C",
		"1.5":                                   "of A and B is 1.5",
		"-0.6":                                  "smallest eigenvalue is -0.2", // 1 + 2ρ
	} {
		var c Matrix
		if err := json.Unmarshal([]byte(written), &c); err != nil {
			t.Fatal(err)
		}

		_, err := c.Factor("instrument", []string{"A", "B", "C"})
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", written, err, says)
		}
	}
}

// randomCorrelation is the cosines between n random vectors, which is singular if they have fewer than n dimensions.
func randomCorrelation(random *rand.Rand, n, dimensions int) [][]float64 {
	vectors := make([][]float64, n)
	for i := range vectors {
		for range dimensions {
			vectors[i] = append(vectors[i], random.NormFloat64())
		}
		floats.Scale(1/floats.Norm(vectors[i], 2), vectors[i])
	}

	rows := make([][]float64, n)
	for i := range rows {
		for _, other := range vectors {
			rows[i] = append(rows[i], floats.Dot(vectors[i], other))
		}
	}
	return rows
}

func TestTheFactorMultipliesBackToTheMatrix(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := 1 + random.IntN(7)
		rows := randomCorrelation(random, n, 1+random.IntN(9))

		factor, err := Matrix{rows: rows}.Factor("instrument", make([]string, n))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}

		for i, row := range rows {
			for j, want := range row {
				if got := floats.Dot(factor[i], factor[j]); !(math.Abs(got-want) < 1e-11) {
					t.Fatalf("seed %d: entry %d, %d is %v, want %v", seed, i, j, got, want)
				}
			}
		}
	}
}
