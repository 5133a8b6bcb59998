package engine

import (
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
)

func TestASumClaimsOnlyWhatFollows(t *testing.T) {
	claiming := func(claims string) *Step { return &Step{traits: &protocol.Traits{Claims: strings.Fields(claims)}} }
	const coherent = "monotone translation-invariant homogeneous convex subadditive"

	es := claiming(coherent)
	mean := claiming(coherent + " additive")
	quantile := claiming("monotone translation-invariant homogeneous")
	entropic := claiming("monotone translation-invariant convex")
	terse := claiming("homogeneous subadditive")

	for name, c := range map[string]struct {
		terms []weighted
		want  string
	}{
		"a mix":                {[]weighted{{es, 0.3}, {es, 0.7}}, coherent},
		"multiples":            {[]weighted{{es, 3}, {es, 3}}, "monotone homogeneous convex subadditive"},
		"less the mean":        {[]weighted{{es, 1}, {mean, -1}}, "homogeneous convex subadditive"},
		"less a risk":          {[]weighted{{es, 2}, {es, -1}}, "translation-invariant homogeneous"},
		"with a quantile":      {[]weighted{{es, 1}, {quantile, 1}}, "monotone homogeneous"},
		"without the quantile": {[]weighted{{es, 1}, {quantile, 0}}, coherent},
		"not homogeneous":      {[]weighted{{entropic, 1}, {mean, -1}}, "convex"},
		"concave":              {[]weighted{{entropic, -1}}, ""},
		"convex by inference":  {[]weighted{{terse, 1}, {entropic, 1}}, "convex"},
		"linear":               {[]weighted{{mean, -2}}, "homogeneous convex subadditive additive"},
		"unknown":              {[]weighted{{es, 1}, {claiming(""), 1}}, ""},
	} {
		if got := strings.Join(traitsOfSum(c.terms).GetClaims(), " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestASumLacksWhatAnyTermLacks(t *testing.T) {
	able := weighted{&Step{traits: &protocol.Traits{Folds: true, Tail: "quantile", Confidence: 0.99}}, 1}
	unable := weighted{&Step{traits: &protocol.Traits{NoGradient: true, NonzeroOrigin: true, NoUnions: true}}, 1}

	for want, terms := range map[bool][]weighted{false: {able}, true: {able, unable, able}} {
		got := traitsOfSum(terms)
		isRight := got.GetNoGradient() == want && got.GetNonzeroOrigin() == want && got.GetNoUnions() == want
		if !isRight || got.GetFolds() == want || got.GetTail() != "" {
			t.Errorf("a sum of %d terms has the traits %v", len(terms), got)
		}
	}
}
