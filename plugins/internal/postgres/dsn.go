package postgres

import (
	"errors"
	"io/fs"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

// dsnForm keeps the credentials out of the URL, where they would be hidden like real ones.
const dsnForm = "write postgres://HOST:PORT/DATABASE?OPTION=VALUE with USER:PASSWORD@ before the host, " +
	"and %40 for @, %2F for /, %25 for % and %20 for a space in a password"

// IsDSN reports whether dsn is meant for PostgreSQL.
func IsDSN(dsn string) bool {
	return strings.HasPrefix(dsn, "postgres://") || strings.HasPrefix(dsn, "postgresql://")
}

// Check refuses a malformed dsn, without connecting.
func Check(dsn string) error {
	_, err := parse(dsn)
	return err
}

// parse never quotes a malformed DSN, nor the driver's words about it: its password could be anywhere.
func parse(dsn string) (*pgconn.Config, error) {
	if !IsDSN(dsn) || hasStrayAt(dsn) {
		return nil, sdk.BadOption("dsn", "dsn is malformed; %s", dsnForm)
	}

	config, err := pgconn.ParseConfig(dsn)
	if err == nil {
		return config, nil
	}

	if file, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, sdk.BadOption("dsn", "dsn needs the file %s: %v", file.Path, file.Err)
	}
	if part := faultyPart(err); part != "" {
		return nil, sdk.BadOption("dsn", "dsn has a bad %s; %s", part, dsnForm)
	}
	return nil, sdk.BadOption("dsn", "dsn is malformed; %s", dsnForm)
}

// hasStrayAt finds the sign of a password with a bare @ or /, whose end would be taken for a host or a database.
func hasStrayAt(dsn string) bool {
	_, rest, _ := strings.Cut(dsn, "://")
	authority, path, _ := strings.Cut(rest, "/")
	beforeValues, _, _ := strings.Cut(path, "=")
	database, _, _ := strings.Cut(path, "?")

	return strings.Count(authority, "@") > 1 || strings.Contains(beforeValues, "@") || strings.Contains(database, "@")
}

// faultyPart returns the part of a DSN that the driver objects to, or "".
func faultyPart(err error) string {
	_, reason, _ := strings.Cut(err.Error(), "`: ")
	parts := []string{
		"sslmode", "sslcertmode", "TLS", "connect_timeout", "target_session_attrs", "channel_binding",
		"require_auth", "protocol_version", "service", "port",
	}
	for _, part := range parts {
		if strings.Contains(reason, part) {
			return part + " setting"
		}
	}
	return ""
}

func placeOf(config *pgconn.Config) string {
	return "postgres://" + net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))) + "/" + config.Database
}

// secretsOf gathers the passwords: the one in use, which may come from the environment or a file, and all in the DSN.
func secretsOf(dsn string, config *pgconn.Config) *redact.Secrets {
	secrets := &redact.Secrets{}
	secrets.Add(config.Password)
	secrets.AddURLs(dsn)

	for _, option := range strings.FieldsFunc(dsn, func(r rune) bool { return r == '?' || r == '&' }) {
		name, value, _ := strings.Cut(option, "=")
		if name != "password" && name != "sslpassword" {
			continue
		}

		secrets.Add(value)
		if decoded, err := url.PathUnescape(value); err == nil {
			secrets.Add(decoded)
		}
	}
	return secrets
}
