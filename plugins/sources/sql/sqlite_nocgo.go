//go:build !cgo

package sql

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func querySQLite(context.Context, string, *statement, []argument) (*result, error) {
	return nil, sdk.BadOption("dsn", "SQLite needs cgo, and this program was built without; "+
		"install a C compiler, and build it with CGO_ENABLED=1")
}
