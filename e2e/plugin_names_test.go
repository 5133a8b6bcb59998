//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// installAs puts the faulty plugin into the folder "mine", under another name. No built-in has its option mode.
func (f *folder) installAs(kind, name string) {
	f.Helper()
	path := f.path("mine/pipeline-" + kind + "-" + name)
	f.must(os.MkdirAll(filepath.Dir(path), 0o755))
	f.must(os.Link(filepath.Join(pluginDir, "pipeline-measure-faulty"), path))
}

func TestAThirdPartyKeepsANameThatALaterBuiltInHas(t *testing.T) {
	for _, plugin := range []string{
		"sink json", "sink parquet", "sink xlsx", "sink postgres", "sink webhook", "source sql",
		"measure mean", "allocator percentile-layer",
	} {
		t.Run(plugin, func(t *testing.T) {
			t.Parallel()
			kind, name, _ := strings.Cut(plugin, " ")
			f := newFolder(t)
			f.installAs(kind, name)

			keys := map[string]string{"source": smallBook, "measure": esMeasure, "allocator": shapleyRule}
			keys[kind] = list(kind+"s", "{plugin: "+name+", with: {mode: fine}}")
			f.pipeline(keys["source"], keys["measure"], keys["allocator"], keys["sink"])
			f.run("--plugin-dir", "mine")

			f.exits(0, "plugin", "lock", "p.yaml", "--plugin-dir", "mine")
			f.contains(f.read("p.yaml.lock"), "pipeline-"+kind+"-"+name)
			f.run("--plugin-dir", "mine")
			f.fails(2, "run p.yaml", "pipeline-"+kind+"-"+name, "PIPELINE_PLUGIN_PATH")
		})
	}
}

func TestASinkDoesNotTakeTheNameOfASource(t *testing.T) {
	f := newFolder(t)
	f.installAs("sink", "parquet")

	listed := decode[[]sdk.Program](f, 0, "plugin", "list", "--plugin-dir", "mine")
	listed = slices.DeleteFunc(listed, func(m sdk.Program) bool { return m.Name != "parquet" })
	if len(listed) != 2 || !listed[0].BuiltIn || listed[1].BuiltIn || listed[1].Kind != "sink" {
		t.Errorf("got %+v, want the built-in source and the third party's sink", listed)
	}

	f.installAs("source", "parquet")
	f.fails(2, "plugin list --plugin-dir mine", `would shadow the built-in source "parquet"`)
}

func TestABuiltInDoesNotStandInForAPluginThatIsBrokenOrPinned(t *testing.T) {
	f := newFolder(t)
	f.pipeline(smallBook, esMeasure, list("sinks", sinkAt("json", "result.json")))

	f.write("mine/pipeline-sink-json", "#!/bin/sh\n")
	f.fails(2, "run p.yaml --plugin-dir mine", "chmod +x")

	f.must(os.Remove(f.path("mine/pipeline-sink-json")))
	f.must(os.Symlink("gone", f.path("mine/pipeline-sink-json")))
	f.fails(2, "run p.yaml --plugin-dir mine", "is a link to gone")

	f.write("p.yaml.lock", "version: 1\nplugins: {pipeline-sink-json: {plan9/386: abc}}\n")
	f.fails(2, "run p.yaml", "p.yaml.lock pins pipeline-sink-json")
	if _, err := os.Stat(f.path("result.json")); err == nil {
		t.Error("the built-in has run")
	}

	f.exits(0, "plugin", "lock", "p.yaml")
	f.contains(f.read("p.yaml.lock"), "plugins: {}")
	f.run()
	f.contains(f.read("result.json"), `"pipeline": "test"`)
}
