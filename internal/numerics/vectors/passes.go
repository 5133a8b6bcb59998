package vectors

// Negate sets each value to 0 minus itself, which leaves no negative zero.
func Negate(values []float64) {
	for s := negateBlocks(values); s < len(values); s++ {
		values[s] = 0 - values[s]
	}
}

// Range returns the least and the largest of some values, none of which is NaN.
func Range(values []float64) (least, most float64) {
	done, least, most := rangeBlocks(values)
	for _, value := range values[done:] {
		if value < least {
			least = value
		}
		if value > most {
			most = value
		}
	}
	return least, most
}

// WeighDistances sets each distance to its weight times (value − origin − offset).
func WeighDistances(distances, weights, values []float64, origin, offset float64) {
	if len(weights) != len(distances) || len(values) != len(distances) {
		panic(badLength)
	}

	for s := weighBlocks(distances, weights, values, origin, offset); s < len(values); s++ {
		distances[s] = weights[s] * (values[s] - origin - offset)
	}
}
