package postgres

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/pgtest"
)

const day = "2024-06-05"

func finishedRun(id string, capital map[string]float64) *sdk.Run {
	result := &sdk.Result{
		RunID:       id,
		Pipeline:    "daily",
		AsOf:        day,
		Players:     slices.Sorted(maps.Keys(capital)),
		Allocations: []sdk.AllocationResult{{Measure: "es", Allocator: "owen", Status: sdk.StatusOK, Capital: capital}},
	}

	book := &sdk.Book{Players: result.Players}
	return &sdk.Run{ID: id, Pipeline: "daily", AsOf: day, Status: sdk.RunFinished, Result: result, Book: book}
}

func simpleRun(id string) *sdk.Run { return finishedRun(id, map[string]float64{"a": 1, "b": 2}) }

func withStatus(run *sdk.Run, status sdk.RunStatus) *sdk.Run {
	return &sdk.Run{ID: run.ID, Pipeline: run.Pipeline, AsOf: run.AsOf, Status: status}
}

func write(t *testing.T, sink options, runs ...*sdk.Run) {
	t.Helper()
	for _, run := range runs {
		if err := sink.Write(t.Context(), run); err != nil {
			t.Fatal(err)
		}
	}
}

func holds(t *testing.T, dsn, query, want string) {
	t.Helper()
	if got := fmt.Sprint(pgtest.Query(t, dsn, query)); got != want {
		t.Errorf("%s gives %s, want %s", query, got, want)
	}
}

func refuses(t *testing.T, err error, words string) {
	t.Helper()
	if _, isInput := errors.AsType[*sdk.InputError](err); !isInput || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want bad input with %q", err, words)
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{
		"Capital":       `"Capital"`,
		"risk.capital":  `"risk"."capital"`,
		"public.v1.2":   `"public"."v1.2"`,
		`the "new" one`: `"the ""new"" one"`,
	} {
		if got := quoteName(name); got != want || checkName(name) != nil {
			t.Errorf("%s: got %s, %v", name, got, checkName(name))
		}
	}

	for _, name := range []string{"", ".a", "a.", "a\x00b"} {
		refuses(t, checkName(name), "SCHEMA.TABLE")
	}
	refuses(t, checkName("a."+strings.Repeat("é", 32)), "has 64 bytes")
}

func TestANulIsRefusedBeforeConnecting(t *testing.T) {
	refuses(t, options{}.Write(t.Context(), finishedRun("1", map[string]float64{"a\x00": 1})), `"a\x00" has a NUL`)
}

func TestOnAServer(t *testing.T) {
	server := pgtest.Start(t)
	for name, test := range map[string]func(*testing.T, options){
		"round_trip":  testEveryNameAndNumberComesBack,
		"at_once":     testWritersAtOnce,
		"misfits":     testOtherColumns,
		"rights":      testRights,
		"taking_back": testTakingBack,
		"triggers":    testATriggerThatDropsRows,
	} {
		t.Run(name, func(t *testing.T) { test(t, options{DSN: server.NewDatabase(t, name), Table: "capital"}) })
	}
}

func testEveryNameAndNumberComesBack(t *testing.T, sink options) {
	pgtest.Query(t, sink.DSN, `alter database round_trip set DateStyle = 'SQL, DMY';
		alter database round_trip set extra_float_digits = -5; create schema "Risk"`)
	sink.Table = `Risk.it's "100%s"; -- $1 \`

	pieces := []string{`\`, "N", ".", "\t", "\n", "\r", "'", `"`, "é", "東", " ", ","}
	capital := map[string]float64{`\N`: math.MaxFloat64, `\.`: math.SmallestNonzeroFloat64, "": 0}
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		name := ""
		for range 4 {
			name += pieces[random.IntN(len(pieces))]
		}
		capital[name] = math.Ldexp(random.NormFloat64(), random.IntN(200)-100)
	}

	run := finishedRun("1", capital)
	run.Book.Currency = "EUR"
	run.Result.Allocations = append(run.Result.Allocations, sdk.AllocationResult{
		Measure: "es", Allocator: "beta", Status: sdk.StatusUndefined, Capital: map[string]float64{},
	})

	if held, err := sink.Current(t.Context(), "daily", day); held != nil || err != nil {
		t.Fatalf("without a table: %v, %v", held, err)
	}
	write(t, sink, run)

	held, err := sink.Current(t.Context(), "daily", day)
	if err != nil || !reflect.DeepEqual(held.Run.Result.Allocations, run.Result.Allocations) {
		t.Fatalf("the allocations differ (%v)", err)
	}
	if held.Run.ID != "1" || *held.Run.Result.Currency != "EUR" || held.Unsettled {
		t.Errorf("got %+v", held)
	}
	if dates, err := sink.Dates(t.Context(), "daily", ""); !slices.Equal(dates, []sdk.Date{day}) {
		t.Errorf("the dates are %v, %v", dates, err)
	}
}

