package vectors

import "gonum.org/v1/gonum/floats"

// Where more than one weight in sparseFrom is not zero, reading whole vectors is quicker than picking from them.
const sparseFrom = 16

// Dots returns the dot product of weights with each vector, all of them finite. A tail's weights are mostly zero,
// and then only the rest of each vector is read.
func Dots(weights []float64, vectors [][]float64) []float64 {
	dots := make([]float64, len(vectors))
	places, isSparse := placesOf(weights)
	if !isSparse {
		AddDots(dots, weights, vectors)
		return dots
	}

	for i, vector := range vectors {
		dots[i] = dotAt(places, weights, vector)
	}
	return dots
}

// AddDots adds to each of sums the dot product of weights with that one of the vectors.
func AddDots(sums, weights []float64, vectors [][]float64) {
	next := 0
	for next+4 <= len(vectors) && addFourDots(sums[next:], weights, (*[4][]float64)(vectors[next:])) {
		next += 4
	}
	for i := next; i < len(vectors); i++ {
		sums[i] += floats.Dot(weights, vectors[i])
	}
}

// addFourDots does nothing, and says so, where there is no assembly. It adds in the order of dotAt.
func addFourDots(sums, weights []float64, four *[4][]float64) bool {
	for _, vector := range four {
		if len(vector) != len(weights) {
			panic(badLength)
		}
	}

	var lanes [4][4]float64
	done := dotFourBlocks(weights, four, &lanes)
	if done == 0 {
		return false
	}

	for i, vector := range four {
		for s := done; s < len(weights); s++ {
			lanes[i][0] += float64(weights[s] * vector[s])
		}
		sums[i] += sumOfLanes(&lanes[i])
	}
	return true
}

// placesOf returns where weights is not zero, if that is seldom.
func placesOf(weights []float64) (places []int, isSparse bool) {
	for s, weight := range weights {
		if weight == 0 {
			continue
		}
		if len(places) >= len(weights)/sparseFrom {
			return nil, false
		}
		places = append(places, s)
	}
	return places, true
}

// dotAt adds in the order of gonum's kernel for amd64: in four lanes, with what is left over in the first.
func dotAt(places []int, weights, vector []float64) float64 {
	if len(vector) != len(weights) {
		panic(badLength)
	}

	var lanes [4]float64
	inLanes := len(weights) &^ 3
	for _, s := range places {
		lane := s & 3
		if s >= inLanes {
			lane = 0
		}
		lanes[lane] += float64(weights[s] * vector[s]) // the conversion forbids a fused multiply-add
	}
	return sumOfLanes(&lanes)
}

func sumOfLanes(lanes *[4]float64) float64 { return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) }
