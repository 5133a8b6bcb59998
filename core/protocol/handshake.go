// Package protocol is the gRPC protocol between the runner and its plugins.
// Plugins written in Go use package sdk instead.
package protocol

// The go-plugin handshake.
const (
	Version     = 1
	CookieKey   = "RISKPIPE_PLUGIN"
	CookieValue = "capital-allocation"
)
