package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Both are relative to the size of a sum's terms, whose rounding stays when they cancel.
const (
	// cancelled is what may be left of terms that are equal but for rounding. It counts as 0.
	cancelled = 1e-14
	// leastScale keeps the tolerances of a sum's game, which go down to 1e-12 of its scale, above that rounding.
	leastScale = 1e-3
)

// addend is a plugin's game as a term of a sum's.
type addend struct {
	*Game
	weight float64
	// isPrivate says that the sum gives the measure other scenarios than its own step does. What it says of those
	// reaches the reader only through the sum.
	isPrivate bool
}

// Subtracted returns the measures that have a negative weight in a sum.
func (g *Game) Subtracted() []*Step {
	var subtracted []*Step
	for _, term := range g.addends {
		if term.weight < 0 {
			subtracted = append(subtracted, term.Step)
		}
	}
	return subtracted
}

// evaluateSum puts queries to each term of a sum, and adds up the answers. Every kind of answer is linear in the game.
func (g *Game) evaluateSum(ctx context.Context, request *wire.Packet, queries []*protocol.Query) ([]answer, error) {
	byAddend := make([][]answer, len(g.addends))
	for k, term := range g.addends {
		var err error
		byAddend[k], err = term.answerFor(part(ctx, k, len(g.addends)), request, queries)
		if err != nil {
			return nil, err
		}
	}

	sums := make([]answer, len(queries))
	for q := range sums {
		sums[q] = g.addAnswers(lists.Map(byAddend, func(answers []answer) answer { return answers[q] }))

		largest := max(lists.Largest(sums[q].values), lists.Largest(lists.Map(sums[q].gradients, lists.Largest)))
		if math.IsNaN(largest) || largest > largestReply {
			return nil, g.Blame(sdk.BadInput("the sum is past the limit of %g; give smaller weights", largestReply))
		}
	}

	if g.details == nil {
		g.details = json.RawMessage("{}")
		g.adoptWarnings()
	}
	return sums, nil
}

// answerFor takes a range from the term's table, where it holds one. The table was made of the same ranges, so
// the bits do not depend on whether it does.
func (a addend) answerFor(ctx context.Context, request *wire.Packet, queries []*protocol.Query) ([]answer, error) {
	if len(queries) == 1 && queries[0].GetRange() != nil {
		if costs, inTable := wire.LookUp(a.table, queries[0]); inTable {
			return []answer{{values: costs}}, nil
		}
	}
	return a.evaluate(ctx, request.Fork(), queries...)
}

// addAnswers takes each term's answer to one query.
func (g *Game) addAnswers(answers []answer) answer {
	weights := lists.Map(g.addends, func(term addend) float64 { return term.weight })

	sum := answer{values: weightedSum(weights, lists.Map(answers, func(a answer) []float64 { return a.values }))}
	for point := range answers[0].gradients {
		gradients := lists.Map(answers, func(a answer) []float64 { return a.gradients[point] })
		sum.gradients = append(sum.gradients, weightedSum(weights, gradients))
	}

	for _, a := range answers {
		sum.warnings = append(sum.warnings, lists.Map(a.warnings, namingItsPart)...)
	}
	return sum
}

func weightedSum(weights []float64, vectors [][]float64) []float64 {
	sums := memory.Make[float64](len(vectors[0]))
	for i := range sums {
		sum, size := 0.0, 0.0
		for k, vector := range vectors {
			term := float64(weights[k] * vector[i]) // the conversion keeps any processor from fusing it with the sum
			sum += term
			size += math.Abs(term)
		}

		isRounding := math.Abs(sum) < cancelled*size
		if !isRounding {
			sums[i] = sum
		}
	}
	return sums
}

func namingItsPart(warning sdk.Warning) sdk.Warning {
	warning.Message = fmt.Sprintf("in %s, %s", warning.Step, warning.Message)
	return warning
}

// adoptWarnings takes over those that no other measure of the result gives.
func (g *Game) adoptWarnings() {
	for _, term := range g.addends {
		if !term.isPrivate {
			continue
		}
		for _, warning := range term.warnings {
			g.warn(warning.Code, "%s", namingItsPart(warning).Message)
		}
	}
}

// widenScale raises the scale of a sum whose terms nearly cancel.
func (g *Game) widenScale(ctx context.Context) error {
	size := 0.0
	for _, term := range g.addends {
		if term.standalone == nil {
			if err := term.measureFirm(Quiet(ctx)); err != nil {
				return err
			}
		}
		size += math.Abs(term.weight) * max(math.Abs(term.total), lists.Largest(term.standalone))
	}

	g.scale = max(g.scale, leastScale*size)
	return nil
}

// isBuiltIn reports whether all the code behind a measure is the runner's own.
func (g *Game) isBuiltIn() bool {
	if !g.IsSum() {
		return g.plugin.BuiltIn
	}
	return !slices.ContainsFunc(g.addends, func(term addend) bool { return !term.isBuiltIn() })
}

// scenariosPerCost returns how many scenarios the cost of one coalition takes.
func (g *Game) scenariosPerCost() int {
	if !g.IsSum() {
		return g.session.book.Scenarios()
	}

	count := 0
	for _, term := range g.addends {
		count += term.scenariosPerCost()
	}
	return count
}
