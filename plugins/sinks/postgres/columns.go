package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// ownColumn is one of those of the trail's view current_capital.
type ownColumn struct {
	name       string
	dataType   string
	isNullable bool
}

const (
	textType   = "text"
	dateType   = "date"
	numberType = "double precision"
)

var ownColumns = []ownColumn{
	{"run_id", textType, false},
	{"pipeline", textType, false},
	{"as_of", dateType, false},
	{"measure", textType, false},
	{"allocator", textType, false},
	{"player", textType, false},
	{"capital", numberType, true},
	{"status", textType, false},
	{"currency", textType, true},
}

func ownNames() []string { return lists.Map(ownColumns, func(c ownColumn) string { return c.name }) }

func (c ownColumn) definition() string {
	if c.isNullable {
		return c.name + " " + c.dataType
	}
	return c.name + " " + c.dataType + " NOT NULL"
}

// fitsIn reports whether a type gives back every value that it takes. One that would round does not.
func (c ownColumn) fitsIn(dataType string) bool {
	if c.dataType == numberType {
		return dataType == numberType || dataType == "numeric"
	}
	return dataType == c.dataType || dataType == textType || strings.HasPrefix(dataType, "character varying")
}

// column is one that the table has.
type column struct {
	name       string
	dataType   string // of a domain, the type beneath it
	needsValue bool
	isCopyable bool // this user can read it and write it back
}

const columnsQuery = `
	SELECT a.attrelid, a.attname,
		CASE t.typtype WHEN 'd' THEN format_type(t.typbasetype, t.typtypmod) ELSE format_type(t.oid, a.atttypmod) END,
		a.attnotnull AND NOT a.atthasdef AND a.attidentity = '',
		a.attgenerated = '' AND has_column_privilege(a.attrelid, a.attnum, 'SELECT')
			AND has_column_privilege(a.attrelid, a.attnum, 'INSERT')
	FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
	WHERE a.attrelid = to_regclass($1) AND a.attnum > 0 AND NOT a.attisdropped
	ORDER BY a.attnum`

// find looks the table up, and refuses one that has other columns.
func (t *table) find(ctx context.Context) (exists bool, err error) {
	rows, err := t.query(ctx, columnsQuery, t.name)
	if err != nil || len(rows) == 0 {
		return false, err
	}

	t.oid = string(rows[0][0])
	t.columns = lists.Map(rows, func(r row) column {
		return column{
			name:       string(r[1]),
			dataType:   string(r[2]),
			needsValue: string(r[3]) == "t",
			isCopyable: string(r[4]) == "t",
		}
	})

	if faults := misfits(t.columns); len(faults) > 0 {
		return true, sdk.BadOption("table", "the table %s in %s does not fit: %s; alter it, or name another table",
			t.name, t.conn.Place(), strings.Join(faults, "; "))
	}
	return true, nil
}

func misfits(columns []column) []string {
	var faults, lacking []string
	for _, own := range ownColumns {
		at := slices.IndexFunc(columns, func(c column) bool { return c.name == own.name })
		switch {
		case at < 0:
			lacking = append(lacking, fmt.Sprintf("%s (%s)", own.name, own.dataType))
		case !own.fitsIn(columns[at].dataType):
			faults = append(faults, fmt.Sprintf("%s is %s, not %s", own.name, columns[at].dataType, own.dataType))
		}
	}
	if len(lacking) > 0 {
		faults = append(faults, "it lacks "+strings.Join(lacking, ", "))
	}

	for _, c := range columns {
		if c.needsValue && !slices.Contains(ownNames(), c.name) {
			faults = append(faults, fmt.Sprintf("its own column %s is NOT NULL and has no default", quote(c.name)))
		}
	}
	return faults
}

// ensure finds the table or creates it. CREATE TABLE IF NOT EXISTS would not do: it asks for the
// right to create even where the table exists, and two at once can collide.
func (t *table) ensure(ctx context.Context) error {
	if exists, err := t.find(ctx); err != nil || exists {
		return err
	}

	// One lock serves all tables, since a table has two names, with its schema and without.
	if err := t.beginInTurn(ctx, "create"); err != nil {
		return err
	}

	exists, err := t.find(ctx)
	if err == nil && !exists {
		err = t.create(ctx)
	}
	if err != nil {
		return err
	}
	return t.commit(ctx)
}

// create makes no primary key, whose index would limit the length of names.
func (t *table) create(ctx context.Context) error {
	definitions := strings.Join(lists.Map(ownColumns, ownColumn.definition), ", ")
	const statements = "CREATE TABLE %[1]s (%[2]s); CREATE INDEX ON %[1]s (pipeline, as_of)"
	if err := t.execute(ctx, fmt.Sprintf(statements, t.name, definitions)); err != nil {
		return err
	}

	_, err := t.find(ctx)
	return err
}

// checkWritable has the server judge a write of no rows, and leaves it to be rolled back.
func (t *table) checkWritable(ctx context.Context) error {
	if err := t.begin(ctx); err != nil {
		return err
	}

	statement := fmt.Sprintf("DELETE FROM %s WHERE false RETURNING %s", t.name, columnList(ownNames()))
	if err := t.execute(ctx, statement); err != nil {
		return err
	}
	return t.copyIn(ctx, ownNames(), nil)
}
