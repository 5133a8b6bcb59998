// Command pipeline-cluster runs backfills, studies and large games on Temporal.
package main

import (
	"github.com/riskpipe/riskpipe/core/cluster"
	"github.com/riskpipe/riskpipe/plugins"
)

func main() { cluster.Main(plugins.BuiltIn()) }
