package e2e

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/internal/base/pythontest"
)

func TestAGoPluginTakesANewerSDK(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.exits(0, "plugin", "new", "measure", "house-made", "--dir", "house", "--sdk-path", checkout)

	// As an installation that has since been removed would have left it.
	f.write("house/go.sum", "")
	f.write("house/go.mod", `module example.com/house-made
go 1.21
require github.com/riskpipe/riskpipe v0.0.0
require google.golang.org/grpc v1.50.0 // indirect
replace github.com/riskpipe/riskpipe => ../removed
`)

	stdout, _ := f.exits(0, "plugin", "update", "house")
	f.contains(stdout, "Updated house to the Go SDK in "+checkout, "go.mod")

	f.shell("GOPROXY=off make -C house")
	f.useScaffold("measure", "house")
}

// buildReleasedPythonMeasure builds, in the folder house, what the first release
// writes for "pipeline plugin new measure house-made --lang python".
func (f *folder) buildReleasedPythonMeasure() {
	f.Helper()

	released, err := zip.OpenReader("testdata/python-plugin-0.1.0.zip")
	f.must(err)
	defer released.Close()
	f.must(os.CopyFS(f.path("house"), released))

	f.shell("make -C house")
}

func TestAPythonPluginOfTheFirstReleaseTakesANewerSDK(t *testing.T) {
	t.Parallel()
	pythontest.Interpreter(t)
	f := newFolder(t)

	f.buildReleasedPythonMeasure()
	f.useScaffold("measure", "house")
	before := f.run("--plugin-dir", "house").Allocations

	stdout, _ := f.exits(0, "plugin", "update", "house")
	f.contains(stdout, "Updated house to the Python SDK", "riskpipe/server.py")

	f.shell("make -C house test")
	f.contains(f.read("house/pipeline-measure-house-made"), "__version__")
	for i, after := range f.run("--plugin-dir", "house").Allocations {
		if !maps.Equal(after.Capital, before[i].Capital) {
			t.Errorf("%s went from %v to %v", after.Allocator, before[i].Capital, after.Capital)
		}
	}

	stdout, _ = f.exits(0, "plugin", "update", "house")
	f.contains(stdout, "house already has")

	f.write("house/riskpipe/wire.py", "# the author's\n")
	f.fails(2, "plugin update house", "house/riskpipe/wire.py")
}

// buildWheel builds the wheel as "make dist" does, and returns its path.
func (f *folder) buildWheel() string {
	f.Helper()
	f.shell(fmt.Sprintf("go run -C %q ./scripts/wheel %q", checkout, f.path("ours")))
	return f.onlyWheel("ours")
}

func (f *folder) onlyWheel(dir string) string {
	f.Helper()
	wheels, err := filepath.Glob(f.path(dir + "/*.whl"))
	if err != nil || len(wheels) != 1 {
		f.Fatalf("%s has the wheels %v: %v", dir, wheels, err)
	}
	return wheels[0]
}

func TestAPluginRunsFromTheWheel(t *testing.T) {
	t.Parallel()
	python := pythontest.Interpreter(t, "pip", "venv")
	f := newFolder(t)

	f.shell(python + " -m venv --system-site-packages --without-pip env")
	f.shell(fmt.Sprintf("env/bin/python -m pip install --no-index %q", f.buildWheel()))

	script := "#!" + f.path("env/bin/python") + `
import riskpipe
riskpipe.serve_measure(lambda losses, probabilities: losses.max(), name="worst")
`
	f.write("plugins/pipeline-measure-worst", script)
	f.must(os.Chmod(f.path("plugins/pipeline-measure-worst"), 0o755))
	f.pipeline(smallBook, "measures: [{plugin: worst}]", "allocators: [{plugin: shapley}]")

	// The worst losses are 3 for a, 4 for b and 5 for both.
	capital := f.run("--plugin-dir", "plugins").Allocations[0].Capital
	f.near("a's capital", capital["a"], 2)
	f.near("b's capital", capital["b"], 3)
}

func TestTheWheelIsWhatSetuptoolsBuilds(t *testing.T) {
	t.Parallel()
	python := pythontest.Interpreter(t, "build", "setuptools", "wheel")
	f := newFolder(t)

	f.must(os.CopyFS(f.path("source"), os.DirFS(filepath.Join(checkout, "python"))))
	f.shell(python + " -m build --wheel --no-isolation --outdir theirs source")

	ours := f.wheelContents(f.buildWheel())
	theirs := f.wheelContents(f.onlyWheel("theirs"))
	if !slices.Equal(ours, theirs) {
		t.Errorf("our wheel has:\n%s\nand that of setuptools:\n%s",
			strings.Join(ours, "\n"), strings.Join(theirs, "\n"))
	}
}

// wheelContents returns a wheel's name, the package's files with their hashes, and what pip reads of its metadata.
func (f *folder) wheelContents(path string) []string {
	f.Helper()
	wheel, err := zip.OpenReader(path)
	f.must(err)
	defer wheel.Close()

	info := strings.TrimSuffix(filepath.Base(path), "-py3-none-any.whl") + ".dist-info/"
	telling := regexp.MustCompile(`(?m)^(riskpipe/|Name:|Version:|Summary:|Requires-|Tag:|Root-).*`)
	spelling := strings.NewReplacer(" ", "", "(", "", ")", "", "\r", "")

	lines := []string{filepath.Base(path)}
	for _, name := range []string{"RECORD", "METADATA", "WHEEL"} {
		text, err := fs.ReadFile(wheel, info+name)
		f.must(err)
		lines = append(lines, telling.FindAllString(spelling.Replace(string(text)), -1)...)
	}

	slices.Sort(lines)
	return lines
}
