package sdk

import (
	"errors"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Scenarios is what lies behind a game: the losses that its measure sees. Games share it, so do not change it.
type Scenarios struct {
	Losses        [][]float64 // by player, then scenario; loss is positive
	Probabilities []float64   // positive, and they sum to 1
}

// Scenarios returns the players' losses. Declare NeedsScenarios to use it.
func (g *Game) Scenarios() (*Scenarios, error) {
	if g.scenarios == nil {
		return nil, errors.New("the runner sent no scenarios: declare NeedsScenarios, or upgrade the runner")
	}
	return g.scenarios, nil
}

func decodeScenarios(request *wire.Packet, from *protocol.Game) *Scenarios {
	if len(from.GetLosses()) == 0 {
		return nil
	}
	return &Scenarios{Losses: request.Arrays(from.GetLosses()), Probabilities: request.Array(from.GetProbabilities())}
}
