// Package csv is the source that reads delimited text.
package csv

import (
	"context"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/charset"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// Plugin is the source csv.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "csv", Version: version.Number,
	Summary: "Reads a table from delimited text, in a file or inline.",
	Doc: "The encoding, delimiter, decimal mark, date format and layout are detected, and gzip is unpacked. " +
		"Where a file leaves one of them open, the error names the option that settles it.",
	Examples: []string{`{"kind": "pnl", "text": "rates,credit\n1,-2\n-3,4"}`},
}, options{})

type options struct {
	Path string `json:"path" doc:"The file, or a pattern such as part-*.csv. Give this or text."`
	Text string `json:"text" doc:"The table itself."`
	tables.Options
	Delimiter string `json:"delimiter" doc:"The character between cells, or tab, if it is not detected."`
	Encoding  string `json:"encoding" doc:"The file's encoding, such as windows-1250, if it is not Unicode or Windows-1252."`
}

func (o options) delimiter() string {
	named := map[string]string{"tab": "\t", `\t`: "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
	if character, ok := named[strings.ToLower(o.Delimiter)]; ok {
		return character
	}
	return o.Delimiter
}

func (o options) Validate() error {
	if (o.Path == "") == (o.Text == "") {
		return sdk.BadOption("text", "give either path or text")
	}

	// Quotes, line ends and the parts of a number cannot also separate cells.
	if d := o.delimiter(); len(d) > 1 || strings.ContainsAny(d, "\"\r\n0123456789.-") {
		return sdk.BadOption("delimiter", "delimiter must be one character such as \";\", or tab, not %q", o.Delimiter)
	}

	if _, err := charset.Lookup(o.Encoding); err != nil && o.Encoding != "" {
		return sdk.BadOption("encoding", "%v", err)
	}
	return o.Check()
}

func (o options) Files() []sdk.File { return inputfile.Declare(o.Path) }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	text := tables.Text{Inline: o.Text, Encoding: o.Encoding}
	if chosen := o.delimiter(); chosen != "" {
		text.Delimiter = chosen[0]
	}

	read := func(ctx context.Context, stack *tables.Stack, path string) error {
		text.Path = path
		return stack.ReadText(ctx, text, request)
	}
	return tables.ReadPath(ctx, o.Path, o.For(request), read)
}
