package engine

import (
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func TestEachGameBringsTheScenariosOfItsOwnBook(t *testing.T) {
	plan := &Plan{}
	equal := plan.Open(&sdk.Book{Losses: [][]float64{{1, 2}}})
	weighted := plan.Open(&sdk.Book{Losses: [][]float64{{3, 4, 5}}, Probabilities: []float64{0.25, 0, 0.75}})

	encoded := []*protocol.Game{{}, {}, {}}
	request := wire.NewPacket()
	request.Body = &protocol.Message_Allocate{Allocate: &protocol.Allocate{Games: encoded}}
	attachScenarios(request, []*Game{{session: equal}, {session: weighted}, {session: equal}})

	for i, want := range [][][]float64{{{1, 2}, {0.5, 0.5}}, {{3, 5}, {0.25, 0.75}}, {{1, 2}, {0.5, 0.5}}} {
		got := append(request.Arrays(encoded[i].GetLosses()), request.Array(encoded[i].GetProbabilities()))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("game %d has the losses and probabilities %v, want %v", i, got, want)
		}
	}
	if encoded[2].GetLosses()[0] != encoded[0].GetLosses()[0] {
		t.Error("one book was attached twice")
	}
}
