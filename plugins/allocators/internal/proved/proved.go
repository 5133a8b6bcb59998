// Package proved takes the rules that choose a point of the core past the table, wherever their answer can be proved.
package proved

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// Doc is what such a rule's description says of its size.
const Doc = "Up to 28 players it needs every coalition. Past that it needs a homogeneous, subadditive measure, " +
	"and answers only with a proof, which is in its details."

const (
	// The budget is this many scenarios evaluated. Asking for an evaluation takes as long as callScenarios do.
	usualWork     = 28_000_000_000
	callScenarios = 5000
	// mostPlayers keeps one linear program, which cannot be stopped halfway, to seconds.
	mostPlayers = 300
)

// Options are those that the rules share.
type Options struct {
	Effort int `json:"effort,omitempty" min:"1" max:"100000" doc:"Past 28 players, try this many times as long for a proof. Default: 1."`
}

// IsNeeded reports whether a game is too large for a table.
func IsNeeded(game *sdk.Game) bool { return len(game.Players) > limits.TablePlayers }

// Prove returns a rule's allocation with its certificate, or refuses the game.
func (o Options) Prove(ctx context.Context, game *sdk.Game, solve corelp.Solver) (sdk.Allocation, error) {
	if !game.Homogeneous || !game.Subadditive || game.NoGradient {
		return sdk.Allocation{}, refuse(game, limits.NoClaim("the measure"))
	}
	if len(game.Players) > mostPlayers {
		return sdk.Allocation{}, refuse(game, fmt.Sprintf("no proof is tried past %d", mostPlayers))
	}

	budget := usualWork / int64(game.ScenarioCount+callScenarios) * int64(cmp.Or(o.Effort, 1))
	searcher := coresearch.New(coresearch.Game{
		Measure:    questions{game},
		Shape:      coresearch.Sublinear,
		Total:      game.Total,
		Standalone: game.Standalone,
		Scale:      max(game.Scale, math.SmallestNonzeroFloat64),
	}, budget)

	found, err := corelp.SolveUnlisted(ctx, searcher, solve)
	switch {
	case errors.Is(err, corelp.ErrUnproved):
		const reason = "no proof was found in %d evaluations (the option effort allows more)"
		return sdk.Allocation{}, refuse(game, fmt.Sprintf(reason, searcher.Spent()))
	case errors.Is(err, corelp.ErrRefuted):
		return sdk.Allocation{}, refuse(game, "the measure is not homogeneous and subadditive, as it claims")
	case err != nil:
		return sdk.Allocation{}, err
	}

	details := Details{Certificate: certificateOf(found, game.Players, searcher.Spent())}
	return sdk.Allocation{Capital: found.Capital, Details: details}, nil
}

func refuse(game *sdk.Game, reason string) error {
	return sdk.BadInput("%s", limits.NoProof(len(game.Players), reason))
}

// Details is what the allocation shows of its proof.
type Details struct {
	Certificate Certificate `json:"certificate"`
}

// Certificate has the coalitions that fix an allocation.
type Certificate struct {
	Kind        string  `json:"kind"` // single-point or branch-and-bound
	Levels      []Level `json:"levels"`
	Evaluations int64   `json:"evaluations"`
	Branches    int     `json:"branches"`
}

// Level is coalitions that are held to one gain.
type Level struct {
	Gain       float64    `json:"gain"`
	Coalitions [][]string `json:"coalitions"`
}

func certificateOf(found corelp.Proved, players []string, evaluations int64) Certificate {
	names := func(c coresearch.Coalition) []string {
		return lists.Map(c.Members(), func(i int) string { return players[i] })
	}

	certificate := Certificate{Kind: "branch-and-bound", Evaluations: evaluations, Branches: found.Branches}
	if found.SinglePoint {
		certificate.Kind = "single-point"
	}
	for _, level := range found.Levels {
		certificate.Levels = append(certificate.Levels, Level{level.Gain, lists.Map(level.Coalitions, names)})
	}
	return certificate
}
