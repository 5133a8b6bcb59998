package webhook

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	largestBody    = 27_000 // bytes; Teams, the strictest of the chat services, takes 28 KB
	mostWarnings   = 10
	longestError   = 2000 // characters, as are the next
	longestWarning = 400
)

// message is the JSON that is posted. Its fields are a promise.
type message struct {
	Text     string        `json:"text"`
	Event    event         `json:"event"`
	Status   sdk.RunStatus `json:"status"`
	Pipeline string        `json:"pipeline"`
	AsOf     *sdk.Date     `json:"as_of"`
	RunID    *string       `json:"run_id"`
	Error    *string       `json:"error"`

	Currency     *string            `json:"currency"`
	Totals       map[string]float64 `json:"totals"` // by measure
	BreachCount  int                `json:"breach_count"`
	Breaches     []sdk.Breach       `json:"breaches"` // the worst first
	WarningCount int                `json:"warning_count"`
	Warnings     []sdk.Warning      `json:"warnings"`
	Undefined    []undefinedRule    `json:"undefined"`
}

type undefinedRule struct {
	Measure   string `json:"measure"`
	Allocator string `json:"allocator"`
}

func newMessage(run *sdk.Run) *message {
	m := &message{
		Event:     eventOf(run),
		Status:    run.Status,
		Pipeline:  run.Pipeline,
		AsOf:      nullIfEmpty(run.AsOf),
		RunID:     nullIfEmpty(run.ID),
		Error:     nullIfEmpty(shorten(run.Error, longestError)),
		Totals:    map[string]float64{},
		Breaches:  []sdk.Breach{},
		Warnings:  []sdk.Warning{},
		Undefined: []undefinedRule{},
	}
	if run.Result != nil {
		m.addResult(run.Result)
	}

	m.Text = textOf(run, m)
	return m
}

func nullIfEmpty[Text ~string](text Text) *Text {
	if text == "" {
		return nil
	}
	return &text
}

func (m *message) addResult(result *sdk.Result) {
	m.Currency = result.Currency
	for _, measure := range result.Measures {
		m.Totals[measure.ID] = measure.Total
	}

	m.BreachCount = len(result.Breaches)
	m.Breaches = append(m.Breaches, result.Breaches...)
	slices.SortStableFunc(m.Breaches, func(a, b sdk.Breach) int { return cmp.Compare(excess(b), excess(a)) })

	m.addWarnings(result.Warnings)
	for _, allocation := range result.Allocations {
		m.addWarnings(allocation.Warnings)
		if allocation.Status != sdk.StatusOK {
			m.Undefined = append(m.Undefined, undefinedRule{allocation.Measure, allocation.Allocator})
		}
	}
}

// excess is relative to the limit, so that measures of different sizes compare. Over a limit of zero it is infinite.
func excess(breach sdk.Breach) float64 { return (breach.Value - breach.Max) / math.Abs(breach.Max) }

func (m *message) addWarnings(warnings []sdk.Warning) {
	m.WarningCount += len(warnings)
	for _, warning := range warnings[:min(len(warnings), mostWarnings-len(m.Warnings))] {
		warning.Message = shorten(warning.Message, longestWarning)
		m.Warnings = append(m.Warnings, warning)
	}
}

// encode leaves out the mildest breaches where the service would otherwise refuse them all.
func (m *message) encode() ([]byte, error) {
	for {
		body, err := json.Marshal(m)
		if err != nil || len(body) <= largestBody || len(m.Breaches) == 0 {
			return body, err
		}
		m.Breaches = m.Breaches[:len(m.Breaches)*largestBody/len(body)]
	}
}
