// Package squareroot is the measure square-root.
package squareroot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
	"github.com/riskpipe/riskpipe/plugins/internal/correlation"
)

// Plugin is the measure square-root.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "square-root", Version: version.Number,
	Summary:  "The players' amounts s, aggregated as √(sᵀCs) with a correlation matrix C, as in Solvency II.",
	Doc:      "The matrix is matched to the players by name, and must be positive semi-definite.",
	Examples: []string{`{"players": ["a", "b", "c", "d", "e", "f"], "correlation": 0.25}`},
}, options{})

type options struct {
	Players     []string           `json:"players" required:"true" doc:"The names of the matrix's rows, in their order."`
	Correlation correlation.Matrix `json:"correlation" required:"true" doc:"A matrix as a list of rows, or one number for every pair."`
}

func (o options) Validate() error {
	if len(o.Players) == 0 {
		return sdk.BadOption("players", "players is empty; name each row of the correlation matrix")
	}
	for i, player := range o.Players {
		if slices.Contains(o.Players[:i], player) {
			return sdk.BadOption("players", "%q is listed twice; name each row of the correlation matrix once", player)
		}
	}

	_, err := o.Correlation.Factor("player", o.Players)
	return err
}

func (options) Traits() sdk.MeasureTraits {
	return sdk.MeasureTraits{
		Book:     sdk.AmountsBook,
		NoUnions: true, // a sum of amounts has no row in the matrix
		Claims:   []sdk.Property{sdk.Homogeneous, sdk.Convex, sdk.Subadditive},
	}
}

// A player's vector is the size of its amount, which tells rounding from risk, and then
// its amount times its row of the matrix's factor. A coalition costs the length of the rest.
const (
	sizeAt = iota
	factorsAt
)

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	factor, err := o.Correlation.Factor("player", o.Players)
	if err != nil {
		return sdk.Model{}, err
	}

	vectors := lists.Map(book.Players, func(string) []float64 { return make([]float64, factorsAt+len(factor)) })
	parts := o.partsOf(book)
	for _, part := range parts {
		row := slices.Index(o.Players, part.Instrument)
		if row < 0 {
			return sdk.Model{}, sdk.BadOption("players", "the player %q has no row in the correlation matrix; %s",
				part.Instrument, suggest.Hint(part.Instrument, o.Players))
		}

		vector := vectors[slices.Index(book.Players, part.Player)]
		vector[sizeAt] += math.Abs(part.Amount)
		floats.AddScaled(vector[factorsAt:], part.Amount, factor[row])
	}

	given := lists.Map(parts, func(part sdk.Holding) string { return part.Instrument })
	return sdk.Model{Vectors: vectors, Risk: risk, Gradient: gradient, Warnings: o.absences(given)}, nil
}

// partsOf returns the amounts as they were given, each with the name of its row as the
// instrument. Under a level, a player of the book holds those of a whole group.
func (o options) partsOf(book *sdk.Book) []sdk.Holding {
	if len(book.Holdings) > 0 {
		return o.byGroupRows(book.Holdings)
	}

	parts := make([]sdk.Holding, len(book.Players))
	for i, player := range book.Players {
		parts[i] = sdk.Holding{Player: player, Instrument: player, Amount: book.Amounts[i]}
	}
	return parts
}

// byGroupRows gives the members of a group its row, where the matrix has that and none of theirs.
func (o options) byGroupRows(members []sdk.Holding) []sdk.Holding {
	hasMemberRow := map[string]bool{}
	for _, member := range members {
		if slices.Contains(o.Players, member.Instrument) {
			hasMemberRow[member.Player] = true
		}
	}

	return lists.Map(members, func(member sdk.Holding) sdk.Holding {
		if !hasMemberRow[member.Player] && slices.Contains(o.Players, member.Player) {
			member.Instrument = member.Player
		}
		return member
	})
}

// absences warns of the rows of the matrix that the book has no player for.
func (o options) absences(players []string) []sdk.Warning {
	const mostNamed = 5
	absent := slices.DeleteFunc(slices.Clone(o.Players), func(row string) bool { return slices.Contains(players, row) })
	if len(absent) == 0 {
		return nil
	}

	return []sdk.Warning{sdk.Warnf("no-amount",
		"the correlation matrix lists %s, with no amount, and 0 was taken; if that is meant, give an amount of 0",
		phrase.List(absent, mostNamed))}
}

// risk is 0 where only rounding keeps amounts from cancelling.
func risk(sum []float64) float64 {
	length := variation.Deviation(sum[factorsAt:])
	if length <= variation.Tolerance*math.Abs(sum[sizeAt]) {
		return 0
	}
	return length
}

func gradient(sum []float64, _ float64) ([]float64, []sdk.Warning) {
	slopes := make([]float64, len(sum))
	length := risk(sum)
	if length == 0 {
		return slopes, []sdk.Warning{sdk.Warnf("not-differentiable",
			"the amounts aggregate to 0, where the square root has no gradient; 0 was taken for it")}
	}

	for k := factorsAt; k < len(sum); k++ {
		slopes[k] = sum[k] / length
	}
	return slopes, nil
}
