package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// runNamed has one player, and the name wherever a user's text can stand. Its last rule is undefined.
func runNamed(name string, rules int) *sdk.Run {
	result := &sdk.Result{
		Players:  []string{name},
		Currency: &name,
		Measures: []sdk.MeasureResult{{ID: name, Total: 40_000, Standalone: map[string]float64{name: 50_000}}},
		Warnings: []sdk.Warning{{Code: "house-rule", Message: name}},
		Breaches: []sdk.Breach{{Measure: name, Value: 40_000, Max: 1}},
	}
	for k := 1; k <= rules; k++ {
		rule := sdk.AllocationResult{Measure: name, Allocator: fmt.Sprint(name, k), Status: sdk.StatusUndefined}
		if k < rules {
			rule.Status = sdk.StatusOK
			rule.Capital = map[string]float64{name: 40_000}
			rule.InCore = new(true)
		}
		result.Allocations = append(result.Allocations, rule)
	}

	return &sdk.Run{
		Pipeline:   name,
		User:       name,
		Definition: fmt.Appendf(nil, `{"name":%q}`, name),
		Result:     result,
		Book: &sdk.Book{
			Players: []string{name}, Labels: []string{"calm", name}, Losses: [][]float64{{-10_000, 40_000}},
		},

		LargestHoldings: []sdk.LargestHoldings{{
			Measure:  name,
			Largest:  []sdk.HoldingShare{{Player: name, Instrument: name, Capital: 30_000}},
			Warnings: []sdk.Warning{{Code: "single-scenario", Message: name}},
		}},
	}
}

func render(t *testing.T, run *sdk.Run, past Past) string {
	t.Helper()
	html, err := HTML(run, past)
	if err != nil {
		t.Fatal(err)
	}
	return string(html)
}

func TestThePageDrawsTheView(t *testing.T) {
	html := render(t, runNamed("fx", 2), Past{RecordHash: "abc", SupersededBy: "later"})
	for _, want := range []string{
		`<tr><th scope="row">fx</th><td>50,000</td><td>40,000</td><td>-</td></tr>`,
		`<dd>10,000 <small>20.0%</small></dd>`,
		`<li class="good">fx1 is in the core`,
		`<li class="bad">fx2 is undefined`,
		`<li>house-rule: fx</li>`,
		`<li>fx: the total is 40,000, over its limit of 1</li>`,
		`<div class="histogram"`,
		`<td class="text">fx</td><td>30,000</td><td>75.0%</td>`,
		`<p class="note">single-scenario: fx</p>`,
		`<th scope="row">calm</th><td>-10,000</td>`,
		`The later run later replaces this one.`,
		`<dt>Audit record</dt><dd>abc</dd>`,
	} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %s", want)
		}
	}

	if strings.Contains(html, `title="fx2`) {
		t.Error("an undefined rule has a bar")
	}
}

func TestManyRulesGoOnInAnotherTable(t *testing.T) {
	for rules, want := range map[int]int{0: 1, 5: 1, 6: 2, 11: 3} {
		if got := strings.Count(render(t, runNamed("fx", rules), Past{}), "<table>"); got != want {
			t.Errorf("%d rules give %d tables, want %d", rules, got, want)
		}
	}
}

func TestNoDirectionMarkOfANameActsOnThePage(t *testing.T) {
	const marks = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
	const name = "אב" + marks
	history := []audit.Point{{Measure: name, Allocator: name + "1", Player: name, AsOf: "2024-01-02"}}

	html := render(t, runNamed(name, 2), Past{History: history, SupersededBy: name})
	if strings.ContainsAny(html, marks) || !strings.Contains(html, `<title>אב\u061c\u200e`) {
		t.Errorf("a mark is live, or lost:\n%s", html)
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `"><blink>`
	history := []audit.Point{{Measure: name, Allocator: name + "1", Player: name, AsOf: "2024-01-02"}}

	html := render(t, runNamed(name, 2), Past{History: history})
	if strings.Contains(html, "<blink") || !strings.Contains(html, "&lt;blink&gt;") {
		t.Errorf("the name is markup, or lost:\n%s", html)
	}
}
