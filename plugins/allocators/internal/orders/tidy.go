package orders

// Tidy zeroes the shares that are only the rounding of a sum over the table, as a dummy player's is.
func Tidy(capital []float64, scale float64) []float64 {
	for i, share := range capital {
		if max(share, -share) < 1e-14*scale {
			capital[i] = 0
		}
	}
	return capital
}
