package engine

import (
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/caps"
)

// Capped is [caps.Capped].
func Capped(limits []config.Limit, result *sdk.Result) []sdk.Breach {
	return caps.Capped(limits, result)
}
