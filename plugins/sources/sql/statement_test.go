package sql

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParametersAreFoundOnlyWhereTheDatabaseWouldSeeThem(t *testing.T) {
	for _, test := range []struct {
		dialect           dialect
		query, sent, uses string // sent is empty where the query goes as it is
	}{
		{postgresDialect, "f(:as_of::date, :as_of_x, :as_of)", "f($1    ::date, $2      , $1    )", "as_of as_of_x"},
		{postgresDialect, "select 1 where:as_of>d", "select 1 where $1   >d", "as_of"},
		{postgresDialect, "select x::as_of, ':as_of', 'it''s :as_of', \":as_of\"", "", ""},
		{postgresDialect, `select E'\' :as_of', e'\\', ':as_of'`, "", ""},
		{postgresDialect, `select '\', :a`, `select '\', $1`, "a"},
		{postgresDialect, `select date'\', :a`, `select date'\', $1`, "a"},
		{postgresDialect, "select $$ :as_of; $$, $q$ $$ :as_of $q$", "", ""},
		{postgresDialect, "select a$b$, :a, c$b$", "select a$b$, $1, c$b$", "a"},
		{postgresDialect, "select 1 /* /* :a */ :as_of; */ -- :as_of;", "", ""},
		{postgresDialect, "select 1 -- x\r+ :a", "select 1 -- x\r+ $1", "a"},
		{postgresDialect, "select v[1:n], v[f(x):n], j ? 'k', f(a := 1)", "", ""},
		{postgresDialect, "select array[:a, :b]", "select array[$1, $2]", "a b"},
		{postgresDialect, "select 1; -- done\n;", "select 1", ""},
		{postgresDialect, "select ':as_of", "", ""},
		{sqliteDialect, "select :as_of, [:a], `:b`, ':c'", "select ?1    , [:a], `:b`, ':c'", "as_of"},
		{sqliteDialect, "select 1 /* /* */, :d", "select 1 /* /* */, ?1", "d"},
		{sqliteDialect, "select \"a\"\"b`:c\"", "select `a\"b``:c`", ""},
	} {
		s, err := parse(test.query, test.dialect)
		if err != nil {
			t.Errorf("%s: %v", test.query, err)
			continue
		}

		if test.sent == "" {
			test.sent = test.query
		}
		if s.text != test.sent || strings.Join(s.parameters, " ") != test.uses {
			t.Errorf("%q gives %q with %q, want %q with %q", test.query, s.text, s.parameters, test.sent, test.uses)
		}
	}
}

func TestOnlyTheOutermostOrderCounts(t *testing.T) {
	for query, want := range map[string]bool{
		"select * from t ORDER /* so */ BY 1":       true,
		"select * from (select 1 order by 1) t":     false,
		"select array_agg(x order by n) from t":     false,
		"select 'order by' from t -- order by that": false,
	} {
		if s, _ := parse(query, postgresDialect); s.isOrdered != want {
			t.Errorf("%s: ordered is %t", query, s.isOrdered)
		}
	}
}

func TestAnyTextIsCutWithoutLoss(t *testing.T) {
	pieces := strings.Fields(`' " $ $$ $a$ E' \ -- /* */ : :: :as_of ; [ ] ( é 1 a ? @ ` + "`")
	piece := rapid.SampledFrom(append(pieces, " ", "\n"))

	rapid.Check(t, func(t *rapid.T) {
		query := strings.Join(rapid.SliceOf(piece).Draw(t, "pieces"), "")
		for _, d := range []dialect{postgresDialect, sqliteDialect} {
			var joined strings.Builder
			for token := range d.tokens(query) {
				joined.WriteString(token.text)
			}
			if joined.String() != query {
				t.Fatalf("the tokens make %q", &joined)
			}

			if s, err := parse(query, d); (s == nil) == (err == nil) {
				t.Fatalf("parsing gives %v and %v", s, err)
			}
		}
	})
}

func TestEachAsOfCanHaveItsOwnType(t *testing.T) {
	s, err := parse("select :a, :as_of, :a, :as_of", postgresDialect)
	if err != nil {
		t.Fatal(err)
	}
	if s.text != "select $1, $2    , $1, $2    " || s.untyped.text != "select $1, $2    , $1, $3    " {
		t.Errorf("sends %q, or else %q", s.text, s.untyped.text)
	}
}

func TestAnUpperBoundOnABareColumnIsNoticed(t *testing.T) {
	for condition, want := range map[string]bool{
		"at <= :as_of":                         true,
		`t."Booked at"<=:as_of ORDER BY 1`:     true,
		"at BETWEEN :as_of - 7 AND :as_of;":    true,
		"at::date <= :as_of":                   false,
		"date(at) <= :as_of":                   false,
		"date(at) between '2024' and :as_of":   false,
		"at <= :as_of + 1":                     false,
		"at <= :as_of || ' 23:59'":             false,
		"at < :as_of":                          false,
		"at >= :as_of and x = ' a <= :as_of '": false,
	} {
		if s, _ := parse("select * from t where "+condition, postgresDialect); s.bounds.endsThere != want {
			t.Errorf("%s: got %+v", condition, s.bounds)
		}
	}
}
