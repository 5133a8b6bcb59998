package audit

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"strings"
)

// applicationID, in a database's header, marks it as a trail.
const applicationID = 0x5249534b // "RISK"

var (
	//go:embed schema_1.sql
	schema1 string
	//go:embed schema_2.sql
	schema2 string
)

// migrations[v] takes a trail from format version v to v+1. Released ones never change.
var migrations = []string{withoutReturns(schema1), withoutReturns(schema2)}

// withoutReturns undoes what a Windows checkout may add.
func withoutReturns(schema string) string { return strings.ReplaceAll(schema, "\r", "") }

// ErrUnsupported marks a database that this release must not touch.
var ErrUnsupported = errors.New("it was left untouched")

// errForeign marks a database that is no trail.
var errForeign = fmt.Errorf(
	"it is a database of something else, not an audit trail; choose another path (%w)", ErrUnsupported)

// formatVersion returns 0 for an empty database, and refuses one that is newer or no trail.
func formatVersion(ctx context.Context, db querier) (int, error) {
	const query = `SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master)
		FROM pragma_user_version, pragma_application_id`

	var version, application, objects int
	if err := db.QueryRowContext(ctx, query).Scan(&version, &application, &objects); err != nil {
		return 0, err
	}

	if version > len(migrations) {
		return 0, fmt.Errorf("its format version is %d, and this riskpipe knows up to %d; "+
			"upgrade riskpipe to use a newer trail (%w)", version, len(migrations), ErrUnsupported)
	}

	if version == 0 && application == 0 && objects > 0 {
		return versionBySchema(ctx, db)
	}

	isInUse := objects > 0 || version != 0
	if version < 0 || isInUse && application != applicationID {
		return 0, errForeign
	}
	return version, nil
}

// versionBySchema knows a trail that was reloaded from a dump, which leaves out the marks in the header.
func versionBySchema(ctx context.Context, db querier) (int, error) {
	for version := len(migrations); version > 0; version-- {
		matches, err := hasSchemaOf(ctx, db, version)
		if err != nil {
			return 0, err
		}
		if matches {
			return version, nil
		}
	}
	return 0, errForeign
}

// isUpToDate reports whether a trail's header has the marks of the newest format.
func isUpToDate(ctx context.Context, db querier) (bool, error) {
	var version int
	err := db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version)
	return version == len(migrations), err
}

// migrate brings a trail to the newest format, and marks it as that.
func migrate(ctx context.Context, tx *sql.Tx) error {
	version, err := formatVersion(ctx, tx) // again, since another process may have done it before the lock was taken
	if err != nil {
		return err
	}

	for _, migration := range migrations[version:] {
		if _, err := tx.ExecContext(ctx, migration); err != nil {
			return err
		}
	}

	if version < treeFormat {
		if err := insertEveryTree(ctx, tx); err != nil {
			return err
		}
	}

	marks := fmt.Sprintf("PRAGMA user_version = %d; PRAGMA application_id = %d", len(migrations), applicationID)
	_, err = tx.ExecContext(ctx, marks)
	return err
}
