package engine

import (
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

var tailKinds = []string{string(sdk.Quantile), string(sdk.TailMean)}

// tail is empty for a kind that only a newer runner knows.
func (s *Step) tail() sdk.TailKind {
	if !slices.Contains(tailKinds, s.traits.GetTail()) {
		return ""
	}
	return sdk.TailKind(s.traits.GetTail())
}

// CheckTail refuses a measure's claim to a tail that can have no meaning.
func CheckTail(traits *protocol.Traits) error {
	tail, confidence := traits.GetTail(), traits.GetConfidence()
	isProbability := confidence > 0 && confidence < 1

	switch book := sdk.BookKind(traits.GetBook()); {
	case !slices.Contains(tailKinds, tail):
		return fmt.Errorf("its traits have the unknown tail %q; %s", tail, suggest.Hint(tail, tailKinds))
	case book != "" && book != sdk.ScenarioBook:
		return fmt.Errorf("its traits say that it is a %s, which needs scenarios, and that it works on %s", tail, book)
	case !isProbability:
		return fmt.Errorf("its traits say that it is a %s at the confidence %g, which is not strictly between 0 and 1",
			tail, confidence)
	}
	return nil
}
