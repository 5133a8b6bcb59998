//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// readersCommand is the binary as someone whom the files' modes bind: under root, another account.
func (f *folder) readersCommand(args ...string) *exec.Cmd {
	command := f.command(args...)
	if os.Getuid() == 0 {
		const nobody = 65534
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		for _, private := range []string{filepath.Dir(binDir), filepath.Dir(f.dir)} {
			f.must(os.Chmod(private, 0o755))
		}
	}
	return command
}

func (f *folder) asReader(args string) (output string, err error) {
	said, err := f.readersCommand(strings.Fields(args)...).CombinedOutput()
	return string(said), err
}

func TestAReaderWhoCannotWriteLeavesNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	released, err := os.ReadFile("testdata/trails/version-1.db")
	f.must(err)
	f.write("trails/released.db", string(released))
	f.pipeline(smallBook, esMeasure, shapleyRule, "sinks: [{plugin: sqlite, with: {path: trails/new.db}}]")
	f.run()

	for _, name := range []string{"released.db", "new.db"} {
		f.must(os.Chmod(f.path("trails/"+name), 0o444))
		f.must(os.Symlink("trails/"+name, f.path(name)))
	}

	for _, mode := range []os.FileMode{0o555, 0o777} {
		f.must(os.Chmod(f.path("trails"), mode))
		for _, args := range []string{"verify --db released.db", "list --db released.db", "replay --db new.db"} {
			if said, err := f.asReader("audit " + args); err != nil {
				t.Errorf("%s in a folder of mode %o: %v\n%s", args, mode, err, said)
			}
		}
	}
	if files, _ := os.ReadDir(f.path("trails")); len(files) != 2 {
		t.Errorf("the folder holds %v", files)
	}

	f.must(os.WriteFile(f.path("trails/released.db-wal"), []byte("closed to the reader"), 0))
	said, err := f.asReader("audit verify --db released.db")
	if err == nil || !strings.Contains(said, "released.db-wal: permission denied") {
		t.Errorf("with a log that cannot be read: %v\n%s", err, said)
	}
}

func TestReadersAndWritersAtOnceAllSucceed(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(trailSink)
	first := f.run("--as-of", "2024-01-06").RunID

	var writers []*exec.Cmd
	for range 3 {
		writer := f.command(strings.Fields("backfill p.yaml --from 2024-01-07 --to 2024-01-31 --again")...)
		f.must(writer.Start())
		writers = append(writers, writer)
	}

	var readers sync.WaitGroup
	for _, args := range []string{"verify", "list", "replay " + first} {
		readers.Go(func() {
			for range 8 {
				if said, err := f.asReader("audit " + args + " --db audit.db"); err != nil {
					t.Errorf("%s: %v\n%s", args, err, said)
				}
			}
		})
	}
	readers.Wait()

	for _, writer := range writers {
		f.must(writer.Wait())
	}
	f.sqlIs("SELECT count(*) FROM runs WHERE status = 'finished'", "76")
	if files, _ := filepath.Glob(f.path("audit.db*")); len(files) != 1 {
		t.Errorf("the trail is %v", files)
	}
}
