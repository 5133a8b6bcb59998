package sql

import (
	"iter"
	"strings"
)

// dialect decides what quotes and comments look like.
type dialect int

const (
	postgresDialect dialect = iota
	sqliteDialect
)

type tokenKind int

const (
	blank       tokenKind = iota // white space or a comment
	word                         // a keyword, a name or a number
	quoted                       // a string, or a name in quotes
	parameter                    // :name
	placeholder                  // one of the database's own, such as $1 or ?
	symbol
)

type token struct {
	kind tokenKind
	text string
}

// tokens cuts a query into pieces that add up to it. A quote or a comment that is not closed
// takes the rest, and is left to the database to refuse.
func (d dialect) tokens(query string) iter.Seq[token] {
	return func(yield func(token) bool) {
		for rest := query; rest != ""; {
			kind, length := d.firstToken(rest)
			if !yield(token{kind, rest[:length]}) {
				return
			}
			rest = rest[length:]
		}
	}
}

// oneLine returns a query with a single space in place of its line breaks and comments.
func (d dialect) oneLine(query string) string {
	var line strings.Builder
	for t := range d.tokens(query) {
		if t.kind != blank {
			line.WriteString(t.text)
		} else if !strings.HasSuffix(line.String(), " ") {
			line.WriteByte(' ')
		}
	}
	return strings.TrimSpace(line.String())
}

func (d dialect) firstToken(text string) (kind tokenKind, length int) {
	if length := d.blankLength(text); length > 0 {
		return blank, length
	}
	if length := d.quotedLength(text); length > 0 {
		return quoted, length
	}

	first := text[0]
	name := wordLength(text[1:])
	switch {
	case strings.HasPrefix(text, "::"):
		return symbol, 2
	case first == ':' && name > 0 && isLetter(text[1]):
		return parameter, 1 + name
	case first == '$' && name > 0:
		return placeholder, 1 + name
	case d == sqliteDialect && (first == '?' || name > 0 && (first == '@' || first == ':')):
		return placeholder, 1 + name
	case isLetter(first) || isDigit(first):
		return word, 1 + name
	}
	return symbol, 1
}

func (d dialect) blankLength(text string) int {
	switch {
	case strings.HasPrefix(text, "--") && d == postgresDialect:
		return min(through(text, 2, "\n"), through(text, 2, "\r"))
	case strings.HasPrefix(text, "--"):
		return through(text, 2, "\n")
	case strings.HasPrefix(text, "/*") && d == postgresDialect:
		return nestedCommentLength(text)
	case strings.HasPrefix(text, "/*"):
		return through(text, 2, "*/")
	}
	return len(text) - len(strings.TrimLeft(text, " \t\r\n\f\v"))
}

func nestedCommentLength(text string) int {
	depth := 0
	for at := 0; at+1 < len(text); at++ {
		switch text[at : at+2] {
		case "/*":
			depth++
			at++
		case "*/":
			depth--
			at++
		}
		if depth == 0 {
			return at + 1
		}
	}
	return len(text)
}

func (d dialect) quotedLength(text string) int {
	switch first := text[0]; {
	case first == '\'', first == '"', first == '`' && d == sqliteDialect:
		return closingQuote(text, false)
	case first == '[' && d == sqliteDialect:
		return through(text, 1, "]")
	case d == sqliteDialect:
		return 0
	case strings.HasPrefix(text, "E'"), strings.HasPrefix(text, "e'"):
		return 1 + closingQuote(text[1:], true)
	case first == '$':
		return dollarQuoteLength(text)
	}
	return 0
}

// closingQuote returns the length of a text between the quotes that it starts with. A doubled one does not close it.
func closingQuote(text string, hasEscapes bool) int {
	quote := text[0]
	for at := 1; at < len(text); at++ {
		isDoubled := text[at] == quote && at+1 < len(text) && text[at+1] == quote
		if isDoubled || hasEscapes && text[at] == '\\' {
			at++
		} else if text[at] == quote {
			return at + 1
		}
	}
	return len(text)
}

// dollarQuoteLength measures $tag$…$tag$, whose tag may be empty.
func dollarQuoteLength(text string) int {
	tag, _, isClosed := strings.Cut(text[1:], "$")
	if !isClosed || wordLength(tag) < len(tag) || tag != "" && isDigit(tag[0]) {
		return 0
	}
	return through(text, len(tag)+2, "$"+tag+"$")
}

// through returns the length up to and with the first end that follows from, or else all of it.
func through(text string, from int, end string) int {
	at := strings.Index(text[from:], end)
	if at < 0 {
		return len(text)
	}
	return from + at + len(end)
}

func wordLength(text string) int {
	length := 0
	for length < len(text) && (isLetter(text[length]) || isDigit(text[length]) || text[length] == '$') {
		length++
	}
	return length
}

// isLetter takes all that is not ASCII for one, as both databases do.
func isLetter(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c == '_' || c >= 0x80
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
