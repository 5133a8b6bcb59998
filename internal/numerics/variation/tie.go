// Package variation tells how much losses vary from how much they round. Both are measured apart from
// the losses' level, so that a large sure loss neither hides nor blurs a small risk.
package variation

import "github.com/riskpipe/riskpipe/internal/numerics/vectors"

const (
	// Tolerance is the part of a loss's variation that is put down to rounding.
	Tolerance = 1e-12
	epsilon   = 0x1p-52
)

// Tie returns by how much one player's losses can set apart two sums, over so many players, that
// are equal but for rounding. Their level counts only for the last bits that reading and adding lose.
func Tie(losses []float64, players int) float64 {
	least, most := vectors.Range(losses)
	size := max(most, -least)
	lastBits := float64(max(players, 8)) * epsilon * size
	return min(Tolerance*size, Tolerance*(most-least)+lastBits)
}
