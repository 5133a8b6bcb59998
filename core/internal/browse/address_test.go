package browse

import (
	"math/rand/v2"
	"testing"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

func TestAnyNameComesBackFromItsKey(t *testing.T) {
	pieces := []string{`"`, `\`, "'", "`", "a", " ", "\n", "\r", "\u202e", "\xff", "%41", ":", "é", "stand-alone"}
	random := rand.New(rand.NewPCG(3, 4))

	for range 2000 {
		var name string
		for range random.IntN(5) {
			name += pieces[random.IntN(len(pieces))]
		}

		key := keyOf(name)
		if nameOf(key) != name || key == "" || phrase.Line(key) != key || key == ruleKey("") {
			t.Fatalf("%q has the key %q", name, key)
		}
	}
}
