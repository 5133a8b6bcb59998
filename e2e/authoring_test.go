package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

type checkReport struct {
	Sections []struct {
		Findings []struct{ Check, Outcome, Detail string }
	}
}

func (r checkReport) with(outcome string) (found string) {
	for _, finding := range r.Sections[0].Findings {
		if finding.Outcome == outcome {
			found += finding.Check + ": " + finding.Detail + "\n"
		}
	}
	return found
}

func TestEveryBuiltInPassesItsCheck(t *testing.T) {
	known := map[string]string{"var": "subadditive: losses X", "shapley": "no-undercut: under es", "entropic": "homogeneous", "proportional": "strong-monotonicity",
		"volatility": "translation-invariant", "beta": "riskless-allocation", "nucleolus": "split-indifference"}
	for _, plugin := range decode[[]struct {
		Kind, Name string
		BuiltIn    bool `json:"built_in"`
	}](newFolder(t), 0, "plugin", "list") {
		if !plugin.BuiltIn {
			continue
		}
		t.Run(plugin.Kind+" "+plugin.Name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			report := decode[checkReport](f, 0, "plugin", "check", plugin.Kind, plugin.Name, "--trials", "100")
			f.contains(report.with("refuted"), known[plugin.Name])
			f.contains(report.with("passed"), "handshake", "cancellation")
		})
	}
}

func TestCheckFailsABrokenPlugin(t *testing.T) {
	for arguments, says := range map[string]string{"measure nan": "NaN", "measure crash": "out of cheese", "allocator off": "must add up", "source nan": "NaN", "sink off": "warehouse"} {
		f := newFolder(t)
		kind, mode, _ := strings.Cut(arguments, " ")
		f.contains(decode[checkReport](f, 1, "plugin", "check", kind, "faulty", "--with", "mode="+mode).with("failed"), says)
	}
}

// shell runs commands as a user who has pipeline on the path would.
func (f *folder) shell(commands string) string {
	f.Helper()
	command := exec.Command("bash", "-euo", "pipefail", "-c", commands)
	command.Dir, command.Env = f.dir, append(os.Environ(), "PATH="+binDir+string(os.PathListSeparator)+os.Getenv("PATH"))
	output, err := command.CombinedOutput()
	if err != nil {
		f.Fatalf("%v in:\n%s\n%s", err, commands, output)
	}
	return string(output)
}

func hasPython() bool {
	return os.Getenv("CI") != "" || exec.Command("sh", "-c", "for p in python3 /usr/bin/python3; do $p -c 'import grpc, numpy' && exit; done; false").Run() == nil
}

func TestScaffoldsBuildAndRunOutsideTheCheckout(t *testing.T) {
	for _, choice := range []string{"go source", "go measure", "go allocator", "go sink", "python measure", "python allocator"} {
		t.Run(choice, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			language, kind, _ := strings.Cut(choice, " ")
			if language == "python" && !hasPython() {
				t.Skip("no Python has grpcio and NumPy")
			}
			f.exits(0, "plugin", "new", kind, "house-made", "--dir", "my plugin", "--lang", language, "--sdk-path", checkout)
			f.shell("cd 'my plugin'; make; make test")
			if language == "python" {
				f.exits(0, "plugin", "check", kind, "house-made", "--plugin-dir", "my plugin", "--trials", "30")
			}
			steps := map[string]string{"source": "{plugin: random-firm, with: {players: 13, scenarios: 50}}", "measure": "{plugin: max-loss}",
				"allocator": "{plugin: aumann-shapley}, {plugin: nucleolus}, {plugin: shapley, with: {samples: 9}}"}
			steps[kind] = "{plugin: house-made}"
			f.pipeline(list("sources", steps["source"]), list("measures", steps["measure"]), list("allocators", steps["allocator"]), list("sinks", steps["sink"]))
			if result := f.run("--plugin-dir", "my plugin"); result.Allocations[0].InCore != nil && !*result.Allocations[0].InCore {
				t.Errorf("Euler's allocation of a coherent measure overcharges %v", result.Allocations[0].Undercut)
			}
			f.exits(0, "study", "p.yaml", "--trials", "2", "--plugin-dir", "my plugin")
		})
	}
}

func TestTheTutorial(t *testing.T) {
	t.Parallel()
	f, output := newFolder(t), ""
	for _, block := range codeBlocks(f, "docs/writing-plugins.md", "sh") {
		if hasPython() || !strings.Contains(block, "--lang python") {
			output += f.shell(block)
		}
	}
	for _, block := range codeBlocks(f, "docs/writing-plugins.md", "text") {
		f.contains(output, strings.Split(block, "\n")...)
	}
}
