package e2e

import (
	"os"
	"strings"
	"testing"
	"unicode/utf8"
)

var (
	// doubtfulBook gives similar-players, which is a doubt about the data.
	doubtfulBook = list("sources", inline("pnl", "Rates,rates 1,2 -3,1 2,-2 -1,-4"))
	// thinMeasure gives thin-tail, which is a measure's.
	thinMeasure = "measures: [{plugin: es, with: {confidence: 0.99}}]"
	// unsteadyRule gives single-scenario, which is an allocation's note.
	unsteadyRule = "measures: [{plugin: var, with: {confidence: 0.5}}]\nallocators: [{plugin: aumann-shapley}]"
)

func TestAWarningThatFailsWritesNoResult(t *testing.T) {
	const sinks = "sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: csv, with: {path: out.csv}}]"
	for code, keys := range map[string][]string{
		"similar-players": {doubtfulBook, esMeasure, sinks},
		"thin-tail":       {smallBook, thinMeasure, sinks},
		"single-scenario": {smallBook, unsteadyRule, sinks},
	} {
		t.Run(code, func(t *testing.T) {
			f := newFolder(t)
			f.pipeline(keys...)
			f.fails(2, "run p.yaml --strict", code, "allow: ["+code)
			f.fails(2, "study p.yaml --trials 2 --strict", code, "trial")
			f.pipeline(append(keys, "warnings: {fail: ["+code+"]}")...)
			f.fails(2, "run p.yaml", code, "out of warnings.fail")

			f.sqlIs("SELECT status, json_array_length(run, '$.inputs') FROM runs", "failed|1\nfailed|1")
			f.sqlIs("SELECT count(*) FROM capital", "0")
			if _, err := os.Stat(f.path("out.csv")); err == nil {
				t.Error("the csv sink was written")
			}

			f.pipeline(append(keys, "warnings: {fail: [stale-data]}")...)
			f.contains(warningCodes(f.run()), code)
			f.pipeline(append(keys, "warnings: {allow: [not-differentiable, "+code+"]}")...)
			f.contains(warningCodes(f.run("--strict")), code)
			f.sqlIs("SELECT count(*) FROM runs WHERE json_extract(run, '$.definition.warnings.fail') = 'all'", "2")
			f.exits(0, "audit", "replay", "--db", "audit.db")
		})
	}
}

func TestDataWarningsFailBeforeTheComputation(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "A,a,B,b 1,2,0,5 -3,1,7,1")),
		"measures: [{plugin: faulty, with: {mode: panic}}]")
	f.fails(2, "run p.yaml --strict", "2 warnings", `"A" and "a"`, `"B" and "b"`)
}

func TestSplitFailsOnWarnings(t *testing.T) {
	f := newFolder(t)
	f.pipeline(smallBook, thinMeasure)
	f.exits(0, "split", "p.yaml", "--cost", "1")
	f.fails(2, "split p.yaml --cost 1 --strict", "thin-tail")
}

func TestAWarningFailsOnlyItsDateOfABackfill(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "date,a,b 2024-01-01,1,2 2024-01-02,-3,1 2024-01-03,2,-2")),
		esMeasure, trailSink)
	f.fails(2, "backfill p.yaml --from 2024-01-01 --to 2024-01-03 --strict", "1 date failed", "thin-tail")
	f.sqlIs("SELECT status FROM runs ORDER BY as_of", "failed\nfinished\nfinished")
}

func TestWarningCodesAreChecked(t *testing.T) {
	f := newFolder(t)
	for key, words := range map[string][]string{
		"{fail: [thin-tale]}":                     {"p.yaml:5:19", `did you mean "thin-tail"`},
		"{allow: [ignored-colum]}":                {`did you mean "ignored-column"`},
		"{fail: thin-tail}":                       {"all, or a list"},
		"{fail: [all]}":                           {"write fail: all"},
		"{fail: [thin-tail], allow: [thin-tail]}": {"both"},
	} {
		f.pipeline(smallBook, esMeasure, "warnings: "+key)
		f.fails(2, "validate p.yaml", words...)
	}

	f.pipeline("sources: [{plugin: faulty}]", esMeasure, trailSink, "warnings: {fail: [house-rule]}")
	f.run()
	f.exits(0, "audit", "replay", "--db", "audit.db")
}

func TestAPluginWithABuiltInsNameMayHaveItsOwnCodes(t *testing.T) {
	f := newFolder(t)
	f.pipeline(smallBook, "measures: [{plugin: mean}]", "warnings: {allow: [house-rule]}")
	f.fails(2, "validate p.yaml", "no warning has the code")

	// The codes are checked before any plugin starts.
	f.write("own/pipeline-measure-mean", "#!/bin/sh\necho the house mean >&2\n")
	f.must(os.Chmod(f.path("own/pipeline-measure-mean"), 0o755))
	f.fails(1, "validate p.yaml --plugin-dir own", "the house mean")
}

func TestDoubtsStandAboveTheTable(t *testing.T) {
	f := newFolder(t)
	for allowed, above := range map[string]bool{"": true, "thin-tail": false} {
		f.pipeline(smallBook, strings.Replace(unsteadyRule, "0.5", "0.99", 1), trailSink,
			"warnings: {allow: ["+allowed+"]}")
		for _, command := range []string{"run p.yaml", "audit show --db audit.db"} {
			stdout, _ := f.exits(0, strings.Fields(command)...)
			stdout, _, _ = strings.Cut(stdout, "\nProvenance")
			f.contains(stdout, "thin-tail")

			top, bottom, _ := strings.Cut(stdout, "stand-alone")
			if strings.Contains(top, "thin-tail") != above || !strings.Contains(bottom, "single-scenario") {
				t.Errorf("%s, allowing %q:\n%s", command, allowed, stdout)
			}
			f.fitsTheTerminal(stdout)
		}
	}
}

func (f *folder) fitsTheTerminal(output string) {
	f.Helper()
	for line := range strings.SplitSeq(output, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			f.Errorf("a line is over 100 columns: %s", line)
		}
	}
}

func TestAPipelineFileInALegacyCodePage(t *testing.T) {
	f := newFolder(t)
	for rename, want := range map[string]string{
		"Z\xfcrich":                "assumed-encoding",
		"Zürich":                   "",
		"Zurich":                   "",
		`"Z\u00fcrich"`:            "",
		"\xf1\xf2\xe0\xe2\xea\xe8": "assumed-encoding",
	} {
		comment := "# caf\xe9"
		if rename == "Zürich" {
			comment = ""
		}
		f.pipeline(list("sources", inline("pnl", "a,b 1,2 -3,1", "rename: {a: "+rename+"}")), esMeasure, comment)
		if got := warningCodes(f.run()); got != want {
			t.Errorf("%q gives the warnings %q, want %q", rename, got, want)
		}
	}

	// Where the garbled name is not found, the error has the cause.
	f.pipeline(smallBook, esMeasure, "groups: {all: [\xf1\xf2]}")
	f.fails(2, "run p.yaml", "no player", "assumed-encoding")
}

func TestTheSampleShowsHowToStopAtAWarning(t *testing.T) {
	f := newFolder(t)
	f.exits(0, "init")
	head, advice, _ := strings.Cut(f.read("pipeline.yaml"), "# warnings:")
	f.write("pipeline.yaml", head+"warnings:"+strings.ReplaceAll(advice, "\n# ", "\n"))

	f.exits(0, "run", "pipeline.yaml")
	f.fails(2, "run pipeline.yaml --set confidence=0.9999", "thin-tail")
}
