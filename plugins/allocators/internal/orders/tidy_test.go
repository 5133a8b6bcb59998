package orders

import (
	"slices"
	"testing"
)

func TestTidy(t *testing.T) {
	got := Tidy([]float64{1e-9, -1e-9, 1e-7, -5}, 1e6)
	if want := []float64{0, 0, 1e-7, -5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
