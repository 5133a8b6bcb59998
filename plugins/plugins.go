// Package plugins lists the plugins that ship with riskpipe.
package plugins

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/allocators/aumannshapley"
	"github.com/riskpipe/riskpipe/plugins/allocators/shapley"
	"github.com/riskpipe/riskpipe/plugins/measures/es"
	"github.com/riskpipe/riskpipe/plugins/measures/valueatrisk"
	csvsink "github.com/riskpipe/riskpipe/plugins/sinks/csv"
	"github.com/riskpipe/riskpipe/plugins/sinks/sqlite"
	"github.com/riskpipe/riskpipe/plugins/sources/csv"
)

// BuiltIn returns them all.
func BuiltIn() []sdk.Plugin {
	return []sdk.Plugin{
		csv.Plugin,
		valueatrisk.Plugin, es.Plugin,
		shapley.Plugin, aumannshapley.Plugin,
		sqlite.Plugin, csvsink.Plugin,
	}
}
