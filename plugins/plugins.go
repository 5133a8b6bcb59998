// Package plugins lists the plugins that ship with riskpipe.
package plugins

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/allocators/aumannshapley"
	"github.com/riskpipe/riskpipe/plugins/allocators/beta"
	"github.com/riskpipe/riskpipe/plugins/allocators/costgap"
	"github.com/riskpipe/riskpipe/plugins/allocators/incremental"
	"github.com/riskpipe/riskpipe/plugins/allocators/lorenz"
	"github.com/riskpipe/riskpipe/plugins/allocators/nucleolus"
	"github.com/riskpipe/riskpipe/plugins/allocators/orderedcontribution"
	"github.com/riskpipe/riskpipe/plugins/allocators/owen"
	"github.com/riskpipe/riskpipe/plugins/allocators/percentilelayer"
	"github.com/riskpipe/riskpipe/plugins/allocators/proportional"
	"github.com/riskpipe/riskpipe/plugins/allocators/shapley"
	"github.com/riskpipe/riskpipe/plugins/measures/costtable"
	"github.com/riskpipe/riskpipe/plugins/measures/distortion"
	"github.com/riskpipe/riskpipe/plugins/measures/entropic"
	"github.com/riskpipe/riskpipe/plugins/measures/es"
	"github.com/riskpipe/riskpipe/plugins/measures/evar"
	"github.com/riskpipe/riskpipe/plugins/measures/expectile"
	"github.com/riskpipe/riskpipe/plugins/measures/maxloss"
	"github.com/riskpipe/riskpipe/plugins/measures/mean"
	"github.com/riskpipe/riskpipe/plugins/measures/rangevar"
	"github.com/riskpipe/riskpipe/plugins/measures/seclp"
	"github.com/riskpipe/riskpipe/plugins/measures/squareroot"
	"github.com/riskpipe/riskpipe/plugins/measures/tariff"
	"github.com/riskpipe/riskpipe/plugins/measures/transformednorm"
	"github.com/riskpipe/riskpipe/plugins/measures/valueatrisk"
	"github.com/riskpipe/riskpipe/plugins/measures/volatility"
	csvsink "github.com/riskpipe/riskpipe/plugins/sinks/csv"
	"github.com/riskpipe/riskpipe/plugins/sinks/html"
	"github.com/riskpipe/riskpipe/plugins/sinks/json"
	parquetsink "github.com/riskpipe/riskpipe/plugins/sinks/parquet"
	"github.com/riskpipe/riskpipe/plugins/sinks/postgres"
	"github.com/riskpipe/riskpipe/plugins/sinks/sqlite"
	"github.com/riskpipe/riskpipe/plugins/sinks/webhook"
	xlsxsink "github.com/riskpipe/riskpipe/plugins/sinks/xlsx"
	"github.com/riskpipe/riskpipe/plugins/sources/csv"
	"github.com/riskpipe/riskpipe/plugins/sources/montecarlo"
	"github.com/riskpipe/riskpipe/plugins/sources/parquet"
	"github.com/riskpipe/riskpipe/plugins/sources/randomfirm"
	"github.com/riskpipe/riskpipe/plugins/sources/sql"
	"github.com/riskpipe/riskpipe/plugins/sources/xlsx"
	"github.com/riskpipe/riskpipe/plugins/sources/yahoo"
)

// reservedNames are those of the first release, by kind. The list never grows: users may have taken any other name.
var reservedNames = map[string][]string{
	"source": {"csv", "montecarlo", "parquet", "random-firm", "xlsx", "yahoo"},
	"measure": {
		"cost-table", "distortion", "entropic", "es", "max-loss", "sec-lp", "tariff", "transformed-norm", "var",
		"volatility",
	},
	"allocator": {
		"aumann-shapley", "beta", "cost-gap", "incremental", "lorenz", "nucleolus", "ordered-contribution", "owen",
		"proportional", "shapley",
	},
	"sink": {"csv", "html", "sqlite"},
}

// BuiltIn returns them all: sources, measures, allocators and sinks.
// Those that came after the first release give way to another plugin of their kind and name.
func BuiltIn() []sdk.Plugin {
	plugins := all()
	for i, plugin := range plugins {
		if !slices.Contains(reservedNames[plugin.Kind()], plugin.Name()) {
			plugins[i] = plugin.AsFallback()
		}
	}
	return plugins
}

func all() []sdk.Plugin {
	return []sdk.Plugin{
		csv.Plugin, xlsx.Plugin, parquet.Plugin, sql.Plugin, yahoo.Plugin, montecarlo.Plugin, randomfirm.Plugin,

		valueatrisk.Plugin, es.Plugin, maxloss.Plugin, volatility.Plugin, entropic.Plugin, distortion.Plugin,
		transformednorm.Plugin, seclp.Plugin, costtable.Plugin, tariff.Plugin,
		evar.Plugin, expectile.Plugin, rangevar.Plugin, mean.Plugin, squareroot.Plugin,

		shapley.Plugin, aumannshapley.Plugin, nucleolus.Plugin, orderedcontribution.Plugin, owen.Plugin,
		lorenz.Plugin, costgap.Plugin, proportional.Plugin, incremental.Plugin, beta.Plugin, percentilelayer.Plugin,

		sqlite.Plugin, csvsink.Plugin, html.Plugin, json.Plugin, parquetsink.Plugin, xlsxsink.Plugin,
		postgres.Plugin, webhook.Plugin,
	}
}