func testWritersAtOnce(t *testing.T, sink options) {
	for k, level := range []string{"read committed", "repeatable read", "serializable"} {
		pgtest.Query(t, sink.DSN, "alter database at_once set default_transaction_isolation = '"+level+"'")
		name := fmt.Sprint("capital", k)

		var writers errgroup.Group
		for i := range 12 {
			own := options{DSN: sink.DSN, Table: []string{name, "public." + name}[i%2]}
			writers.Go(func() error { return own.Write(t.Context(), simpleRun(fmt.Sprint(i))) })
		}
		if err := writers.Wait(); err != nil {
			t.Fatalf("%s: %v", level, err)
		}
		holds(t, sink.DSN, "select count(*), count(distinct run_id) from "+name, "[[2 1]]")
	}
}

const otherThanCapital = "run_id text, pipeline varchar(40), as_of date, measure text, allocator text, " +
	"player text, status text, currency varchar"

func testOtherColumns(t *testing.T, sink options) {
	for columns, says := range map[string]string{
		"capital numeric, note text, id serial, at timestamptz not null default now()": "",

		"amount float8":                       "it lacks capital (double precision)",
		"capital real":                        "capital is real, not double precision",
		"capital numeric(18,2)":               "capital is numeric(18,2)",
		"capital float8, owner text not null": `"owner" is NOT NULL`,
	} {
		pgtest.Query(t, sink.DSN, "drop table if exists capital")
		pgtest.Query(t, sink.DSN, "create table capital ("+columns+", "+otherThanCapital+")")

		run := finishedRun("1", map[string]float64{"a": 1.0 / 3})
		if says != "" {
			refuses(t, sink.Write(t.Context(), withStatus(run, sdk.RunStarted)), says)
			continue
		}
		write(t, sink, withStatus(run, sdk.RunStarted), run)
		holds(t, sink.DSN, "select player, capital, id from capital", "[[a 0.3333333333333333 1]]")
	}
}

func testRights(t *testing.T, owner options) {
	pgtest.Query(t, owner.DSN, "create role clerk login password 'ledger'; revoke create on schema public from public")
	clerk := options{DSN: owner.DSN + "?user=clerk&password=ledger", Table: owner.Table}
	started := withStatus(simpleRun("2"), sdk.RunStarted)
	refuses(t, clerk.Write(t.Context(), started), "permission denied for schema public")

	write(t, owner, simpleRun("1"))
	for _, rights := range []string{"select, insert", "select, delete", "insert, delete"} {
		pgtest.Query(t, owner.DSN, "revoke all on capital from clerk; grant "+rights+" on capital to clerk")
		refuses(t, clerk.Write(t.Context(), started), "permission denied for table capital")
	}

	pgtest.Query(t, owner.DSN, "grant select on capital to clerk")
	write(t, clerk, started, simpleRun("2"))
	holds(t, owner.DSN, "select run_id from capital", "[[2] [2]]")
}

func testTakingBack(t *testing.T, sink options) {
	failure := func(id string) *sdk.Run { return withStatus(simpleRun(id), sdk.RunFailed) }
	write(t, sink, simpleRun("0"), failure("0"))
	holds(t, sink.DSN, "select count(*) from capital", "[[0]]")

	write(t, sink, simpleRun("1"))
	pgtest.Query(t, sink.DSN, `alter table capital add note text, add id int generated always as identity,
		add twice float8 generated always as (2 * capital) stored; update capital set note = '' where player = 'a'`)
	const all = "select c::text from capital c order by player"
	before := fmt.Sprint(pgtest.Query(t, sink.DSN, all))

	write(t, sink, failure("2"), simpleRun("3"), simpleRun("3"), failure("3"), failure("3"))
	holds(t, sink.DSN, all, before)

	write(t, sink, simpleRun("4"))
	pgtest.Query(t, sink.DSN, "update capital set run_id = 'later'")
	write(t, sink, failure("4"))
	holds(t, sink.DSN, "select run_id from capital", "[[later] [later]]")
}

func testATriggerThatDropsRows(t *testing.T, sink options) {
	write(t, sink, simpleRun("1"))
	pgtest.Query(t, sink.DSN, `create function skip() returns trigger language plpgsql as 'begin return null; end';
		create trigger skip before insert on capital for each row when (new.player = 'b') execute function skip()`)

	refuses(t, sink.Write(t.Context(), simpleRun("2")), "kept 1 of 2 rows")
	holds(t, sink.DSN, "select run_id from capital", "[[1] [1]]")
}
