// Package e2e tests the real binary with real plugin processes.
package e2e

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "github.com/mattn/go-sqlite3"

	_ "github.com/riskpipe/riskpipe/core" // with plugins, makes the test cache see what the binary is built from
	"github.com/riskpipe/riskpipe/core/sdk"
	_ "github.com/riskpipe/riskpipe/plugins"
)

var checkout, binDir, pluginDir string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "e2e")
	if err != nil {
		log.Fatal(err)
	}
	checkout, _ = filepath.Abs("..")
	binDir = filepath.Join(dir, "bin")
	pluginDir = filepath.Join(dir, "plugins")

	mustBuild("../cmd/pipeline", filepath.Join(binDir, "pipeline"), coverFlags()...)

	faulty := filepath.Join(pluginDir, "pipeline-measure-faulty")
	mustBuild("./testdata/faulty", faulty)
	for _, kind := range []string{"source", "allocator", "sink"} {
		if err := os.Link(faulty, filepath.Join(pluginDir, "pipeline-"+kind+"-faulty")); err != nil {
			log.Fatal(err)
		}
	}

	code := m.Run()
	os.RemoveAll(dir)
	os.Exit(code)
}

func mustBuild(source, target string, flags ...string) {
	args := append([]string{"build", "-ldflags=-s -w", "-o", target}, flags...)
	output, err := exec.Command("go", append(args, source)...).CombinedOutput()
	if err != nil {
		log.Fatalf("building %s: %v\n%s", source, err, output)
	}
}

// coverFlags instruments the binary under "make cover".
func coverFlags() []string {
	if os.Getenv("GOCOVERDIR") == "" {
		return nil
	}
	return []string{"-cover", "-coverpkg=github.com/riskpipe/riskpipe/..."}
}

// folder is a scratch folder in which commands run.
type folder struct {
	*testing.T
	dir string
	env []string
}

func newFolder(t *testing.T) *folder {
	t.Helper()
	dir := t.TempDir()
	return &folder{T: t, dir: dir, env: []string{"PIPELINE_PLUGIN_PATH=" + pluginDir, "XDG_CONFIG_HOME=" + dir}}
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f *folder) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *folder) write(name, content string) {
	f.Helper()
	f.must(os.MkdirAll(filepath.Dir(f.path(name)), 0o755))
	f.must(os.WriteFile(f.path(name), []byte(content), 0o644))
}

func (f *folder) read(name string) string {
	f.Helper()
	data, err := os.ReadFile(f.path(name))
	f.must(err)
	return string(data)
}

// pipeline writes p.yaml from the keys that follow version and name.
func (f *folder) pipeline(keys ...string) {
	f.write("p.yaml", "version: 1\nname: test\n"+strings.Join(keys, "\n")+"\n")
}

func (f *folder) command(args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(binDir, "pipeline"), args...)
	command.Dir = f.dir
	command.Env = append(os.Environ(), f.env...)
	return command
}

// exits runs the binary, and fails the test unless it ends with the code.
func (f *folder) exits(code int, args ...string) (stdout, stderr string) {
	f.Helper()
	var out, errs bytes.Buffer
	command := f.command(args...)
	command.Stdout, command.Stderr = &out, &errs
	_ = command.Run() // the exit code tells

	panicked := strings.Contains(errs.String(), "goroutine ")
	if command.ProcessState.ExitCode() != code || panicked {
		f.Fatalf("pipeline %s: %s, want exit code %d\n%s%s",
			strings.Join(args, " "), command.ProcessState, code, &out, &errs)
	}
	return out.String(), errs.String()
}

// fails is exits for an error whose message must hold the words.
func (f *folder) fails(code int, args string, words ...string) {
	f.Helper()
	_, message := f.exits(code, strings.Fields(args)...)
	f.contains(message, words...)
}

func (f *folder) contains(text string, words ...string) {
	f.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			f.Errorf("%q is missing from:\n%s", word, text)
		}
	}
}

// decode is exits for a command whose JSON is wanted.
func decode[Value any](f *folder, code int, args ...string) (value Value) {
	f.Helper()
	stdout, _ := f.exits(code, append(args, "--format", "json")...)
	f.must(json.Unmarshal([]byte(stdout), &value))
	return value
}

// run runs p.yaml, which must succeed.
func (f *folder) run(flags ...string) *sdk.Result {
	f.Helper()
	return decode[*sdk.Result](f, 0, append([]string{"run", "p.yaml"}, flags...)...)
}

// near is written so that a NaN fails.
func (f *folder) near(what string, got, want float64) {
	f.Helper()
	if !(math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))) {
		f.Errorf("%s is %v, want %v", what, got, want)
	}
}

func warningCodes(result *sdk.Result) string {
	var codes []string
	for _, w := range result.Warnings {
		codes = append(codes, w.Code)
	}
	for _, a := range result.Allocations {
		for _, w := range a.Warnings {
			codes = append(codes, w.Code)
		}
	}
	return strings.Join(codes, " ")
}

// query returns a query's rows, one per line with | between the columns.
func query(path, statement string) (string, error) {
	db, err := sql.Open("sqlite3", path)
	if err != nil {
		return "", err
	}
	defer db.Close()

	rows, err := db.Query(statement)
	if err != nil {
		return "", err
	}
	defer rows.Close()

	names, _ := rows.Columns()

	var lines []string
	for rows.Next() {
		cells := make([]sql.NullString, len(names))
		targets := make([]any, len(names))
		for i := range cells {
			targets[i] = &cells[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return "", err
		}

		line := ""
		for _, cell := range cells {
			line += "|" + cell.String
		}
		lines = append(lines, line[1:])
	}
	return strings.Join(lines, "\n"), rows.Err()
}

func (f *folder) sql(statement string) string {
	f.Helper()
	rows, err := query(f.path("audit.db"), statement)
	f.must(err)
	return rows
}

func (f *folder) sqlIs(statement, want string) {
	f.Helper()
	if got := f.sql(statement); got != want {
		f.Errorf("%s\ngives:\n%s\nwant:\n%s", statement, got, want)
	}
}

// inline returns a csv source of a table whose rows are separated by spaces.
func inline(kind, rows string, options ...string) string {
	text := strings.ReplaceAll(rows, " ", "\n")
	options = append(options, "kind: "+kind, fmt.Sprintf("text: %q", text))
	return fmt.Sprintf("{plugin: csv, with: {%s}}", strings.Join(options, ", "))
}

func randomFirm(players, scenarios int) string {
	return fmt.Sprintf("sources: [{plugin: random-firm, with: {players: %d, scenarios: %d}}]", players, scenarios)
}

func list(key string, entries ...string) string {
	return key + ": [" + strings.Join(entries, ", ") + "]"
}

var (
	smallBook   = list("sources", inline("pnl", "a,b 1,2 -3,1 2,-2 -1,-4"))
	esMeasure   = "measures: [{plugin: es, with: {confidence: 0.5}}]"
	shapleyRule = "allocators: [{plugin: shapley}]"
	trailSink   = "sinks: [{plugin: sqlite, with: {path: audit.db}}]"
)

// await polls until done, which takes as long as the machine needs.
func (f *folder) await(what string, done func() bool) {
	f.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("still waiting for %s", what)
		}
	}
}
