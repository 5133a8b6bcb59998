// Package site draws the pages of "pipeline audit serve", in the report's look. Text is as the user gave it,
// and is escaped here. The pages have no script, and fetch nothing.
package site

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"strings"
	"sync"

	"github.com/riskpipe/riskpipe/internal/present/report"
)

var (
	//go:embed site.html
	layout string
	//go:embed site.css
	style string
)

// Tone is how much attention something asks for. Its text always says as much as its colour.
type Tone string

// The tones. The zero value is plain.
const (
	Good    Tone = "good"
	Caution Tone = "caution"
	Alarm   Tone = "alarm"
	Muted   Tone = "muted"
)

// Link is text that leads somewhere, unless To is empty. Addresses are relative, so that a proxy may add a prefix.
type Link struct {
	Text, To string
	IsHere   bool
}

// Page is one whole page.
type Page struct {
	Root    string // the way up to the first page, as in "./"
	Chain   Chain
	Crumbs  []Link
	Heading string
	Lead    string
	Actions []Link
	CSV     string // its address
	Blocks  []Block
}

// Chain is what every page says of the trail's integrity. One in alarm is spelled out above the page.
type Chain struct {
	Tone           Tone
	Short, Details string
}

// Block is a part of a page. What it has is drawn in the order of the fields.
type Block struct {
	Heading  Link // a block with one is a section
	Lead     string
	Notices  []Notice
	Percent  *int // of some work
	Facts    []Fact
	Menus    []Menu
	Form     *Form
	Figures  []Figure
	Drawing  template.HTML
	Table    *Table
	Pager    *Pager
	List     []string
	Notes    []string
	IsFolded bool // only its heading shows at first
}

// Notice is a box that stands out.
type Notice struct {
	Tone        Tone
	Title, Text string
}

// Fact is a line of small print.
type Fact struct{ Name, Value string }

// Menu is a row of links.
type Menu struct {
	Name  string
	Links []Link
}

// Figure is a large number.
type Figure struct {
	Name  string
	Value Link
	Aside string
	Tone  Tone
}

// Form leads to a page with its fields in the address.
type Form struct {
	Action, Button string
	Fields         []Field
}

// Field is an input or, with choices, a list to choose from.
type Field struct {
	Type               string // of an input
	Label, Name, Value string
	Choices            []Choices
}

// Choices stand under one label, if they have one.
type Choices struct {
	Label   string
	Options []Option
}

// Option is one choice.
type Option struct{ Text, Value string }

// Table has its rows' names in the first column.
type Table struct {
	Name    string
	Columns []Column
	Rows    []Row
}

// Column is a heading.
type Column struct {
	Name string
	Kind Kind
}

// Kind is how a column is set.
type Kind string

// The kinds of column.
const (
	Number Kind = ""
	Even   Kind = "even"        // a number, as wide as in the tables above and below
	Word   Kind = "word"        // on one line
	Prose  Kind = "prose"       // it may wrap
	Detail Kind = "word detail" // a word that a phone leaves out
)

// Row has a cell for each column.
type Row struct {
	Cells   []Cell
	IsFaded bool
}

// Cell is one of a table. With a tone it is drawn as a badge.
type Cell struct {
	Text, To string
	Tone     Tone
}

// Pager leads to the rows before and after those of a table.
type Pager struct {
	Text         string
	Newer, Older string
}

// These are made on first use, which spares every plugin process that draws no page.
var (
	parsed = sync.OnceValues(func() (*template.Template, error) { return template.New("site").Parse(layout) })
	sheet  = sync.OnceValue(func() string { return report.Style() + style })
)

// HTML renders the page.
func (p *Page) HTML() ([]byte, error) {
	layout, err := parsed()
	if err != nil {
		return nil, err
	}

	content := struct {
		*Page
		Style template.CSS
	}{p, template.CSS(sheet())}
	return report.Fill(layout, content)
}

// Policy returns the Content-Security-Policy that allows the pages and no more. Charts place their parts by attributes.
func Policy() string {
	sum := sha256.Sum256([]byte(asBrowsersRead(sheet())))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'; " +
		"style-src-attr 'unsafe-inline'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
}

// asBrowsersRead drops the returns that a Windows checkout may add.
func asBrowsersRead(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }
