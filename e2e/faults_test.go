//go:build unix

package e2e

import (
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// withFaulty writes a pipeline with a trail whose step of the given kind is the faulty plugin, with more keys.
func (f *folder) withFaulty(kind, keys string) {
	steps := map[string]string{"source": smallBook, "measure": esMeasure, "allocator": shapleyRule, "sink": trailSink}

	faulty := "{id: house, plugin: faulty, " + keys + "}"
	if kind == "sink" {
		steps[kind] = list("sinks", "{plugin: sqlite, with: {path: audit.db}}", faulty)
	} else {
		steps[kind] = list(kind+"s", faulty)
	}
	f.pipeline(steps["source"], steps["measure"], steps["allocator"], steps["sink"])
}

func TestAFaultyPluginFailsTheRunWithItsNameAndCause(t *testing.T) {
	for _, c := range []struct{ kind, keys, cause string }{
		{"measure", "with: {mode: panic}", "the model blew up"},
		{"measure", "with: {mode: crash}", "out of cheese"},
		{"measure", "with: {mode: nan}", "NaN"},
		{"measure", "with: {mode: hang}, timeout: 1s", "timeout of 1s"},
		{"measure", "env: {CHATTY: 'yes'}", `printed "loading the model" before the handshake`},
		{"measure", "with: {mode: flaky}", "exit status 9"},
		{"source", "with: {mode: nan}", "NaN"},
		{"source", "with: {mode: hang}, timeout: 1, env: {WITH_CHILD: 'yes'}", "timeout of 1s"},
		{"allocator", "with: {mode: nan}", "NaN"},
		{"allocator", "with: {mode: short}", "1 numbers"},
		{"allocator", "with: {mode: off}", "must add up"},
		{"allocator", "with: {mode: crash}", "out of cheese"},
		{"sink", "with: {mode: off}", "the warehouse is closed"},
	} {
		t.Run(c.kind+" "+c.keys, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.withFaulty(c.kind, c.keys)
			f.fails(1, "run p.yaml", c.kind+` "house"`, c.cause)
			f.sqlIs("SELECT status, (SELECT count(*) FROM capital) FROM runs", "failed|0")
		})
	}
}

func TestRetriesStartTheProcessAgain(t *testing.T) {
	for _, kind := range []string{"source", "measure", "allocator", "sink"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.withFaulty(kind, "with: {mode: flaky}, retries: 1")
			_, log := f.exits(0, "run", "p.yaml")
			f.contains(log, "retrying")
			f.sqlIs("SELECT count(*) FROM capital", "2")
		})
	}
}

func TestAPluginGetsOnlyTheVariablesListed(t *testing.T) {
	f := newFolder(t)
	f.env = append(f.env, "HOUSE_KEY=seven77", "OTHER_KEY=x")
	f.withFaulty("measure", "with: {mode: env}, env: [HOUSE_KEY]")
	f.near("the length that the plugin saw", f.run().Measures[0].Total, 7)
}

func (f *folder) awaitFile(name string) string {
	f.Helper()
	f.await(name, func() bool {
		_, err := os.Stat(f.path(name))
		return err == nil
	})
	return f.read(name)
}

func (f *folder) awaitExit(pid string) {
	f.Helper()
	number, err := strconv.Atoi(pid)
	f.must(err)

	f.await("the end of process "+pid, func() bool {
		stat, _ := os.ReadFile("/proc/" + pid + "/stat") // an orphan stays a zombie where nothing reaps it
		return syscall.Kill(number, 0) != nil || strings.Contains(string(stat), ") Z ")
	})
}

func TestNoPluginOutlivesTheRunner(t *testing.T) {
	for signal, want := range map[syscall.Signal]struct {
		code   int
		status string
	}{
		syscall.SIGINT:  {130, "interrupted"},
		syscall.SIGTERM: {143, "interrupted"},
		syscall.SIGKILL: {-1, "started"},
	} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			sockets, err := os.MkdirTemp("/tmp", "s") // a socket's path must be short
			f.must(err)
			defer os.RemoveAll(sockets)
			f.env = append(f.env, "TMPDIR="+sockets)

			f.withFaulty("measure", "with: {mode: hang}")
			runner := f.command("run", "p.yaml")
			f.must(runner.Start())
			plugin := f.awaitFile("hanging")

			f.must(runner.Process.Signal(signal))
			_ = runner.Wait()
			if runner.ProcessState.ExitCode() != want.code {
				t.Errorf("the runner ended with %s, want %d", runner.ProcessState, want.code)
			}

			f.awaitExit(plugin)
			f.sqlIs("SELECT status FROM runs", want.status)
			if left, _ := os.ReadDir(sockets); len(left) > 0 {
				t.Errorf("%v were left behind", left)
			}
		})
	}
}

func TestAPluginsChildrenEndWithIt(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.withFaulty("measure", "env: {WITH_CHILD: 'yes'}")
	f.run()
	f.awaitExit(f.read("child"))
}

func TestAnUnwritableSinkIsFoundBeforeTheComputation(t *testing.T) {
	for _, sink := range []string{"csv", "sqlite"} {
		f := newFolder(t)
		f.write("file", "")
		f.pipeline(smallBook, "measures: [{plugin: faulty, with: {mode: panic}}]",
			"sinks: [{plugin: "+sink+", with: {path: 'file/${as_of}'}}]")
		f.fails(1, "run p.yaml", `sink "`+sink+`"`, "not a directory")
	}
}
