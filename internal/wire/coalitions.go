package wire

import "math/bits"

// coalitionBytes is the size of one coalition's bit set.
func coalitionBytes(players int) int { return (players + 7) / 8 }

// PackCoalitions encodes lists of players as the bit sets of a Coalitions query.
func PackCoalitions(coalitions [][]int, players int) []byte {
	width := coalitionBytes(players)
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
	width := coalitionBytes(players)
	coalitions := make([][]int, len(packed)/width)

	for k := range coalitions {
		coalitions[k] = membersOf(packed[k*width:(k+1)*width], players)
	}
	return coalitions
}

// membersOf lists the players in one bit set. Bits past the last player are padding.
func membersOf(set []byte, players int) []int {
	var members []int
	for at, eight := range set {
		for ; eight != 0; eight &= eight - 1 {
			if player := 8*at + bits.TrailingZeros8(eight); player < players {
				members = append(members, player)
			}
		}
	}
	return members
}
