// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

const (
	maxListed   = 24
	maxCompared = 200 // edit distance is quadratic
	typoEdits   = 2   // so many always pass for a slip, and a third of a long name does too
)

// Hint completes a message about an unknown name: "did you mean …?" where one of
// valid is close, and otherwise the nearest name and the choices.
func Hint(name string, valid []string) string {
	if len(valid) == 0 {
		return "there are none to choose from"
	}

	name = strings.ToLower(name[:min(len(name), maxCompared)])
	nearest, edits := nearestTo(name, valid)

	switch {
	case edits <= max(typoEdits, len(name)/3):
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(valid) > maxListed:
		return fmt.Sprintf("the nearest of %d is %q", len(valid), nearest)
	}
	return "choose from " + strings.Join(valid, ", ")
}

// Near returns the candidate that a name may be a slip for, where most names are no slip at all.
func Near(name string, candidates []string) (nearest string, isNear bool) {
	name = strings.ToLower(name[:min(len(name), maxCompared)])
	nearest, edits := nearestTo(name, candidates)
	return nearest, edits <= min(typoEdits, len(name)/3)
}

// nearestTo returns the first of the candidates that are the fewest edits from a name in lower case.
func nearestTo(name string, candidates []string) (nearest string, fewest int) {
	fewest = math.MaxInt
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		edits := levenshtein.ComputeDistance(name, lower)

		isAbbreviation := len(name) >= 3 && strings.HasPrefix(lower, name)
		if isAbbreviation {
			edits = min(edits, typoEdits)
		}
		if edits < fewest {
			nearest, fewest = candidate, edits
		}
	}
	return nearest, fewest
}
