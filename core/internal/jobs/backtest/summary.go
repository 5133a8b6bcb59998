package backtest

import (
	"slices"
	"strings"
	"unicode"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// mostWordings is how many causes of one code and step are told apart. Later ones count with the last of them.
const mostWordings = 5

// summary keeps one of the warnings that the days repeat.
type summary struct {
	policy  warnings.Policy
	entries []*entry
}

type entry struct {
	scorecard.Warning
	wording string
}

// addOnce takes warnings that are of no one day, unless the policy fails them.
func (s *summary) addOnce(list []sdk.Warning) error {
	for _, warning := range list {
		s.entries = append(s.entries, &entry{Warning: scorecard.Warning{Warning: warning}})
	}
	return s.policy.Check(list)
}

// add takes an evening's warnings, unless the policy fails them.
func (s *summary) add(evening sdk.Date, list []sdk.Warning) error {
	for _, warning := range list {
		e := s.entryFor(warning, evening)
		if e.Last != evening {
			e.Days++
			e.Last = evening
		}
	}
	return s.policy.Check(list)
}

func (s *summary) entryFor(warning sdk.Warning, evening sdk.Date) *entry {
	wording := wordingOf(warning.Message)

	alike := 0
	for _, e := range s.entries {
		if e.Days == 0 || e.Code != warning.Code || e.Step != warning.Step {
			continue
		}

		alike++
		if e.wording == wording || alike == mostWordings {
			return e
		}
	}

	e := &entry{Warning: scorecard.Warning{Warning: warning, First: evening}, wording: wording}
	s.entries = append(s.entries, e)
	return e
}

// wordingOf is the same for messages that differ only in their dates and counts, and differs where they name
// other instruments or players.
func wordingOf(message string) string {
	words := strings.FieldsFunc(message, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	words = slices.DeleteFunc(words, func(word string) bool {
		return !strings.ContainsFunc(word, unicode.IsLetter) || word == "and" || word == "more"
	})

	for k, word := range words {
		words[k] = strings.TrimSuffix(word, "s")
	}
	return strings.Join(words, " ")
}

func (s *summary) list() []scorecard.Warning {
	list := []scorecard.Warning{}
	for _, e := range s.entries {
		list = append(list, e.Warning)
	}
	return list
}
