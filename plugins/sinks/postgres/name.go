package postgres

import (
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// longestName is in bytes. PostgreSQL cuts a longer one without an error, so two tables could become one.
const longestName = 63

// partsOf returns the table's name, after its schema's if there is one.
func partsOf(name string) []string { return strings.SplitN(name, ".", 2) }

func checkName(name string) error {
	for _, part := range partsOf(name) {
		switch {
		case part == "" || strings.ContainsRune(part, 0):
			return sdk.BadOption("table", "table cannot be %q; write TABLE or SCHEMA.TABLE", name)
		case len(part) > longestName:
			return sdk.BadOption("table", "the name %q has %d bytes, and PostgreSQL keeps only %d; shorten it",
				part, len(part), longestName)
		}
	}
	return nil
}

func quoteName(name string) string { return strings.Join(lists.Map(partsOf(name), quote), ".") }

func quote(identifier string) string { return `"` + strings.ReplaceAll(identifier, `"`, `""`) + `"` }
