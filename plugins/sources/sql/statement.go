package sql

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// statement is a query as it is sent.
type statement struct {
	text       string   // with the database's own placeholders
	parameters []string // their names, in the order of their numbers
	isOrdered  bool
	bounds     bounds

	// untyped has a parameter for each :as_of, whose type PostgreSQL can then infer from its place alone.
	// It is nil where there is no :as_of.
	untyped *statement
}

// parser follows a query just far enough to find its parameters and its end.
type parser struct {
	statement
	dialect   dialect
	isUntyped bool
	sent      strings.Builder

	firstWord   string
	previous    token  // of any kind
	lastWord    string // in lower case, if only blanks have followed it
	parentheses int
	brackets    int
	hasEnded    bool
}

func parse(query string, d dialect) (*statement, error) {
	if strings.ContainsRune(query, 0) {
		return nil, sdk.BadOption("query", "the query has a NUL character, at which a database would end it; remove it")
	}

	s, err := (&parser{dialect: d}).parse(query)
	if err != nil || !slices.Contains(s.parameters, asOfName) {
		return s, err
	}

	s.bounds = d.boundsOf(query)
	s.untyped, err = (&parser{dialect: d, isUntyped: true}).parse(query)
	return s, err
}

func (p *parser) parse(query string) (*statement, error) {
	for t := range p.dialect.tokens(query) {
		if err := p.take(t); err != nil {
			return nil, err
		}
		p.previous = t
	}

	if slices.Contains(commands(), p.firstWord) || p.firstWord == "" {
		return nil, errNoQuery()
	}
	p.text = p.sent.String()
	return &p.statement, nil
}

// commands are the statements that are no queries and may still give rows, or pass for read-only. The database
// refuses the others, and has better words for a typing error.
func commands() []string {
	return strings.Fields("attach call detach execute explain fetch pragma show vacuum")
}

func (p *parser) take(t token) error {
	switch {
	case t.text == ";":
		p.hasEnded = true
	case p.hasEnded && t.kind == blank:
	case p.hasEnded:
		return sdk.BadOption("query", "the query goes on after a semicolon; write one statement")
	case t.kind == placeholder:
		return sdk.BadOption("query", "the query has %s, which gets no value; "+
			"write :as_of, or :NAME with the option parameters", t.text)
	case t.kind == parameter && !p.isSliceBound():
		p.sent.WriteString(p.placeholderFor(t.text[1:]))
	case t.kind == quoted && p.dialect == sqliteDialect:
		p.sent.WriteString(strictName(t.text))
	default:
		p.sent.WriteString(t.text)
	}

	if t.kind != blank {
		p.follow(t)
	}
	return nil
}

// isSliceBound tells the :n of v[1:n] from a parameter.
func (p *parser) isSliceBound() bool {
	return p.brackets > 0 && (p.previous.kind == word || p.previous.kind == parameter || p.previous.text == ")")
}

// placeholderFor is as long as the parameter, so that the positions in the server's errors are the user's.
func (p *parser) placeholderFor(name string) string {
	number := slices.Index(p.parameters, name) + 1
	if number == 0 || p.isUntyped && name == asOfName {
		p.parameters = append(p.parameters, name)
		number = len(p.parameters)
	}

	text := fmt.Sprintf("$%d", number)
	if p.dialect == sqliteDialect {
		text = fmt.Sprintf("?%d", number)
	}
	if p.previous.kind == word {
		text = " " + text // or it would be a part of that word
	}
	return fmt.Sprintf("%-*s", 1+utf8.RuneCountInString(name), text)
}

// strictName turns "name" into `name`. SQLite takes the first for a string if there is no such column,
// so a typing error would give a table with one player, or a condition that always holds.
func strictName(text string) string {
	isClosed := strings.Count(text, `"`)%2 == 0
	if text[0] != '"' || !isClosed {
		return text
	}
	return "`" + strings.NewReplacer(`""`, `"`, "`", "``").Replace(text[1:len(text)-1]) + "`"
}

// follow keeps track of where in the statement a token stands.
func (p *parser) follow(t token) {
	switch t.text {
	case "(":
		p.parentheses++
	case ")":
		p.parentheses--
	case "[":
		p.brackets++
	case "]":
		p.brackets--
	}

	keyword := ""
	if t.kind == word {
		keyword = strings.ToLower(t.text)
	}
	if p.firstWord == "" {
		p.firstWord = keyword
	}

	p.isOrdered = p.isOrdered || p.parentheses == 0 && p.lastWord == "order" && keyword == "by"
	p.lastWord = keyword
}
