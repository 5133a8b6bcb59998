package sql

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// result is a query that is running.
type result struct {
	database string // without credentials
	columns  []*column
	// next fills in a row. It returns [io.EOF] only when the database has said that there are no more.
	next  func(cells []string) error
	close func()

	comparesTexts bool // :as_of was bound as a text

	isEmpty bool // it has ended without a row
}

// column is one of a result.
type column struct {
	name string

	zonedInstant string // the first value with a time zone
	latestTime   string // see [result.noteTimes]
	firstIndex   string // of the arrays so far
}

// cellError is a value that cannot be handed to the reader.
type cellError struct {
	column    int
	complaint string
}

func (e *cellError) Error() string { return e.complaint }

// read makes a table of the rows, whose one input has the name.
func (r *result) read(ctx context.Context, name string, options tables.Options, isHashed bool) (*sdk.Table, error) {
	fields, err := r.fields()
	if err != nil {
		return nil, err
	}

	sum := sha256.New()
	hashed := bufio.NewWriter(sum)
	cells := make([]string, len(fields))
	for i, field := range fields {
		cells[i] = field.Name
	}
	writeRow(hashed, cells)

	row := 0
	next := func() ([]string, error) {
		row++
		err := r.next(cells)
		r.isEmpty = row == 1 && errors.Is(err, io.EOF)

		if bad, ok := errors.AsType[*cellError](err); ok {
			err = sdk.BadInput("%s:%d:%d: the column %q %v", name, row, bad.column+1, fields[bad.column].Name, bad)
		}
		if err != nil {
			return cells, err
		}

		r.noteTimes(cells)
		if isHashed {
			writeRow(hashed, cells)
		}
		return cells, nil
	}

	table, err := tables.ReadRows(ctx, tables.Rows{Name: name, Fields: fields, Next: next}, options)
	if err == nil && isHashed {
		_ = hashed.Flush() // a hash takes all that it is given
		table.Inputs[0].SHA256 = hex.EncodeToString(sum.Sum(nil))
	}
	return table, err
}

func (r *result) fields() ([]tables.Field, error) {
	fields := make([]tables.Field, len(r.columns))
	places := map[string]int{}
	for i, c := range r.columns {
		if earlier, isTaken := places[c.name]; isTaken {
			return nil, sdk.BadOption("query", "columns %d and %d of the query are both named %q; "+
				"leave one out, or name it with AS", earlier+1, i+1, c.name)
		}

		places[c.name] = i
		fields[i] = tables.Field{Name: c.name}
	}
	return fields, nil
}

// usedColumns returns those that had a part in the table.
func (r *result) usedColumns(table *sdk.Table) []*column {
	var used []*column
	for _, role := range table.Inputs[0].Reading.Columns {
		if role.Role != sdk.RoleUnused && role.Column <= len(r.columns) {
			used = append(used, r.columns[role.Column-1])
		}
	}
	return used
}

// writeRow writes each cell after its length, so that no two tables give the same bytes. Errors stay in the writer.
func writeRow(to *bufio.Writer, cells []string) {
	for _, cell := range cells {
		_, _ = to.Write(strconv.AppendInt(to.AvailableBuffer(), int64(len(cell)), 10))
		_ = to.WriteByte(':')
		_, _ = to.WriteString(cell)
		_ = to.WriteByte(',')
	}
	_ = to.WriteByte('\n')
}

func errNoQuery() error {
	return sdk.BadOption("query", "the query must only read, and give rows; write one SELECT, WITH or VALUES")
}
