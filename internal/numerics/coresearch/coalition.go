package coresearch

import "strings"

// Coalition has a byte for each player, which is 1 for a member and otherwise 0. It can be a map's key.
type Coalition string

// Of returns the coalition of the given members.
func Of(players int, members ...int) Coalition {
	return Coalition(make([]byte, players)).Flip(members...)
}

// Everyone returns the coalition of all players.
func Everyone(players int) Coalition { return Coalition(strings.Repeat("\x01", players)) }

// Where returns the coalition of the players that pass a test.
func Where(players int, isMember func(player int) bool) Coalition {
	marks := make([]byte, players)
	for i := range marks {
		if isMember(i) {
			marks[i] = 1
		}
	}
	return Coalition(marks)
}

// Has reports whether a player is a member.
func (c Coalition) Has(player int) bool { return c[player] == 1 }

// Flip returns the coalition after each of the players has joined it or, being a member, left.
func (c Coalition) Flip(players ...int) Coalition {
	marks := []byte(c)
	for _, i := range players {
		marks[i] ^= 1
	}
	return Coalition(marks)
}

// Others returns the coalition of those who are no members.
func (c Coalition) Others() Coalition { return Where(len(c), func(i int) bool { return !c.Has(i) }) }

// Size returns the number of members.
func (c Coalition) Size() int { return strings.Count(string(c), "\x01") }

// Members returns the members in order.
func (c Coalition) Members() []int {
	members := make([]int, 0, c.Size())
	for i := range len(c) {
		if c.Has(i) {
			members = append(members, i)
		}
	}
	return members
}

// Sum adds up the members' values.
func (c Coalition) Sum(values []float64) float64 {
	sum := 0.0
	for i := range len(c) {
		sum += float64(c[i]) * values[i]
	}
	return sum
}

// Indicator returns a vector of the given length with 1 for each member.
func (c Coalition) Indicator(length int) []float64 {
	vector := make([]float64, length)
	for i := range len(c) {
		vector[i] = float64(c[i])
	}
	return vector
}

func (c Coalition) isProper() bool {
	size := c.Size()
	return size > 0 && size < len(c)
}

// distance is the number of players that are in only one of two coalitions.
func (c Coalition) distance(other Coalition) int {
	count := 0
	for i := range len(c) {
		count += int(c[i] ^ other[i])
	}
	return count
}
