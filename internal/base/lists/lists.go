// Package lists holds the few helpers for slices that the standard library lacks.
package lists

import "slices"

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
