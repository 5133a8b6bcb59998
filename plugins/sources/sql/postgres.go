package sql

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/plugins/internal/postgres"
)

const (
	defaultZone       = "UTC"
	undefinedFunction = "42883" // the SQLSTATE, of an operator too
)

// The settings fix how values are written, whatever the server, the role or the DSN says. They are
// local to the transaction, which is never committed, so that a pooler's next client finds none of them.
const begin = `begin read only;
set local datestyle = 'ISO, YMD';
set local intervalstyle = 'postgres';
set local extra_float_digits = 3;
set local bytea_output = 'hex';
set local standard_conforming_strings = on;
savepoint settled`

// A plugin that is past its timeout is killed, and can cancel nothing. So the server looks for its client.
const watchClient = `set local client_connection_check_interval = '500ms'`

// session is a transaction that runs one query.
type session struct {
	*postgres.Conn
	statement *statement
}

func queryPostgres(ctx context.Context, dsn, zone string, s *statement, arguments []argument) (*result, error) {
	conn, err := postgres.Connect(ctx, dsn)
	if err != nil {
		return nil, err
	}

	session := &session{conn, s}
	if err := session.begin(ctx, cmp.Or(zone, defaultZone)); err != nil {
		conn.Close()
		return nil, err
	}

	r, err := session.run(ctx, arguments)
	if err != nil {
		conn.Close()
	}
	return r, session.explain(ctx, err)
}

func (s *session) explain(ctx context.Context, err error) error {
	return s.Explain(ctx, err, "query", s.statement.text)
}

func (s *session) begin(ctx context.Context, zone string) error {
	err := s.Exec(ctx, begin).Close()

	// A server before version 14, or on Windows, cannot watch.
	if err == nil && s.Exec(ctx, watchClient).Close() != nil {
		err = s.Exec(ctx, "rollback to settled").Close()
	}
	if err != nil {
		return s.Explain(ctx, err, "dsn", "")
	}

	_, err = s.ExecParams(ctx, "select set_config('timezone', $1, true)", [][]byte{[]byte(zone)}, nil, nil, nil).Close()
	return s.Explain(ctx, err, "time_zone", "")
}

// prepare takes :as_of for a date. Where no operator or function fits that, as beside a text column,
// it leaves the type to the server, as for a literal in quotes.
func (s *session) prepare(ctx context.Context) (*pgconn.StatementDescription, error) {
	types := make([]uint32, len(s.statement.parameters)) // 0 is left to the server
	if at := slices.Index(s.statement.parameters, asOfName); at >= 0 {
		types[at] = dateType
	}

	if err := s.Exec(ctx, "savepoint unprepared").Close(); err != nil {
		return nil, err
	}
	described, err := s.Prepare(ctx, "", s.statement.text, types)
	asDate, isRefused := errors.AsType[*pgconn.PgError](err)
	if !isRefused || asDate.Code != undefinedFunction || s.statement.untyped == nil {
		return described, err
	}

	if err := s.Exec(ctx, "rollback to unprepared").Close(); err != nil {
		return nil, err
	}
	described, err = s.Prepare(ctx, "", s.statement.untyped.text, nil)

	// Of two refusals, the one that came further is of the fault that the query has either way.
	if untyped, ok := errors.AsType[*pgconn.PgError](err); ok && untyped.Position <= asDate.Position {
		return nil, asDate
	}
	s.statement = s.statement.untyped
	return described, err
}

// values returns those of the statement's parameters.
func (s *session) values(arguments []argument) [][]byte {
	return lists.Map(s.statement.parameters, func(name string) []byte {
		at := slices.IndexFunc(arguments, func(a argument) bool { return a.name == name })
		return []byte(arguments[at].value)
	})
}

// run uses the extended protocol, in which the server itself takes only one statement.
func (s *session) run(ctx context.Context, arguments []argument) (*result, error) {
	described, err := s.prepare(ctx)
	if err != nil {
		return nil, err
	}
	if len(described.Fields) == 0 {
		return nil, errNoQuery()
	}

	r := &result{database: s.Place(), close: s.Close}
	for i, name := range s.statement.parameters {
		r.comparesTexts = r.comparesTexts || name == asOfName && isText(described.ParamOIDs[i])
	}

	decoders, formats, err := s.chooseDecoders(ctx, r, described.Fields)
	if err != nil {
		return nil, err
	}

	rows := s.ExecParams(ctx, s.statement.text, s.values(arguments), described.ParamOIDs, nil, formats)
	r.next = func(cells []string) error {
		if rows.NextRow() {
			return decodeRow(rows.Values(), decoders, cells)
		}

		// The rows are all there only if the server has said so.
		if _, err := rows.Close(); err != nil {
			return s.explain(ctx, err)
		}
		return io.EOF
	}
	return r, nil
}

// chooseDecoders gives the result its columns. Money is asked for in binary, since its text follows a locale.
func (s *session) chooseDecoders(
	ctx context.Context, r *result, fields []pgconn.FieldDescription,
) (decoders []decoder, formats []int16, err error) {
	const binaryFormat = 1
	formats = make([]int16, len(fields))

	for i, field := range fields {
		c := &column{name: field.Name}
		decode := c.decoderOf(field.DataTypeOID)

		if field.DataTypeOID == moneyType {
			digits, err := s.moneyDigits(ctx)
			if err != nil {
				return nil, nil, err
			}
			decode = moneyDecoder(digits)
			formats[i] = binaryFormat
		}

		r.columns = append(r.columns, c)
		decoders = append(decoders, decode)
	}
	return decoders, formats, nil
}

// moneyDigits asks how many digits of the whole number that is stored are a fraction: two of a dollar, none of a yen.
func (s *session) moneyDigits(ctx context.Context) (int, error) {
	results, err := s.Exec(ctx, "select scale(0::money::numeric)").ReadAll()
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(string(results[0].Rows[0][0]))
}
