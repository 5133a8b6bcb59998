// Package postgres connects to PostgreSQL, and turns its errors into those of a run, without any password.
package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"

	"github.com/riskpipe/riskpipe/internal/base/redact"
)

const (
	// connectTimeout holds for each address, unless the DSN has a connect_timeout.
	connectTimeout = 10 * time.Second
	// patience is how long a server gets to answer a cancellation or a goodbye.
	patience = 2 * time.Second
)

// Conn is a connection. Pass each of its errors through [Conn.Explain].
type Conn struct {
	*pgconn.PgConn
	place   string
	secrets *redact.Secrets
}

// Connect opens the database that the option dsn names. Its error needs no further explaining.
// When the context of a call on the connection ends, the statement is cancelled on the server too.
func Connect(ctx context.Context, dsn string) (*Conn, error) {
	config, err := parse(dsn)
	if err != nil {
		return nil, err
	}

	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "riskpipe"
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: patience}
	}

	conn := &Conn{place: placeOf(config), secrets: secretsOf(dsn, config)}
	conn.PgConn, err = pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, conn.explainConnect(ctx, err)
	}
	return conn, nil
}

// Place names the database, as in postgres://host:5432/risk. It holds no credentials.
func (c *Conn) Place() string { return c.place }

// Close ends the session, which rolls back an open transaction. It works after a cancellation too.
func (c *Conn) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()

	_ = c.PgConn.Close(ctx) // the socket is closed either way
}
