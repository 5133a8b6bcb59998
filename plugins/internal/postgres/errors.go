package postgres

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Explain turns an error of the connection into one of the run, and leaves nil and an [sdk.InputError] as they are.
//
// What may pass by itself is a plain error: exit code 1, and worth a retry. What someone must mend is an
// [sdk.InputError] about option, with the server's words: exit code 2. statement is the text that was sent, for the
// line and column of the fault, or "" where the user did not write it.
func (c *Conn) Explain(ctx context.Context, err error, option, statement string) error {
	if _, isInput := errors.AsType[*sdk.InputError](err); err == nil || isInput {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}

	refusal, isRefusal := errors.AsType[*pgconn.PgError](err)
	if !isRefusal {
		return c.failure("lost the connection to %s: %v", c.place, err)
	}
	if mayPass(refusal.Code) {
		return c.failure("%s failed: %s", c.place, describe(refusal, ""))
	}
	return sdk.BadOption(option, "%s", c.secrets.Text(c.place+" says: "+describe(refusal, statement)))
}

// explainConnect takes a wrong password, an unknown database and an untrusted certificate for the user's to mend.
// Trying again would not help, and may lock the account.
func (c *Conn) explainConnect(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}

	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return c.Explain(ctx, refusal, "dsn", "")
	}
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return sdk.BadOption("dsn", "%s is not trusted: %v; check the host, and name its authority with sslrootcert",
			c.place, untrusted.Err)
	}

	if attempt, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		err = attempt.Unwrap()
	}
	attempts := slices.Compact(strings.Split(err.Error(), "\n")) // with TLS and without, they often fail alike
	return c.failure("cannot reach %s: %s", c.place, strings.Join(attempts, "; "))
}

// failure wraps nothing, as the driver's errors hold the password.
func (c *Conn) failure(format string, args ...any) error {
	return errors.New(c.secrets.Text(fmt.Sprintf(format, args...)))
}

// mayPass reports whether an SQLSTATE tells of the server's state, and not of what it was asked.
func mayPass(code string) bool {
	passing := []string{
		"08",    // the connection
		"40",    // a deadlock, or a conflict with another transaction or with recovery
		"53",    // too many connections, no memory, no disk
		"55006", // an object in use
		"55P03", // a lock timeout
		"57",    // a shutdown, a start, a cancellation or a statement timeout
		"58",    // the server's input and output
		"72",    // a snapshot too old
		"25P03", // idle in a transaction for too long
		"25P04", // a transaction timeout
		"XX",    // an internal error
	}
	return slices.ContainsFunc(passing, func(prefix string) bool { return strings.HasPrefix(code, prefix) })
}

// describe gives all that the server said.
func describe(refusal *pgconn.PgError, statement string) string {
	text := fmt.Sprintf("%s (SQLSTATE %s)", refusal.Message, refusal.Code)
	if place := locate(statement, int(refusal.Position)); place != "" {
		text += ", at " + place + " of the query"
	}
	if refusal.Detail != "" {
		text += "; detail: " + refusal.Detail
	}
	if refusal.Hint != "" {
		text += "; hint: " + refusal.Hint
	}
	return text
}

// locate words the server's position, which counts characters from 1. It is "" for one outside the statement.
func locate(statement string, position int) string {
	characters := []rune(statement)
	if statement == "" || position < 1 || position > len(characters)+1 {
		return ""
	}

	lines := strings.Split(string(characters[:position-1]), "\n")
	return fmt.Sprintf("line %d, column %d", len(lines), len([]rune(lines[len(lines)-1]))+1)
}
