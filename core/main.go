package core

import (
	"os"

	"github.com/riskpipe/riskpipe/core/internal/cli"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// Main is the command pipeline with the given built-in plugins. It does not return.
func Main(builtIns []sdk.Plugin) {
	ServePlugins(builtIns)
	app := cli.NewApp(builtIns)
	os.Exit(app.Execute(app.Pipeline()))
}
