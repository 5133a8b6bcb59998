package cli

import (
	"net/netip"
	"strings"
	"testing"
)

// Nothing is bound here.
func TestReach(t *testing.T) {
	for _, c := range []struct {
		listen, bound, address string
		isBeyond               bool
	}{
		{"127.0.0.1:0", "127.0.0.1:4000", "http://127.0.0.1:4000/", false},
		{"localhost:80", "[::ffff:127.0.0.1]:80", "http://127.0.0.1:80/", false},
		{"[::1]:80", "[::1]:80", "http://[::1]:80/", false},
		{":80", "[::]:80", "http://127.0.0.1:80/", true},
		{"0.0.0.0:80", "0.0.0.0:80", "http://127.0.0.1:80/", true},
		{"risk.example.com:80", "192.0.2.7:80", "http://192.0.2.7:80/", true},
	} {
		got := reachOf(serving{listen: c.listen}, netip.MustParseAddrPort(c.bound), "machine")
		if got.address != c.address || strings.Contains(got.warning, "no login") != c.isBeyond {
			t.Errorf("%s: %+v", c.listen, got)
		}

		hosts := got.hosts
		isWide := hosts.Allow("machine:80") && hosts.Allow("198.51.100.1")
		if isWide != c.isBeyond || !hosts.Allow(c.listen) && c.listen != ":80" || hosts.Allow("other.example.com") {
			t.Errorf("%s allows %+v", c.listen, hosts)
		}
	}
}
