// Package pgtest starts a PostgreSQL server of a test's own, on loopback.
package pgtest

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// The server's one account. The password needs escaping in a URL, so that tests meet both of its forms.
const (
	User     = "tester"
	Password = "Sesame/7 @door"
)

// Server is a running server. Starting one takes a second, so let subtests share it, each with a [Server.NewDatabase].
type Server struct {
	Port int

	programs string // the folder of initdb and postgres
	folder   string
	running  *process
}

// Start starts a server that ends with the test, or with its process. It skips the test under -short and
// where PostgreSQL is not installed. Where CI is set, no test may skip for want of a tool, so that fails it.
func Start(t testing.TB) *Server {
	t.Helper()
	if testing.Short() {
		t.Skip("starting PostgreSQL is slow")
	}

	s := &Server{programs: findPrograms(t), Port: FreePort(t)}

	// Not t.TempDir, whose parent is closed to the server's user.
	folder, err := os.MkdirTemp("", "pgtest")
	must(t, err)
	s.folder = folder
	t.Cleanup(func() {
		s.Crash()
		_ = os.RemoveAll(folder)
	})

	s.initialise(t)
	s.Restart(t)
	return s
}

func findPrograms(t testing.TB) string {
	t.Helper()

	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // Debian keeps it off the path
	if onPath, err := exec.LookPath("initdb"); err == nil {
		found = append(found, onPath)
	}
	if len(found) > 0 && isSupported {
		return filepath.Dir(found[0])
	}

	if os.Getenv("CI") != "" {
		t.Fatal("PostgreSQL is not installed")
	}
	t.Skip("PostgreSQL is not installed, or this is not Linux")
	return ""
}

// FreePort returns a port of 127.0.0.1 on which nothing listens.
func FreePort(t testing.TB) int {
	t.Helper()

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

func (s *Server) initialise(t testing.TB) {
	t.Helper()
	must(t, os.WriteFile(filepath.Join(s.folder, "password"), []byte(Password), 0o644))

	initdb := s.command(t, "initdb", "--pgdata=data", "--username="+User, "--pwfile=password",
		"--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
}

func (s *Server) command(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()

	command := exec.Command(filepath.Join(s.programs, program), args...)
	command.Dir = s.folder
	command.Env = []string{"PATH=" + os.Getenv("PATH")}
	must(t, confine(command))
	return command
}

// Restart starts the server again after a [Server.Crash], with its data and on its port, and waits until it answers.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	s.Crash()

	log, err := os.Create(filepath.Join(s.folder, "log"))
	must(t, err)
	defer log.Close()

	server := s.command(t, "postgres", "-D", "data", "-p", strconv.Itoa(s.Port), "-c", "listen_addresses=127.0.0.1",
		"-c", "unix_socket_directories=", "-c", "fsync=off", "-c", "shared_buffers=16MB", "-c", "jit=off")
	server.Stderr = log
	s.running, err = launch(server)
	must(t, err)

	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		_, err := query(s.DSN("postgres"), "select 1")
		if err == nil {
			return
		}
		if s.running.hasEnded() || time.Now().After(deadline) {
			said, _ := os.ReadFile(log.Name())
			t.Fatalf("PostgreSQL did not start: %v\n%s", err, said)
		}
	}
}

// Crash stops the server at once: no transaction ends, and the next start must recover.
func (s *Server) Crash() {
	if s.running != nil {
		s.running.quit()
		s.running = nil
	}
}

// DSN returns the address of a database, with the password.
func (s *Server) DSN(database string) string {
	return fmt.Sprintf("postgres://%s@127.0.0.1:%d/%s", url.UserPassword(User, Password), s.Port, database)
}

// NewDatabase makes an empty database of a plain name, and returns its DSN.
func (s *Server) NewDatabase(t testing.TB, name string) string {
	t.Helper()

	Query(t, s.DSN("postgres"), "create database "+name)
	return s.DSN(name)
}

// Query runs statements, and returns the rows of the last as text. NULL is "".
func Query(t testing.TB, dsn, statements string) [][]string {
	t.Helper()

	rows, err := query(dsn, statements)
	must(t, err)
	return rows
}

func query(dsn, statements string) ([][]string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	conn, err := pgconn.Connect(ctx, dsn)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)

	results, err := conn.Exec(ctx, statements).ReadAll()
	if err != nil || len(results) == 0 {
		return nil, err
	}

	var rows [][]string
	for _, values := range results[len(results)-1].Rows {
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = string(value)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
