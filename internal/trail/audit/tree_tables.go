package audit

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
)

// treeFormat is the first that has the tables of the tree.
const treeFormat = 2

// recordTable is a table with rows for each record.
type recordTable[Row comparable] struct {
	name, columns string
	fields        func(*Row) []any
}

var (
	sharesTable    = recordTable[share]{"shares", shareColumns, (*share).fields}
	subtotalsTable = recordTable[subtotal]{"subtotals", subtotalColumns, (*subtotal).fields}
	placesTable    = recordTable[place]{"places", placeColumns, (*place).fields}
)

// rowsPerInsert keeps a statement far below SQLite's limit on parameters.
const rowsPerInsert = 50

func (t recordTable[Row]) insert(ctx context.Context, tx *sql.Tx, seq int64, rows []Row) error {
	marks := ", (?" + strings.Repeat(", ?", len(t.fields(new(Row)))) + ")"

	for chunk := range slices.Chunk(rows, rowsPerInsert) {
		var values []any
		for k := range chunk {
			values = append(values, seq)
			values = append(values, t.fields(&chunk[k])...)
		}

		tuples := strings.TrimPrefix(strings.Repeat(marks, len(chunk)), ", ")
		statement := "INSERT INTO " + t.name + " (seq, " + t.columns + ") VALUES " + tuples
		if _, err := tx.ExecContext(ctx, statement, values...); err != nil {
			return err
		}
	}
	return nil
}

// check fails unless a record has just these rows.
func (t recordTable[Row]) check(ctx context.Context, tx *sql.Tx, seq int64, want []Row) error {
	query := "SELECT " + t.columns + " FROM " + t.name + " WHERE seq = ? ORDER BY position"
	stored, err := collect(context.WithoutCancel(ctx), tx, t.fields, query, seq)
	if err != nil {
		return fmt.Errorf("its rows in %s cannot be read: %w", t.name, err)
	}
	if !slices.Equal(stored, want) {
		return fmt.Errorf("its rows in %s are not those of its result", t.name)
	}
	return nil
}

func (t tree) insert(ctx context.Context, tx *sql.Tx, seq int64) error {
	if err := subtotalsTable.insert(ctx, tx, seq, t.subtotals); err != nil {
		return err
	}
	return placesTable.insert(ctx, tx, seq, t.places)
}

func (t tree) check(ctx context.Context, tx *sql.Tx, seq int64) error {
	if err := subtotalsTable.check(ctx, tx, seq, t.subtotals); err != nil {
		return err
	}
	return placesTable.check(ctx, tx, seq, t.places)
}

// eachTree derives the tree of one record after another.
func eachTree(ctx context.Context, tx *sql.Tx, visit func(*record, tree) error) error {
	scan := func(rows *sql.Rows) error {
		var r record
		if err := rows.Scan(&r.seq, &r.runID, &r.status, &r.run); err != nil {
			return err
		}
		return visit(&r, treeOf(r.run))
	}
	return each(ctx, tx, scan, "SELECT seq, run_id, status, run FROM records ORDER BY seq")
}

// insertEveryTree fills the new tables of a trail that is being upgraded.
func insertEveryTree(ctx context.Context, tx *sql.Tx) error {
	return eachTree(ctx, tx, func(r *record, t tree) error { return t.insert(ctx, tx, r.seq) })
}

const strayTreeRows = `
	SELECT 'the table ' || name || ' has rows of record ' || seq || ', which does not exist'
	FROM (SELECT 'subtotals' AS name, seq FROM subtotals UNION SELECT 'places', seq FROM places)
	WHERE seq NOT IN (SELECT seq FROM records)`

// checkTrees holds the tables of the tree against the results, which the hashes cover.
func (v *Verdict) checkTrees(ctx context.Context, tx *sql.Tx) error {
	version, err := formatVersion(ctx, tx)
	if err != nil || version < treeFormat {
		return err
	}

	strays, err := column[string](ctx, tx, strayTreeRows)
	v.Faults = append(v.Faults, strays...)
	if err != nil {
		return err
	}

	return eachTree(ctx, tx, func(r *record, t tree) error {
		if err := t.check(ctx, tx, r.seq); err != nil {
			v.fault("%s was edited: %v", r, err)
		}
		return nil
	})
}
