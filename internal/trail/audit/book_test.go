package audit

import (
	"fmt"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

func nestedBook() *sdk.Book {
	return &sdk.Book{
		Players: []string{"a", "b", "c", "d"},
		Groups:  []sdk.Group{{Name: "top", Players: []int{0, 1, 2}}},
		Tree: []sdk.Node{
			{Name: "top", Players: []int{0, 1, 2}},
			{Name: "x", Parent: "top", Players: []int{0}},
			{Name: "y", Parent: "top", Players: []int{1, 2}},
		},
	}
}

func TestAStoredTreeMustBeOne(t *testing.T) {
	if !isWellFormed(nestedBook()) {
		t.Fatal("a tree is refused")
	}

	for name, damage := range map[string]func(*sdk.Book){
		"no such player":      func(b *sdk.Book) { b.Tree[2].Players = []int{4} },
		"a negative one":      func(b *sdk.Book) { b.Tree[2].Players = []int{-1} },
		"no player":           func(b *sdk.Book) { b.Tree[2].Players = nil },
		"one twice":           func(b *sdk.Book) { b.Tree[2].Players = []int{1, 1} },
		"out of order":        func(b *sdk.Book) { b.Tree[2].Players = []int{2, 1} },
		"one of a sibling":    func(b *sdk.Book) { b.Tree[2].Players = []int{0, 1} },
		"one outside":         func(b *sdk.Book) { b.Tree[2].Players = []int{3} },
		"a cycle":             func(b *sdk.Book) { b.Tree[0].Parent = "x" },
		"a name twice":        func(b *sdk.Book) { b.Tree[2].Name = "x" },
		"no name":             func(b *sdk.Book) { b.Tree[2].Name = "" },
		"other outermost one": func(b *sdk.Book) { b.Groups[0].Players = []int{0} },
		"too deep": func(b *sdk.Book) {
			for k := range limits.TreeDepth - 1 {
				parent := b.Tree[len(b.Tree)-1].Name
				b.Tree = append(b.Tree, sdk.Node{Name: fmt.Sprint(k), Parent: parent, Players: []int{1}})
			}
		},
	} {
		book := nestedBook()
		damage(book)
		if isWellFormed(book) {
			t.Errorf("%s passes", name)
		}
	}
}
