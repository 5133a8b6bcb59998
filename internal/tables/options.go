// Package tables reads the tables behind the csv, xlsx and parquet sources, as people
// and vendors save them. It decides each question for a whole column, and where a file
// leaves one open it names the option that settles it.
package tables

import (
	"context"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Options are those that all file sources share.
type Options struct {
	Kind        sdk.TableKind     `json:"kind" required:"true" enum:"pnl,losses,prices,returns,positions,options,game,amounts" doc:"What the table holds."`
	Columns     []string          `json:"columns" doc:"Keep only these value columns: players or instruments."`
	Rename      map[string]string `json:"rename" doc:"Maps a header in the file to the name to use."`
	Instrument  string            `json:"instrument" doc:"The name of the instrument in a file that holds just one."`
	Scale       *float64          `json:"scale" doc:"Multiplies the values: 0.01 reads percentages."`
	DateColumn  string            `json:"date_column" doc:"The header of the dates, if it is not detected."`
	ValueColumn string            `json:"value_column" doc:"The header of the values in a long or single-instrument table, if it is not detected."`
	Decimal     string            `json:"decimal" doc:"The decimal mark, a point or a comma, if it is not detected."`
	DateFormat  string            `json:"date_format" doc:"How dates are written, such as DD/MM/YYYY, if it is not detected."`
}

// Traits tells the runner the kind of table.
func (o Options) Traits() sdk.SourceTraits { return sdk.SourceTraits{Yields: o.Kind} }

// Check refuses options that make no sense.
func (o Options) Check() error {
	history := o.Kind == sdk.PricesTable || o.Kind == sdk.ReturnsTable
	switch {
	case o.Scale != nil && *o.Scale == 0:
		return sdk.BadOption("scale", "scale cannot be 0; 0.01 reads percentages")
	case o.Decimal != "" && o.mark() == 0:
		return sdk.BadOption("decimal", "decimal must be \".\" or \",\", not %q", o.Decimal)
	case o.DateFormat != "" && orderOf(o.DateFormat) == unknownOrder:
		return sdk.BadOption("date_format", "date_format must show where the day, month and year stand, such as DD/MM/YYYY, not %q", o.DateFormat)
	case o.Instrument != "" && !history:
		return sdk.BadOption("instrument", "instrument names the one series in a table of prices or returns; remove it from a table of %s", o.Kind)
	case o.Columns != nil && !history && o.Kind != sdk.PnLTable && o.Kind != sdk.LossesTable:
		return sdk.BadOption("columns", "columns chooses among players or instruments that head columns; remove it from a table of %s", o.Kind)
	}
	return nil
}

// mark returns the decimal mark that the user chose, or 0.
func (o Options) mark() byte {
	return map[string]byte{".": '.', "point": '.', "dot": '.', ",": ',', "comma": ','}[strings.ToLower(o.Decimal)]
}

// Read finds the table in a grid and reads it as the options say.
func Read(ctx context.Context, grid *Grid, options Options) (*sdk.Table, error) {
	r := &reader{Grid: grid, Options: options, ctx: ctx, table: &sdk.Table{Origin: grid.Name}}
	if err := r.findHeader(); err != nil {
		return nil, err
	}
	read := map[sdk.TableKind]func() error{
		sdk.PnLTable: r.readScenarios, sdk.LossesTable: r.readScenarios, sdk.PricesTable: r.readHistory, sdk.ReturnsTable: r.readHistory,
		sdk.PositionsTable: r.readPositions, sdk.OptionsTable: r.readOptions, sdk.GameTable: r.readGame, sdk.AmountsTable: r.readAmounts,
	}[options.Kind]
	if read == nil {
		return nil, sdk.BadOption("kind", "unknown kind of table %q", options.Kind)
	}
	if err := read(); err != nil {
		return nil, err
	}
	if err := r.checkRenames(); err != nil {
		return nil, err
	}
	r.warnOfAssumedEncoding()
	r.table.Inputs = []sdk.Input{{Name: r.origin(), SHA256: grid.SHA256, Rows: len(r.body)}}
	return r.table, nil
}

// reader is the state of reading one table.
type reader struct {
	*Grid
	Options
	ctx   context.Context //nolint:containedctx // a reader lives for one call
	table *sdk.Table

	names  []string // the headers, renamed
	keys   []string // the same, as they are compared
	fields []string // for a second header row: which price each column holds
	header record
	body   []record

	usedRenames, unrenamed []string
}

func (r *reader) warn(code, format string, args ...any) {
	r.table.Warnings = append(r.table.Warnings, sdk.Warnf(code, format, args...))
}

func (r *reader) warnOfAssumedEncoding() {
	if !r.assumedEncoding {
		return
	}
	var names []string
	for _, column := range r.table.Columns {
		names = append(names, column.Name)
	}
	for _, p := range r.table.Positions {
		names = append(names, p.Player, p.Instrument)
	}
	for _, o := range r.table.Options {
		names = append(names, o.Player)
	}
	for _, a := range r.table.Amounts {
		names = append(names, a.Player)
	}
	for _, c := range r.table.Costs {
		names = append(names, c.Players...)
	}
	for _, name := range names {
		if strings.ContainsFunc(name, func(c rune) bool { return c > 127 }) {
			r.warn("assumed-encoding", "%s is not UTF-8 and was read as Windows-1252; if the name %q looks wrong, set the option encoding", r.origin(), name)
			return
		}
	}
}
