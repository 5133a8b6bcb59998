package browse

import "testing"

func TestHosts(t *testing.T) {
	local := Hosts{Names: []string{"", "Risk.Example.com"}}
	open := Hosts{AnyAddress: true}

	for header, want := range map[string][2]bool{
		"localhost:8470":         {true, true},
		"LOCALHOST.":             {true, true},
		"127.0.0.1:9":            {true, true},
		"[::1]:8470":             {true, true},
		"[::1]":                  {true, true},
		"risk.example.com:443":   {true, false},
		"192.0.2.7:8470":         {false, true},
		"":                       {false, false},
		"example.com":            {false, false},
		"localhost.example.com":  {false, false},
		"127.0.0.1.example.com":  {false, false},
		"x.risk.example.com:443": {false, false},
	} {
		if got := [2]bool{local.Allow(header), open.Allow(header)}; got != want {
			t.Errorf("%q is allowed on loopback and beyond it: %v, want %v", header, got, want)
		}
	}
}
