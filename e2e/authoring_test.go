package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/internal/base/pythontest"
)

type checkReport struct {
	Sections []struct {
		Findings []struct{ Check, Outcome, Detail string }
	}
}

// with lists the findings of the first section that have an outcome.
func (r checkReport) with(outcome string) (found string) {
	for _, finding := range r.Sections[0].Findings {
		if finding.Outcome == outcome {
			found += finding.Check + ": " + finding.Detail + "\n"
		}
	}
	return found
}

func TestEveryBuiltInPassesItsCheck(t *testing.T) {
	knownFaults := map[string]string{
		"var":          "subadditive: losses X",
		"shapley":      "no-undercut: under es",
		"entropic":     "homogeneous",
		"proportional": "strong-monotonicity",
		"volatility":   "translation-invariant",
		"beta":         "riskless-allocation",
		"nucleolus":    "split-indifference",
	}
	type listed struct {
		Kind, Name string
		BuiltIn    bool `json:"built_in"`
	}

	for _, plugin := range decode[[]listed](newFolder(t), 0, "plugin", "list") {
		if !plugin.BuiltIn || plugin.Name == "postgres" { // its own test checks it, against a server
			continue
		}

		t.Run(plugin.Kind+" "+plugin.Name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)

			report := decode[checkReport](f, 0, "plugin", "check", plugin.Kind, plugin.Name, "--trials", "100")
			f.contains(report.with("refuted"), knownFaults[plugin.Name])
			f.contains(report.with("passed"), "handshake", "cancellation")
		})
	}
}

func TestCheckFailsABrokenPlugin(t *testing.T) {
	for _, test := range []struct{ kind, mode, says string }{
		{"measure", "nan", "NaN"},
		{"measure", "crash", "out of cheese"},
		{"allocator", "off", "must add up"},
		{"source", "nan", "NaN"},
		{"sink", "off", "warehouse"},
	} {
		f := newFolder(t)
		report := decode[checkReport](f, 1, "plugin", "check", test.kind, "faulty", "--with", "mode="+test.mode)
		f.contains(report.with("failed"), test.says)
	}
}

// shell runs commands as a user who has pipeline on the path would.
func (f *folder) shell(commands string) string {
	f.Helper()
	command := exec.Command("bash", "-euo", "pipefail", "-c", commands)
	command.Dir = f.dir
	command.Env = append(os.Environ(), "PATH="+binDir+string(os.PathListSeparator)+os.Getenv("PATH"))

	output, err := command.CombinedOutput()
	if err != nil {
		f.Fatalf("%v in:\n%s\n%s", err, commands, output)
	}
	return string(output)
}

func TestScaffoldsBuildAndRunOutsideTheCheckout(t *testing.T) {
	for _, test := range []struct{ language, kind string }{
		{"go", "source"}, {"go", "measure"}, {"go", "allocator"}, {"go", "sink"},
		{"python", "measure"}, {"python", "allocator"},
	} {
		t.Run(test.language+" "+test.kind, func(t *testing.T) {
			t.Parallel()
			if test.language == "python" {
				pythontest.Interpreter(t)
			}
			f := newFolder(t)

			f.exits(0, "plugin", "new", test.kind, "house-made", "--dir", "my plugin", "--lang", test.language,
				"--sdk-path", checkout)
			f.shell("cd 'my plugin'; export GOPROXY=off; make; make test")

			// A Go plugin's own test has run this suite.
			if test.language == "python" {
				f.exits(0, "plugin", "check", test.kind, "house-made", "--plugin-dir", "my plugin", "--trials", "30")
			}

			f.useScaffold(test.kind, "my plugin")
		})
	}
}

// useScaffold runs the plugin house-made in a pipeline and in a study, among built-ins of the other kinds.
func (f *folder) useScaffold(kind, dir string) {
	f.Helper()
	steps := map[string]string{
		"source":    "{plugin: random-firm, with: {players: 13, scenarios: 50}}",
		"measure":   "{plugin: max-loss}",
		"allocator": "{plugin: aumann-shapley}, {plugin: nucleolus}, {plugin: shapley, with: {samples: 9}}",
	}
	steps[kind] = "{plugin: house-made}"
	f.pipeline(list("sources", steps["source"]), list("measures", steps["measure"]),
		list("allocators", steps["allocator"]), list("sinks", steps["sink"]))

	first := f.run("--plugin-dir", dir).Allocations[0]
	if first.Allocator == "aumann-shapley" && first.InCore != nil && !*first.InCore {
		f.Errorf("Euler's allocation of a coherent measure overcharges %v", first.Undercut)
	}

	f.exits(0, "study", "p.yaml", "--trials", "2", "--plugin-dir", dir)
}

func TestTheTutorial(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	hasPython := pythontest.Find(t) != ""

	output := ""
	for _, block := range codeBlocks(f, "docs/first-plugin.md", "sh") {
		if hasPython || !strings.Contains(block, "--lang python") {
			output += f.shell(block)
		}
	}

	for _, block := range codeBlocks(f, "docs/first-plugin.md", "text") {
		f.contains(output, strings.Split(block, "\n")...)
	}
}
