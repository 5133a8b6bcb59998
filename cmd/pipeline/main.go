// Command pipeline allocates a firm's risk capital to its desks.
package main

import (
	"github.com/riskpipe/riskpipe/core"
	"github.com/riskpipe/riskpipe/plugins"
)

func main() { core.Main(plugins.BuiltIn()) }
