package postgres

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/pgtest"
)

// expect checks an error's words, whose fault it is, and that it has no part of a password.
func expect(t *testing.T, err error, isUsersFault bool, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want %q", err, words)
	}

	if _, isInput := errors.AsType[*sdk.InputError](err); isInput != isUsersFault {
		t.Errorf("%v: the user's fault is %t, want %t", err, isInput, isUsersFault)
	}
	if strings.Contains(err.Error(), "Sesame") || strings.Contains(err.Error(), "door") {
		t.Errorf("%v shows the password", err)
	}
}

func TestMalformedDSNIsNeverQuoted(t *testing.T) {
	for dsn, words := range map[string]string{
		"host=127.0.0.1 password=Sesame":                         "malformed",
		"postgres://u:Sesame@door@127.0.0.1/db":                  "malformed",
		"postgres://u:12/Sesame@127.0.0.1/db":                    "malformed",
		"postgres://u:Sesame%zz@127.0.0.1/db":                    "malformed",
		"postgres://127.0.0.1/db?password=Sesame&door":           "malformed",
		"postgres://u:Sesame:door/db":                            "bad port",
		"postgres://u:Sesame@127.0.0.1/db?sslmode=door":          "bad sslmode",
		"postgres://u:Sesame@127.0.0.1/db?sslrootcert=absent.ca": "needs the file absent.ca",
	} {
		expect(t, Check(dsn), true, words)
	}

	if err := Check("postgresql://127.0.0.1/db?user=me@firm&password=a@b"); err != nil {
		t.Error(err)
	}
}

func TestErrorsSayWhoMustAct(t *testing.T) {
	server := pgtest.Start(t)
	dsn := server.DSN("postgres")
	connect := func(dsn string) error {
		conn, err := Connect(t.Context(), dsn)
		if err == nil {
			conn.Close()
		}
		return err
	}

	expect(t, connect(server.DSN("absent")), true, `database "absent" does not exist`)
	expect(t, connect(dsn+"?password=Sesame"), true, "password authentication failed")

	pgtest.Query(t, dsn, "create role crowded login password 'Sesame' connection limit 0")
	expect(t, connect(dsn+"?user=crowded&password=Sesame"), false, "too many connections")

	conn, err := Connect(t.Context(), dsn)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	run := func(statement string) error {
		return conn.Explain(t.Context(), conn.Exec(t.Context(), statement).Close(), "query", statement)
	}

	expect(t, run("select 'é',\n 'é', relnam from pg_class"), true, "line 2, column 7 of the query; hint: Perhaps")
	expect(t, run(fmt.Sprintf("select '%s'::int", pgtest.Password)), true, "[redacted]")
	expect(t, run("do $$ begin raise deadlock_detected; end $$"), false, "40P01")

	server.Crash()
	expect(t, run("select 1"), false, "lost the connection")
	expect(t, connect(dsn), false, "cannot reach postgres://127.0.0.1:")

	server.Restart(t)
	if err := connect(dsn); err != nil {
		t.Error(err)
	}
}
