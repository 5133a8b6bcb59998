package webhook

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// breachedRun has players 0, 1, … over a limit of 100 by more and more.
func breachedRun(prefix string, players int) *sdk.Run {
	result := &sdk.Result{
		Currency:    new("USD"),
		Measures:    []sdk.MeasureResult{{ID: "es", Total: 1234567.8}},
		Allocations: []sdk.AllocationResult{{Measure: "es", Allocator: "beta", Status: sdk.StatusUndefined}},
		Warnings:    []sdk.Warning{{Code: "thin-tail", Message: "few scenarios"}},
	}
	for i := range players {
		player := fmt.Sprint(prefix, i)
		value := 100.1 + float64(i)
		breach := sdk.Breach{Measure: "es", Allocator: new("owen"), Player: &player, Value: value, Max: 100}
		result.Breaches = append(result.Breaches, breach)
	}
	return &sdk.Run{ID: "abc", Pipeline: "daily", AsOf: "2024-06-28", Status: sdk.RunFinished, Result: result}
}

func TestText(t *testing.T) {
	const want = `Pipeline daily as of 2024-06-28 breached 2 limits
- Breach of es: rates_1 under owen is 101.100, over its limit of 100.000
- Breach of es: rates_0 under owen is 100.100, over its limit of 100.000
- Totals in USD: es 1,234,568
- Undefined: beta on es
- 1 warning: thin-tail
- Run abc`
	if got := newMessage(breachedRun("rates_", 2)).Text; got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestAFailureBeforeTheDateIsKnown(t *testing.T) {
	body, err := newMessage(&sdk.Run{Pipeline: "daily", Status: sdk.RunFailed, Error: "no\nfile"}).encode()

	const want = `{"text":"Pipeline daily failed\n- Error: no file","event":"failed","status":"failed",` +
		`"pipeline":"daily","as_of":null,"run_id":null,"error":"no\nfile","currency":null,"totals":{},` +
		`"breach_count":0,"breaches":[],"warning_count":0,"warnings":[],"undefined":[]}`
	if string(body) != want || err != nil {
		t.Errorf("got %s, %v", body, err)
	}
}

func TestManyBreachesStayWithinTheServicesLimits(t *testing.T) {
	for _, c := range []struct {
		prefix   string
		players  int
		areAllIn bool
	}{{"book-", 200, true}, {"book-", 5000, false}, {strings.Repeat("é<", 500), 200, false}} {
		body, err := newMessage(breachedRun(c.prefix, c.players)).encode()
		var got message
		if err != nil || json.Unmarshal(body, &got) != nil {
			t.Fatalf("%v: %s", err, body)
		}

		if len(body) > largestBody || utf8.RuneCountInString(got.Text) > 4000 {
			t.Errorf("%d bytes, with a text of %d", len(body), len(got.Text))
		}
		if got.BreachCount != c.players || (len(got.Breaches) == c.players) != c.areAllIn {
			t.Errorf("%d of %d breaches are listed", len(got.Breaches), got.BreachCount)
		}

		worst := fmt.Sprint(c.prefix, c.players-1)
		if *got.Breaches[0].Player != worst || strings.Count(got.Text, "over its limit of 100") != shownBreaches {
			t.Errorf("the worst breaches are not shown whole:\n%s", got.Text)
		}
		if !strings.Contains(got.Text, fmt.Sprintf("and %d more", c.players-shownBreaches)) {
			t.Errorf("the others are not counted:\n%s", got.Text)
		}
	}
}

func TestOnlyMarkupIsReplaced(t *testing.T) {
	for name, want := range map[string]string{
		"P&L of rates_eu (U.S.) #2, 1.5%": "",
		"prices.csv:3:4: [redacted]":      "",

		"<!channel> @here":       "‹!channel› ＠here",
		"[pay](https://bad.com)": "[pay]❨https∶//bad․com)",
		"*a* _b_ ~c~ `d` #e":     "∗a∗ ＿b＿ ∼c∼ ˋdˋ ＃e",
		"&lt; &#64; :fire:":      "＆lt; ＆#64; ∶fire:",
		"a\n# b\u202e":           `a\n# b\u202e`,
	} {
		if want == "" {
			want = name
		}
		if got := inert(name); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestNoNameBringsMarkup(t *testing.T) {
	pieces := strings.Split("<|>|!here|@|*|_|~|`|[|]|(|)|&|lt;|#|:|//|http|www|.|com|a| |\n|\r|\\", "|")
	markup := regexp.MustCompile("[<>@*~`\r]|\\]\\(|://|&lt;|\\w\\.com| _|_ |\n[^-]")

	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		name := ""
		for range 8 {
			name += pieces[random.IntN(len(pieces))]
		}

		run := breachedRun(name, 1)
		run.Pipeline = name
		run.Error = name
		run.Result.Measures[0].ID = name
		if text := newMessage(run).Text; markup.MatchString(text) {
			t.Fatalf("%q brings %q:\n%s", name, markup.FindString(text), text)
		}
	}
}

func TestShortenKeepsNumbersWhole(t *testing.T) {
	if got := shorten("es 1,234,567", 10); got != "es …" {
		t.Errorf("got %q", got)
	}
}
