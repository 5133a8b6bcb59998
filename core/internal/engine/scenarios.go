package engine

import (
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// attachScenarios gives each game of an Allocate request the scenarios of its own book. A book travels once.
func attachScenarios(request *wire.Packet, games []*Game) {
	attached := map[*sdk.Book]*protocol.Game{}
	for i, encoded := range request.GetAllocate().GetGames() {
		book := games[i].session.book
		if earlier := attached[book]; earlier != nil {
			encoded.Losses = earlier.GetLosses()
			encoded.Probabilities = earlier.GetProbabilities()
			continue
		}

		encoded.Losses = request.AddAll(book.Losses)
		encoded.Probabilities = request.Add(book.Likelihoods())
		attached[book] = encoded
	}
}
