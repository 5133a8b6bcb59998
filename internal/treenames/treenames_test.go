package treenames

import (
	"maps"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestNoTwoNodesOfATreeShareAName(t *testing.T) {
	book := &sdk.Book{
		Players: []string{"a", "b", "b (group)", "c"},
		Groups: []sdk.Group{
			{Name: "a", Players: []int{0}}, {Name: "a (group)", Players: []int{1}},
			{Name: "b (group)", Players: []int{2}}, {Name: "b", Players: []int{3}},
		},
	}

	want := map[string]string{
		"a": "a (group) (group)", "a (group)": "a (group)",
		"b": "b (group) (group)", "b (group)": "b (group) (group) (group)",
	}
	if got := InBook(book); !maps.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	parents := Parents(book)
	if len(parents) != 8 || *parents["a"] != want["a"] || *parents["b"] != want["a (group)"] {
		t.Errorf("the tree has %d nodes, with a in %q and b in %q", len(parents), *parents["a"], *parents["b"])
	}
}
