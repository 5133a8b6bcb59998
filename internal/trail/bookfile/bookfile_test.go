package bookfile

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// These are 1 and -2 as little-endian float64.
const (
	one      = "\x00\x00\x00\x00\x00\x00\xf0\x3f"
	minusTwo = "\x00\x00\x00\x00\x00\x00\x00\xc0"
)

// Trails name a book by the hash of these bytes, so they can never change.
func TestTheBytesAreFrozen(t *testing.T) {
	book := &sdk.Book{
		Kind:          sdk.ScenarioBook,
		Players:       []string{"a\nb"},
		Groups:        []sdk.Group{{Name: "g", Players: []int{0}}},
		Currency:      "EUR",
		Labels:        []string{"s"},
		Probabilities: []float64{1},
		Losses:        [][]float64{{-2}},
	}
	want := `{"kind":"scenarios","players":["a\nb"],"groups":[{"name":"g","players":[0]}],` +
		`"currency":"EUR","labels":["s"],"lengths":[1,0,0,1]}` + "\n" + one + minusTwo

	if got, err := Encode(book); string(got) != want {
		t.Errorf("got  %q (%v)\nwant %q", got, err, want)
	}
}

func randomBook(random *rand.Rand) *sdk.Book {
	numbers := func(count int) (values []float64) {
		for range count {
			values = append(values, math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000))
		}
		return values
	}

	book := &sdk.Book{
		Probabilities: numbers(random.IntN(3)),
		Costs:         numbers(random.IntN(3)),
		Amounts:       numbers(random.IntN(3)),
		Holdings:      []sdk.Holding{{Player: "p", Instrument: "i", Value: numbers(1)[0]}},
		Options:       []sdk.Option{{Player: "p", Strike: numbers(1)[0], Put: true}},
	}

	scenarios := random.IntN(4)
	for i := range 1 + random.IntN(4) {
		book.Players = append(book.Players, fmt.Sprint("株\n", i))
		if scenarios > 0 {
			book.Losses = append(book.Losses, numbers(scenarios))
		}
		if scenarios > 2 {
			book.Unscaled = append(book.Unscaled, numbers(scenarios))
		}
	}
	return book
}

func TestABookComesBackWholeOrNotAtAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		book := randomBook(random)
		data, err := Encode(book)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(data); !reflect.DeepEqual(got, book) {
			t.Fatalf("got %+v (%v), want %+v", got, err, book)
		}

		cut := data[:random.IntN(len(data)-1)] // the last byte may be only the header's line break
		if _, err := Decode(cut); !errors.Is(err, errDamaged) {
			t.Fatalf("%q gives %v", cut, err)
		}
	}
}

func TestDamagedBooksAreRefused(t *testing.T) {
	for name, data := range map[string]string{
		"no players":      `{"lengths":[0,0,0]}` + "\n",
		"too few arrays":  `{"players":["a"],"lengths":[0,0]}` + "\n",
		"negative length": `{"players":["a"],"lengths":[-1,0,0]}` + "\n",
		"huge length":     `{"players":["a"],"lengths":[2305843009213693953,0,0]}` + "\n" + one,
		"lacks unscaled":  `{"players":["a"],"lengths":[0,0,0,1],"unscaled":2}` + "\n" + one,
		"bytes left over": `{"players":["a"],"lengths":[1,0,0]}` + "\n" + one + "x",
	} {
		if _, err := Decode([]byte(data)); !errors.Is(err, errDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAHeaderThatJSONCannotHoldIsAnError(t *testing.T) {
	if _, err := Encode(&sdk.Book{Holdings: []sdk.Holding{{Value: math.NaN()}}}); err == nil {
		t.Error("NaN was stored")
	}
}
