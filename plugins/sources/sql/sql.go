// Package sql is the source that reads a table from PostgreSQL or SQLite.
package sql

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/paths"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
	"github.com/riskpipe/riskpipe/plugins/internal/postgres"
)

// Plugin is the source sql.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "sql", Version: version.Number,
	Summary: "Reads a table from a query on PostgreSQL or SQLite.",
	Doc: "The query is one statement, and runs read-only. :as_of in it is the as-of date, as a bound parameter. " +
		"The names of its columns are the header. Layouts are detected as for csv.",
	Examples: []string{`{"kind": "pnl", "dsn": "sqlite:book.db", "query": "select * from pnl where date <= :as_of"}`},
}, options{})

const (
	sqlitePrefix = "sqlite:"
	asOfName     = "as_of"
)

type options struct {
	DSN        string            `json:"dsn" required:"true" secret:"true" doc:"The database: postgres://USER:PASSWORD@HOST:PORT/NAME, or sqlite:PATH."`
	Query      queryText         `json:"query" required:"true" doc:"One SELECT. It takes values as :as_of and :NAME, and no references."`
	Parameters map[string]string `json:"parameters" doc:"The value to bind for each :NAME in the query."`
	TimeZone   string            `json:"time_zone" doc:"For PostgreSQL, the zone in which instants get their dates, such as America/New_York. Default: UTC, with a warning."`
	tables.Options
}

type queryText string

// JSONSchema tells the runner to write no value into the text.
func (queryText) JSONSchema() string { return `{"type": "string", "format": "sql"}` }

func (o options) dialect() dialect {
	if strings.HasPrefix(o.DSN, sqlitePrefix) {
		return sqliteDialect
	}
	return postgresDialect
}

// sqlitePath allows for the two slashes of a URL, which would otherwise lead to the root.
func (o options) sqlitePath() string {
	return strings.TrimPrefix(strings.TrimPrefix(o.DSN, sqlitePrefix), "//")
}

func (o options) statement() (*statement, error) { return parse(string(o.Query), o.dialect()) }

func (o options) Validate() error {
	for _, check := range []func() error{o.checkDSN, o.checkTimeZone, o.checkQuery} {
		if err := check(); err != nil {
			return err
		}
	}
	return o.Check()
}

func (o options) checkDSN() error {
	switch {
	case postgres.IsDSN(o.DSN):
		return postgres.Check(o.DSN)
	case o.dialect() != sqliteDialect || o.sqlitePath() == "":
		return sdk.BadOption("dsn", "dsn must be a URL that starts with postgres://, or sqlite:PATH")
	}
	return nil
}

// checkTimeZone refuses offsets, whose sign PostgreSQL turns round, and the zone of whichever machine serves.
func (o options) checkTimeZone() error {
	isOffset := strings.ContainsAny(o.TimeZone, "0123456789") && !strings.Contains(o.TimeZone, "/")
	isLocal := slices.Contains([]string{"localtime", "posixrules"}, strings.ToLower(o.TimeZone))

	switch {
	case o.TimeZone != "" && o.dialect() == sqliteDialect:
		return sdk.BadOption("time_zone", "SQLite's dates are read as they are written; remove time_zone")
	case isOffset || isLocal:
		return sdk.BadOption("time_zone", "time_zone must be a name such as Europe/Paris or UTC, not %q", o.TimeZone)
	}
	return nil
}

func (o options) checkQuery() error {
	s, err := o.statement()
	if err != nil {
		return err
	}

	for _, name := range s.parameters {
		if _, isGiven := o.Parameters[name]; !isGiven && name != asOfName {
			return sdk.BadOption("query", "the query has :%s, which has no value; add it to the option parameters, "+
				"or write :as_of for the as-of date", name)
		}
	}

	for _, name := range slices.Sorted(maps.Keys(o.Parameters)) {
		if name == asOfName {
			return sdk.BadOption("parameters", ":as_of is the run's date; remove it from parameters, and give --as-of")
		}
		if !slices.Contains(s.parameters, name) {
			return sdk.BadOption("parameters", "the query has no :%s outside quotes and comments; "+
				"use it there, or remove it from parameters", name)
		}
	}
	return nil
}

func (o options) Traits() sdk.SourceTraits {
	traits := o.Options.Traits()
	if s, err := o.statement(); err == nil {
		traits.ByDate = slices.Contains(s.parameters, asOfName)
	}
	return traits
}

// Files declares an SQLite database with its logs, which may hold its newest rows.
func (o options) Files() []sdk.File {
	if o.dialect() != sqliteDialect {
		return nil
	}

	files := []sdk.File{{Use: sdk.Reads, Path: o.sqlitePath(), Option: "dsn"}}
	for _, path := range paths.SideFiles(paths.Resolve("", o.sqlitePath())) {
		files = append(files, sdk.File{Use: sdk.Reads, Path: path, Option: "dsn"})
	}
	return files
}

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	s, err := o.statement()
	if err != nil {
		return nil, err
	}
	arguments, err := o.arguments(s, request.AsOf)
	if err != nil {
		return nil, err
	}

	var r *result
	if o.dialect() == sqliteDialect {
		r, err = querySQLite(ctx, o.sqlitePath(), s, arguments)
	} else {
		r, err = queryPostgres(ctx, o.DSN, o.TimeZone, s, arguments)
	}
	if err != nil {
		return nil, err
	}
	defer r.close()

	// Two queries on one database are two inputs, and each keeps its name from date to date.
	name := fmt.Sprintf("%s (query %.6s)", r.database, inputfile.Hash([]byte(o.Query)))
	table, err := r.read(ctx, name, o.For(request), !request.Unrecorded)
	if r.isEmpty {
		return nil, sdk.BadOption("query", "%s gave no rows%s; check its conditions, and that the data has arrived",
			name, boundTo(arguments))
	}
	if err != nil {
		return nil, err
	}

	o.account(table, r, s, arguments)
	r.doubtBounds(table, s.bounds, request.AsOf)
	return table, nil
}

// argument is the value of a parameter.
type argument struct{ name, value string }

func (o options) arguments(s *statement, asOf sdk.Date) ([]argument, error) {
	var arguments []argument
	for _, name := range s.parameters {
		switch {
		case name != asOfName:
			arguments = append(arguments, argument{name, o.Parameters[name]})
		case asOf == "":
			return nil, sdk.BadOption("query", ":as_of is needed before any data is read; give --as-of")
		default:
			arguments = append(arguments, argument{name, string(asOf)})
		}
	}
	return arguments, nil
}
