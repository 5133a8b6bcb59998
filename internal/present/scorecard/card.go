package scorecard

import (
	"fmt"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Card is a backtest as people read it.
type Card struct {
	Pipeline      string
	Basis         string
	Doubts, Notes []string // the warnings that a reader must see before the numbers, and the others
	Sections      []Section
	Untested      []string
}

// Section is a tested measure.
type Section struct {
	Measure
	About    string // "99% quantile"
	Light    string // the firm's zone, or that it has none
	Verdict  string // on the firm, in a sentence
	Findings []string
	Scores   Table
	Shares   *Shares // nil if no rule applies to the measure
}

// Shares holds the rules' capital against the losses on the firm's exception days.
type Shares struct {
	Table    Table // without columns where no day counts
	Findings []string
}

// Of words a backtest.
func Of(b *Backtest) *Card {
	card := &Card{Pipeline: b.Pipeline, Basis: basis(b)}
	for _, warning := range b.Warnings {
		if b.Policy.Doubts(warning.Code) {
			card.Doubts = append(card.Doubts, warning.Line())
		} else {
			card.Notes = append(card.Notes, warning.Line())
		}
	}

	for _, m := range b.Measures {
		card.Sections = append(card.Sections, Section{
			Measure:  m,
			About:    about(m),
			Light:    light(m.Firm),
			Verdict:  verdict(m),
			Findings: findings(m, b.Top),
			Scores:   scoresOf(m, b.Top),
			Shares:   sharesOf(b, m),
		})
	}
	for _, m := range b.Untested {
		card.Untested = append(card.Untested, fmt.Sprintf("%s is not tested: %s.", m.ID, m.Reason))
	}
	return card
}

func basis(b *Backtest) string {
	outcomes := "hypothetical outcomes"
	if b.Outcomes == Actual {
		outcomes = "actual outcomes"
	}

	text := fmt.Sprintf("%s from %s to %s, against %s", phrase.Count(b.Days, "day"), b.First, b.Last, outcomes)
	if b.Currency != nil {
		text += ", in " + *b.Currency
	}
	return text
}

// Line writes the warning with the evenings that gave it.
func (w Warning) Line() string {
	line := warnings.Line(w.Warning)
	switch w.Days {
	case 0:
		return line
	case 1:
		return fmt.Sprintf("%s [as of %s]", line, w.First)
	}
	return fmt.Sprintf("%s [as of %s, and likewise on %s up to %s]",
		line, w.First, phrase.Count(w.Days-1, "more evening"), w.Last)
}

func about(m Measure) string {
	percent := strconv.FormatFloat(100*m.Confidence, 'g', 12, 64) + "%"
	switch {
	case m.Tail == sdk.Quantile:
		return percent + " quantile"
	case m.Quantile != nil:
		return percent + " tail mean, beyond " + *m.Quantile
	}
	return percent + " tail mean, beyond historical VaR"
}

func light(s *Score) string {
	if s.Zone == nil {
		return "no zone"
	}
	return string(*s.Zone)
}
