package corelp

import (
	"slices"
	"testing"
)

func TestSpan(t *testing.T) {
	for name, c := range map[string]struct{ added, want []int }{
		"nothing":                 {nil, []int{0}},
		"a difference":            {[]int{0b1111, 0b0011}, []int{0, 0b0011, 0b1100, 0b1111}},
		"overlaps leave no other": {[]int{0b0011, 0b0110}, []int{0, 0b0011, 0b0110}},
		"three pairs of three":    {[]int{0b0011, 0b0110, 0b0101}, []int{0, 1, 2, 3, 4, 5, 6, 7}},
	} {
		s := newSpan(4)
		for _, coalition := range c.added {
			if !s.add(membersOf(coalition)) || s.add(membersOf(coalition)) {
				t.Errorf("%s: %b must extend the span once", name, coalition)
			}
		}

		inSpan := s.normal().membership()
		for coalition := range 16 {
			if got := inSpan(coalition); got != slices.Contains(c.want, coalition) {
				t.Errorf("%s: %b is in the span: %v", name, coalition, got)
			}
		}
	}
}
