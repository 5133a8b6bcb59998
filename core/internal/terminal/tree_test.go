package terminal

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// bank has two divisions of two desks, each with so many books, whose names start alike.
func bank(prefix string, books, rules int) *sdk.Result {
	result := &sdk.Result{Pipeline: "bank", Tree: map[string]*string{}}
	capital := map[string]float64{}
	groups := map[string]float64{}
	for k := range 4 * books {
		book := fmt.Sprint(prefix, k)
		desk := fmt.Sprint("desk", k/books)
		division := fmt.Sprint("division", k/books/2)

		result.Players = append(result.Players, book)
		result.Tree[book] = &desk
		result.Tree[desk] = &division
		capital[book] = 10_000
		groups[desk] += 10_000
		groups[division] += 10_000
	}

	result.Measures = []sdk.MeasureResult{{ID: "es", Standalone: capital, GroupStandalone: groups}}
	for k := range rules {
		result.Allocations = append(result.Allocations, sdk.AllocationResult{
			Measure: "es", Allocator: fmt.Sprint("rule", k), Status: sdk.StatusOK, Capital: capital, Groups: groups,
		})
	}
	return result
}

func drawnOn(screen Screen, result *sdk.Result) string {
	return drawn(func(w io.Writer) { Result(w, result, warnings.Policy{}, screen) })
}

func TestAFoldedTreeShowsItsBreachAndItsUndercut(t *testing.T) {
	result := bank("book", 3, 1)
	result.Breaches = []sdk.Breach{{Measure: "es", Player: new("book4"), Value: 10_000, Max: 5}}
	result.Allocations[0].InCore = new(false)
	result.Allocations[0].Undercut = &sdk.Undercut{Players: result.Players[5:], Amount: 70}

	const want = `
│ division0        │      60,000 │  60,000 │
│ ├ desk0 [3]      │      30,000 │  30,000 │
│ └ desk1          │      30,000 │  30,000 │
│   ├ book4        │    ! 10,000 │  10,000 │
│   └ … 2 more     │             │         │
│ division1        │      60,000 │  60,000 │
│ ├ desk2 [3]      │      30,000 │  30,000 │
│ └ desk3 [3]      │      30,000 │  30,000 │
`
	got := drawnOn(Screen{Depth: 2}, result)
	if !strings.Contains(got, want) {
		t.Errorf("got\n%s", got)
	}
	expectInOrder(t, got, "Depth 2 of 3", "{book5, division1} pays 70 more", "stand-alone risk of book4 is 10,000")
}

func TestTheDepthFitsTheScreen(t *testing.T) {
	for _, c := range []struct {
		screen    Screen
		books     int
		hasLeaves bool
	}{
		{Screen{}, 8, true},
		{Screen{Lines: 24}, 8, true},
		{Screen{}, 10, false},
		{Screen{Lines: 70}, 10, true},
		{Screen{Depth: FullDepth}, 50, true},
	} {
		got := drawnOn(c.screen, bank("book", c.books, 1))
		if strings.Contains(got, "book0") != c.hasLeaves || strings.Contains(got, "--depth") == c.hasLeaves {
			t.Errorf("%+v:\n%s", c, got)
		}
	}
}

func TestNothingIsWiderThanTheScreen(t *testing.T) {
	for _, prefix := range []string{"book", strings.Repeat("long", 60), strings.Repeat("株式", 30), "\x1b[2J\u202e"} {
		for _, columns := range []int{60, 80, 120} {
			for _, rules := range []int{0, 1, 7} {
				got := drawnOn(Screen{Columns: columns}, bank(prefix, 3, rules))
				for line := range strings.SplitSeq(got, "\n") {
					if widthOf(line) > columns || strings.ContainsAny(line, "\x1b\u202e") {
						t.Fatalf("at %d columns:\n%s", columns, got)
					}
				}

				if strings.Count(got, " rule") != rules {
					t.Errorf("a rule is lost, or repeated:\n%s", got)
				}
				expectInOrder(t, got, "desk3", "9 10,000", "10 10,000", "11 10,000") // the names' ends
			}
		}
	}
}
