package webhook

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	shownBreaches = 10
	shownInLine   = 5   // totals, undefined rules or warnings
	longestName   = 60  // characters, as are the next
	longestLine   = 250 // so that the whole stays under 4,000, where chat services cut or split a message
	longestReason = 1000
)

// textOf writes a headline and a list. Every line starts with our own words, so no name can start a heading or quote.
func textOf(run *sdk.Run, m *message) string {
	lines := []string{inert(headline(run, m))}
	add := func(line string, most int) { lines = append(lines, "- "+shorten(inert(line), most)) }

	if run.Error != "" {
		add("Error: "+strings.Join(strings.Fields(run.Error), " "), longestReason)
	}

	for _, breach := range m.Breaches[:min(len(m.Breaches), shownBreaches)] {
		add("Breach of "+view.Breach(withShortNames(breach)), longestLine)
	}
	if more := m.BreachCount - shownBreaches; more > 0 {
		add(fmt.Sprintf("and %d more", more), longestLine)
	}

	if run.Result != nil {
		add(totals(run.Result), longestLine)
	}
	if len(m.Undefined) > 0 {
		rules := lists.Map(m.Undefined, func(u undefinedRule) string { return u.Allocator + " on " + u.Measure })
		add("Undefined: "+phrase.List(rules, shownInLine), longestLine)
	}
	if m.WarningCount > 0 {
		codes := lists.Map(m.Warnings, func(warning sdk.Warning) string { return warning.Code })
		slices.Sort(codes)
		add(phrase.Count(m.WarningCount, "warning")+": "+phrase.List(slices.Compact(codes), shownInLine), longestLine)
	}
	if run.ID != "" {
		add("Run "+run.ID, longestLine)
	}
	return strings.Join(lines, "\n")
}

func headline(run *sdk.Run, m *message) string {
	subject := "Pipeline " + name(run.Pipeline)
	if run.AsOf != "" {
		subject += " as of " + string(run.AsOf)
	}

	switch {
	case run.Status == sdk.RunInterrupted:
		return subject + " was interrupted"
	case m.Event == breached:
		return subject + " breached " + phrase.Count(m.BreachCount, "limit")
	}
	return subject + " " + string(m.Event)
}

func totals(result *sdk.Result) string {
	each := lists.Map(result.Measures, func(measure sdk.MeasureResult) string {
		return name(measure.ID) + " " + view.Format{Scale: view.Scale(measure)}.Text(measure.Total)
	})

	if result.Currency != nil {
		return "Totals in " + name(*result.Currency) + ": " + phrase.List(each, shownInLine)
	}
	return "Totals: " + phrase.List(each, shownInLine)
}

// withShortNames keeps a long name from pushing the figures off its line.
func withShortNames(breach sdk.Breach) sdk.Breach {
	const longestID = 30

	breach.Measure = shorten(phrase.Line(breach.Measure), longestID)
	if breach.Allocator != nil {
		breach.Allocator = new(shorten(phrase.Line(*breach.Allocator), longestID))
	}
	if breach.Player != nil {
		breach.Player = new(name(*breach.Player))
	}
	return breach
}

func name(text string) string { return shorten(phrase.Line(text), longestName) }

// shorten cuts at a space if one is near, so that no number is left with only its first digits.
func shorten(text string, most int) string {
	const longestNumber = 26

	letters := []rune(text)
	if len(letters) <= most {
		return text
	}

	kept := string(letters[:most-1])
	if space := strings.LastIndexByte(kept, ' '); space > 0 && len(kept)-space <= longestNumber {
		kept = kept[:space+1]
	}
	return kept + "…"
}

// inert makes a line safe for chat. The services share no way to escape, so a character that would
// mention, link or format where it stands gives way to one that looks like it.
func inert(line string) string {
	letters := []rune(phrase.Line(line))
	safe := make([]rune, len(letters))

	previous := ' '
	for i, letter := range letters {
		safe[i] = lookalike(previous, letter, letters[i+1:])
		previous = letter
	}
	return string(safe)
}

func lookalike(previous, letter rune, rest []rune) rune {
	next := ' '
	if len(rest) > 0 {
		next = rest[0]
	}

	switch {
	case letter == '<':
		return '‹'
	case letter == '>':
		return '›'
	case letter == '@':
		return '＠'
	case letter == '*':
		return '∗'
	case letter == '~':
		return '∼'
	case letter == '`':
		return 'ˋ'
	case letter == '(' && previous == ']': // a link or an image
		return '❨'
	case letter == '_' && (!isInWord(previous) || !isInWord(next)):
		return '＿'
	case letter == '#' && unicode.IsLetter(next):
		return '＃'
	case letter == '&' && startsEntity(rest):
		return '＆'
	case letter == ':' && next != ' ' && !unicode.IsDigit(next): // a URL or an emoji
		return '∶'
	case letter == '.' && isInWord(previous) && startsDomain(rest):
		return '․'
	case letter == '\u2028', letter == '\u2029':
		return ' '
	}
	return letter
}

func isInWord(letter rune) bool { return unicode.IsLetter(letter) || unicode.IsDigit(letter) }

// firstWord splits text after its first letters and digits.
func firstWord(text []rune) (word string, rest []rune) {
	end := slices.IndexFunc(text, func(letter rune) bool { return !isInWord(letter) })
	if end < 0 {
		end = len(text)
	}
	return string(text[:end]), text[end:]
}

// startsEntity tells "&lt;" and "&#64;" from "P&L", by what follows the ampersand.
func startsEntity(text []rune) bool {
	word, rest := firstWord(text)
	return len(rest) > 0 && (rest[0] == ';' || word == "" && rest[0] == '#')
}

// fileEndings are common in errors, and are no top-level domains.
var fileEndings = []string{"csv", "tsv", "txt", "xlsx", "parquet", "json", "yaml", "yml", "html", "db", "gz", "lock"}

// startsDomain reports whether what follows a dot could make it a host's name, which the services turn into a link.
func startsDomain(text []rune) bool {
	word, _ := firstWord(text)
	return len(word) > 1 && unicode.IsLetter(text[0]) && !slices.Contains(fileEndings, word)
}
