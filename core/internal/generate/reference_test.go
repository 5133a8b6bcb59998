package main

import (
	"os"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
)

type loaded struct {
	Loading float64 `json:"loading" doc:"The weight of |loss|."`
}

func (m loaded) Risk(losses, _ []float64) float64 { return m.Loading * losses[0] }

func (m loaded) Traits() sdk.MeasureTraits {
	if m.Loading < 0 {
		return sdk.MeasureTraits{Claims: []sdk.Property{sdk.Homogeneous}}
	}
	return sdk.MeasureTraits{Claims: []sdk.Property{sdk.Monotone, sdk.Homogeneous}, Tail: sdk.Quantile}
}

type plain struct{}

func (plain) Risk(losses, _ []float64) float64 { return losses[0] }

var documented = []sdk.Plugin{
	sdk.NewMeasure(sdk.Info{Name: "plain", Summary: "Has no options."}, plain{}),
	sdk.NewMeasure(sdk.Info{
		Name:     "loaded",
		Summary:  "Loads a loss.",
		Doc:      "Any sign will do.",
		Examples: []string{`{"loading":2}`, `{"loading":-1}`},
	}, loaded{Loading: 1.5}),
}

func TestMain(m *testing.M) {
	host.ServeIfAsked(documented)
	os.Exit(m.Run())
}

func TestTheReference(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts plugin processes")
	}

	page, err := reference(t.Context(), documented)
	if err != nil {
		t.Fatal(err)
	}

	for _, want := range []string{
		"\n## Measures\n\n### `loaded`\n\nLoads a loss. Any sign will do.\n\n| Option | Takes | Default | Meaning |\n",
		`| 1.5 | The weight of \|loss\|. |` + "\n\n### `plain`\n\nHas no options.\n\n## Claimed properties\n",
		"| measure | monotone | translation-invariant | homogeneous | convex | subadditive | additive | tail |\n" +
			"|---|:-:|:-:|:-:|:-:|:-:|:-:|:-:|\n" +
			"| `loaded` loading:2 | ✓ |  | ✓ |  |  |  | quantile |\n" +
			"| `loaded` loading:-1 |  |  | ✓ |  |  |  |  |\n" +
			"| `plain`  |  |  |  |  |  |  |  |\n",
	} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the page lacks:\n%s\nIt is:\n%s", want, page)
		}
	}
}
