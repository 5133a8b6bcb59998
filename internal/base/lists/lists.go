// Package lists holds the few helpers for slices that the standard library lacks.
package lists

import (
	"math"
	"slices"
)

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

// Integers converts between lists of integer types.
func Integers[To, From integer](from []From) []To {
	return Map(from, func(v From) To { return To(v) })
}

// Strings converts between lists of string types.
func Strings[To, From ~string](from []From) []To {
	return Map(from, func(v From) To { return To(v) })
}

// Largest returns the largest absolute value, or NaN if there is one.
func Largest(values []float64) float64 {
	// Without its sign a float orders like its bits, and NaN comes after infinity.
	// Four maxima let the processor compare four values at a time.
	size := func(value float64) uint64 { return math.Float64bits(value) << 1 }
	var first, second, third, fourth uint64

	whole := len(values) &^ 3
	for at := 0; at < whole; at += 4 {
		block := (*[4]float64)(values[at : at+4])
		first = max(first, size(block[0]))
		second = max(second, size(block[1]))
		third = max(third, size(block[2]))
		fourth = max(fourth, size(block[3]))
	}
	for _, last := range values[whole:] {
		first = max(first, size(last))
	}

	return math.Float64frombits(max(first, second, third, fourth) >> 1)
}

// Set returns a map in which the words are true.
func Set(words ...string) map[string]bool {
	set := make(map[string]bool, len(words))
	for _, word := range words {
		set[word] = true
	}
	return set
}

// Picker returns a function that takes the values at some rows, without a copy where they stand side by side.
func Picker[Value any](rows []int) func([]Value) []Value {
	first, end := rows[0], rows[len(rows)-1]+1
	if end-first == len(rows) && slices.IsSorted(rows) {
		return func(values []Value) []Value { return values[first:end:end] }
	}
	return func(values []Value) []Value { return Map(rows, func(row int) Value { return values[row] }) }
}
