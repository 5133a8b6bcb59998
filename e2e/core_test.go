package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

const (
	worstLossMeasure = "measures: [{plugin: max-loss}]"
	eulerAndPlain    = "allocators: [{plugin: aumann-shapley}, {plugin: proportional}]"
)

// firm is the losses of desks d0, d1 and so on.
type firm [][]float64

func drawnFirm(players, scenarios int) firm {
	return testbook.Losses(rand.New(rand.NewPCG(1, 1)), testbook.Desks, players, scenarios)
}

// sources writes the firm's file, and returns the key that reads it.
func (losses firm) sources(f *folder) string {
	lines := make([]string, 1+len(losses[0]))
	for i, own := range losses {
		lines[0] += fmt.Sprint(",d", i)
		for s, loss := range own {
			lines[1+s] += fmt.Sprint(",", loss)
		}
	}

	for k := range lines {
		lines[k] = lines[k][1:]
	}
	f.write("losses.csv", strings.Join(lines, "\n")+"\n")
	return "sources: [{plugin: csv, with: {kind: losses, path: losses.csv}}]"
}

// gain is what some desks save against their worst loss.
func (losses firm) gain(members []string, capital map[string]float64) float64 {
	sum := make([]float64, len(losses[0]))
	for i, own := range losses {
		if name := fmt.Sprint("d", i); slices.Contains(members, name) {
			for s, loss := range own {
				sum[s] += loss - capital[name]
			}
		}
	}
	return slices.Max(sum)
}

// coreVerdict sums up an allocation's check.
func coreVerdict(a sdk.AllocationResult) string {
	inCore, _ := json.Marshal(a.InCore)
	if a.CoreEvidence == nil {
		return string(inCore)
	}
	return fmt.Sprintf("%s by %s", inCore, a.CoreEvidence.Kind)
}

func (f *folder) verdictsAre(result *sdk.Result, want ...string) {
	f.Helper()
	for k, allocation := range result.Allocations {
		if got := coreVerdict(allocation); got != want[k] {
			f.Fatalf("%s is in the core: %s, want %s", allocation.Allocator, got, want[k])
		}
	}
}

func TestTheCoreOfALargeFirm(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	losses := drawnFirm(36, 100)
	sources := losses.sources(f)

	f.pipeline(sources, worstLossMeasure, eulerAndPlain, trailSink)
	quick := f.run()
	f.verdictsAre(quick, "true by gradient", "false by search")
	f.exits(0, "audit", "replay", quick.RunID, "--db", "audit.db")

	plain := quick.Allocations[1]
	f.near("the undercut", plain.Undercut.Amount, -losses.gain(plain.Undercut.Players, plain.Capital))
	if empty := quick.Measures[0].CoreEmpty; empty == nil || *empty {
		t.Error("the core is not known to have a point")
	}

	f.pipeline(sources, worstLossMeasure, eulerAndPlain, "diagnostics: full")
	thorough := f.run()
	f.verdictsAre(thorough, "true by gradient", "false by bound")

	worst := thorough.Allocations[1].Undercut.Amount
	if most := *plain.CoreEvidence.MostUndercut; plain.Undercut.Amount < 0.9*worst || most < worst-1e-9 {
		t.Errorf("found %v and allowed %v, where the worst is %v", plain.Undercut.Amount, most, worst)
	}

	f.pipeline(sources, worstLossMeasure, eulerAndPlain, `diagnostics: "off"`)
	f.verdictsAre(f.run(), "null", "null")
}

func TestAThirdPartysClaimsAndTheCore(t *testing.T) {
	t.Parallel()

	// Each desk loses in a scenario of its own, so the worst loss has a kink wherever weights are equal.
	apart := make(firm, 30)
	for i := range apart {
		apart[i] = make([]float64, len(apart))
		apart[i][i] = 1
	}
	sure := firm(slices.Repeat([][]float64{{1, 1}}, 30))

	for name, c := range map[string]struct {
		losses              firm
		mode, want, warning string
	}{
		"a true claim":                 {drawnFirm(30, 100), "coherent", "true by gradient", ""},
		"no claim":                     {drawnFirm(30, 100), "fine", "null by search", ""},
		"a false claim":                {drawnFirm(30, 100), "boastful", "false by search", "false-claim"},
		"differences at a kink":        {apart, "coherent", "true by bound", ""},
		"a coalition that has no cost": {sure, "picky", "null", "not-checked"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.pipeline(c.losses.sources(f), "measures: [{plugin: faulty, with: {mode: "+c.mode+"}}]",
				"allocators: [{plugin: aumann-shapley}]")

			result := f.run()
			f.verdictsAre(result, c.want)
			f.contains(warningCodes(result), c.warning)
			if hasCore := result.Measures[0].CoreEmpty != nil; hasCore != (c.mode == "coherent") {
				t.Errorf("the core is known to have a point: %v", hasCore)
			}
		})
	}
}

