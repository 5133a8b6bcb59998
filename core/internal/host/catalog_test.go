//go:build unix

package host

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

func folderWith(t *testing.T, executables ...string) string {
	dir := t.TempDir()
	for _, name := range executables {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("abc"), 0o755))
	}
	return dir
}

func TestDiscoverListsPluginsInOrderAndTakesTheFirstOfAName(t *testing.T) {
	first := folderWith(t, "pipeline-sink-a", "pipeline-measure-two-words", "pipeline-gadget-a", "pipeline-sink")
	second := folderWith(t, "pipeline-sink-a", "pipeline-source-a")
	must(t, os.Mkdir(filepath.Join(first, "pipeline-sink-folder"), 0o755))
	must(t, os.Symlink("gone", filepath.Join(first, "pipeline-sink-dangling")))

	catalog, err := discover(t, first, second)
	must(t, err)

	got := lists.Map(catalog.Plugins, func(e *Executable) string { return e.Kind + " " + e.Name })
	if want := []string{"source a", "source puppet", "measure two-words", "sink a"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	sink, err := catalog.Find("sink", "a")
	must(t, err)
	const sumOfABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180's example
	if sum, err := sink.Checksum(); filepath.Dir(sink.Path) != first || sum != sumOfABC {
		t.Errorf("got %s with the checksum %s (%v)", sink.Path, sum, err)
	}
}

func TestDiscoverRefuses(t *testing.T) {
	_, err := discover(t, folderWith(t, "pipeline-source-puppet"))
	wantError(t, err, `would shadow the built-in source "puppet"`)

	_, err = discover(t, filepath.Join(t.TempDir(), "absent"))
	wantError(t, err, "cannot read --plugin-dir")
}

func TestFindSaysWhatToDo(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "pipeline-sink-plain"), nil, 0o644))
	catalog, err := discover(t, dir)
	must(t, err)

	for _, c := range []struct{ kind, name, want string }{
		{"source", "pupet", `unknown source "pupet"; did you mean "puppet"?`},
		{"measure", "puppet", "an executable named pipeline-measure-puppet"},
		{"sauce", "puppet", `unknown kind of plugin "sauce"; did you mean "source"?`},
		{"sink", "plain", "run chmod +x"},
	} {
		_, err := catalog.Find(c.kind, c.name)
		wantError(t, err, c.want)
	}
}

func TestAFallbackGivesWayToAProgramsOwnBuiltIn(t *testing.T) {
	own := builtIns[0]
	fallback := own.AsFallback()
	other := sdk.NewSource(sdk.Info{Name: "other"}, puppet{}).AsFallback()

	for _, listed := range [][]sdk.Plugin{{fallback, own, other}, {own, fallback, other}} {
		kept := prevailing(listed)
		if len(kept) != 2 || kept[0].IsFallback() || kept[1].Name() != "other" {
			t.Errorf("got %+v", kept)
		}
	}
}
