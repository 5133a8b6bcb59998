package units

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/testrig"
)

func TestAClusterAddsUpMeasuresOnTheirOwnScenarios(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rows := []string{"date,a,b,c,d,e,f,g,h,i,j,k,l,m"}
	for day := range 20 {
		row := fmt.Sprintf("2024-01-%02d", day+1)
		for range 13 {
			row += fmt.Sprint(",", random.IntN(200)-100)
		}
		rows = append(rows, row)
	}

	const formula = `scenarios: {volatility_decay: 0.9, decay: 0.95}
groups: {desk: [a, b, c]}
measures:
- {plugin: es, with: {confidence: 0.9}, scenarios: {window: 12}}
- {id: base, plugin: es, with: {confidence: 0.9}}
- {id: stressed, sum: {base: 2}, scenarios: {from: 2024-01-01, to: 2024-01-05}}
- {sum: {es: 3, stressed: 1}}`

	for _, rules := range []string{"[{plugin: shapley}]", "[{plugin: owen}]\ndiagnostics: 'off'"} {
		job := testrig.Job(t, testrig.Source("losses", rows...), formula, "allocators: "+rules)
		want, err := testrig.Engine.Run(t.Context(), job)
		testrig.Must(t, err)

		transport := newNearby()
		job.Cluster = NewCluster(transport)
		got, err := testrig.Engine.Run(t.Context(), job)
		testrig.Must(t, err)

		got.RunID = want.RunID
		if asJSON(got) != asJSON(want) || len(transport.sent) < len(want.Measures) || len(want.Warnings) == 0 {
			t.Errorf("%d units give\n%s\nand one machine\n%s", len(transport.sent), asJSON(got), asJSON(want))
		}
	}
}