type certificate struct {
	Kind   string
	Levels []struct {
		Gain       float64
		Coalitions [][]string
	}
}

// certified checks the gain of each coalition in an allocation's certificate.
func (f *folder) certified(losses firm, allocation sdk.AllocationResult, kind string) {
	f.Helper()

	var details struct{ Certificate certificate }
	f.must(json.Unmarshal(allocation.Details, &details))
	if details.Certificate.Kind != kind || len(allocation.Warnings) > 0 {
		f.Fatalf("%s has the proof %q and %v", allocation.Allocator, details.Certificate.Kind, allocation.Warnings)
	}

	for _, level := range details.Certificate.Levels {
		for _, members := range level.Coalitions {
			f.near("a certified gain", losses.gain(members, allocation.Capital), level.Gain)
		}
	}
}

func TestACoreOfOnePointIsEulers(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	losses := drawnFirm(50, 100)
	f.pipeline(losses.sources(f), worstLossMeasure,
		"allocators: [{plugin: aumann-shapley}, {plugin: nucleolus}, {plugin: lorenz}]")

	result := f.run()
	f.verdictsAre(result, "true by gradient", "true by gradient", "true by gradient")
	for _, allocation := range result.Allocations[1:] {
		f.certified(losses, allocation, "single-point")
		for player, share := range result.Allocations[0].Capital {
			f.near(player, allocation.Capital[player], share)
		}
	}
}

func TestACoreWithRoomPastTheTable(t *testing.T) {
	t.Parallel()
	f := newFolder(t)

	// Three desks share a runway, as in the airport game. The others lose the same in any event.
	losses := firm{{6, 0, 0}, {0, 12, 0}, {0, 0, 24}}
	for i := range 27 {
		losses = append(losses, slices.Repeat([]float64{float64(i) / 8}, 3))
	}
	f.pipeline(losses.sources(f), worstLossMeasure, "allocators: [{plugin: nucleolus}, {plugin: lorenz}]")

	for k, allocation := range f.run().Allocations {
		f.certified(losses, allocation, "branch-and-bound")
		for i, want := range [][]float64{{3, 4.5, 16.5, 0, 0.125}, {6, 6, 12, 0, 0.125}}[k] {
			if got := allocation.Capital[fmt.Sprint("d", i)]; !(math.Abs(got-want) < 1e-7) {
				t.Errorf("%s charges desk %d %v, want %v", allocation.Allocator, i, got, want)
			}
		}
		f.contains(coreVerdict(allocation), "true")
	}
}

func TestWithoutAProofThereIsNoAnswer(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	sources := drawnFirm(30, 100).sources(f)

	for _, rule := range []string{"nucleolus", "lorenz"} {
		for measure, reason := range map[string]string{
			"{plugin: var, with: {confidence: 0.9}}":   "does not claim",
			"{plugin: faulty, with: {mode: boastful}}": "is not homogeneous and subadditive",
		} {
			f.pipeline(sources, list("measures", measure), list("allocators", "{plugin: "+rule+"}"))
			f.fails(2, "run p.yaml", "30 players", "level", "aumann-shapley", reason)
		}
	}
}

func TestTheMeasureThatNoProofCanServeIsRefusedFirstAndByName(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	measures := list("measures", "{plugin: faulty, with: {mode: boastful}}", "{plugin: var, with: {confidence: 0.9}}")

	f.pipeline(drawnFirm(30, 100).sources(f), measures, list("allocators", "{plugin: nucleolus}"))
	f.fails(2, "run p.yaml", `measure "var" does not claim`)
}

func TestAStudyNeedsTheTable(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.pipeline(drawnFirm(29, 10).sources(f), worstLossMeasure, eulerAndPlain)
	f.fails(2, "study p.yaml --trials 2", "28 players, not 29")
}
