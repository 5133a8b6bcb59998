package wire

// Map converts each element of a slice. An empty slice gives nil.
func Map[From, To any](from []From, convert func(From) To) []To {
	if len(from) == 0 {
		return nil
	}
	to := make([]To, len(from))
	for i, element := range from {
		to[i] = convert(element)
	}
	return to
}

type integer interface{ ~int | ~int64 | ~uint32 }

// Integers converts between the protocol's integer lists and Go's.
func Integers[To, From integer](from []From) []To {
	return Map(from, func(v From) To { return To(v) })
}

// Strings converts between lists of string types.
func Strings[To, From ~string](from []From) []To {
	return Map(from, func(v From) To { return To(v) })
}

// PackCoalitions encodes lists of players as the bit sets of a Coalitions query.
func PackCoalitions(coalitions [][]int, players int) []byte {
	width := (players + 7) / 8
	packed := make([]byte, width*len(coalitions))
	for k, members := range coalitions {
		for _, i := range members {
			packed[k*width+i/8] |= 1 << (i % 8)
		}
	}
	return packed
}

// UnpackCoalitions reverses PackCoalitions.
func UnpackCoalitions(packed []byte, players int) [][]int {
	width := (players + 7) / 8
	coalitions := make([][]int, len(packed)/width)
	for k := range coalitions {
		for i := range players {
			if packed[k*width+i/8]>>(i%8)&1 == 1 {
				coalitions[k] = append(coalitions[k], i)
			}
		}
	}
	return coalitions
}
