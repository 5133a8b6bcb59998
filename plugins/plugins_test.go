package plugins

import (
	"os"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestEveryPluginFolderIsListedOnce(t *testing.T) {
	listed := map[string]int{}
	seen := map[string]bool{}
	for _, plugin := range BuiltIn() {
		key := plugin.Kind() + " " + plugin.Name()
		if seen[key] {
			t.Errorf("the %s is listed twice", key)
		}
		seen[key] = true
		listed[plugin.Kind()]++
	}

	for _, kind := range []string{"source", "measure", "allocator", "sink"} {
		entries, err := os.ReadDir(kind + "s")
		if err != nil {
			t.Fatal(err)
		}

		folders := slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !e.IsDir() || e.Name() == "internal" })
		if len(folders) != listed[kind] {
			t.Errorf("%d plugins of the kind %s are listed, and there are %d folders", listed[kind], kind, len(folders))
		}
	}
}

func TestOnlyTheFirstReleaseReservesItsNames(t *testing.T) {
	reserved := slices.DeleteFunc(BuiltIn(), sdk.Plugin.IsFallback)
	if len(reserved) != 29 {
		t.Errorf("%d names are reserved, and the first release had 29 built-ins", len(reserved))
	}
}
