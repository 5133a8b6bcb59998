package browse

import (
	"net"
	"net/netip"
	"slices"
	"strings"
)

const foreignHost = "This server does not answer to that host name. Use the address that it printed, " +
	"or start it with --allow-host NAME."

// Hosts says what a request may call the server. A web page elsewhere can point a name of its own at this
// machine, and so read the trail through its visitor's browser. It cannot do that with an IP address.
type Hosts struct {
	Names      []string // beside localhost and the loopback addresses
	AnyAddress bool     // it listens beyond loopback, perhaps behind address translation
}

// Allow judges a Host header. The port is free, since a tunnel changes it.
func (h Hosts) Allow(header string) bool {
	name := hostName(header)
	isNamed := slices.ContainsFunc(h.Names, func(allowed string) bool { return hostName(allowed) == name })
	if address, err := netip.ParseAddr(name); err == nil {
		return isNamed || h.AnyAddress || address.IsLoopback()
	}
	return name == "localhost" || isNamed && name != ""
}

func hostName(header string) string {
	name, _, err := net.SplitHostPort(header)
	if err != nil {
		name = strings.TrimSuffix(strings.TrimPrefix(header, "["), "]")
	}
	return strings.TrimSuffix(strings.ToLower(name), ".")
}
