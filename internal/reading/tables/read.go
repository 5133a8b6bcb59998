// Package tables reads the tables behind the csv, xlsx, parquet and sql sources, as people and
// vendors save them. It answers two questions in turn: which cells are the table, and what each
// column means. Every answer goes into an [sdk.Reading], so no cell is dropped without a word.
//
// A guess that changes a number needs evidence from the whole column. Where a file leaves a
// question open, the error names the option that settles it.
package tables

import (
	"context"
	"errors"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// reader is the state of reading one table.
type reader struct {
	*Grid
	Options
	ledger
	ctx   context.Context //nolint:containedctx // a reader lives for one call
	stack *Stack
	table *sdk.Table

	header record
	body   []record // a row that leaves it goes into the ledger

	// Of a statement.
	hasTitledSides bool     // a column of sides was made from its titles
	titles         []string // the text above the header
	preamble       []record
	markerColumns  int // at the start of each row, which name its section and its kind

	// By column.
	headers    []string // as the file has them
	names      []string // the same, renamed
	keys       []string // the same, as they are compared
	fields     []string // from a second header row: which price each column holds
	currencies []string // from a row of currencies

	// What reading the numbers has shown.
	damages     []damage
	lenient     []int          // the columns whose damage will be forgiven
	inPercent   map[int]bool   // by column
	signs       map[int]string // by column: the currency that its cells show
	assumedMark bool
	codedGaps   []codedGap

	sampled     [][]string
	sampledFrom int // the length of the body when it was sampled

	usedRenames, unrenamed []string
}

// Read finds the table in a grid and reads it as the options say.
func Read(ctx context.Context, grid *Grid, options Options) (*sdk.Table, error) {
	s := &Stack{name: grid.Name, options: options}
	if err := s.ReadGrid(ctx, grid); err != nil {
		return nil, err
	}
	return s.table()
}

// errNoRows ends the reading of a file that has nothing to add to those that are stacked with it.
var errNoRows = errors.New("no rows")

func (r *reader) read() error {
	var err error
	for _, step := range []func() error{r.findTable, r.nameColumns, r.keepWanted, r.readKind} {
		if err == nil {
			err = step()
		}
	}
	if err == nil || errors.Is(err, errNoRows) {
		err = r.checkRenames()
	}
	if err != nil {
		return err
	}

	for i := range r.table.Columns {
		r.table.Columns[i].Traded = r.AsTraded
	}

	r.warnOfAssumedEncoding()
	r.table.Inputs = r.inputs(r.closeLedger())
	return nil
}

func (r *reader) readKind() error {
	switch r.Kind {
	case sdk.PnLTable, sdk.LossesTable:
		return r.readScenarios()
	case sdk.PricesTable, sdk.ReturnsTable, sdk.LevelsTable:
		return r.readHistory()
	case sdk.PositionsTable:
		return r.readPositions()
	case sdk.InstrumentsTable:
		return r.readInstruments()
	case sdk.OptionsTable:
		return r.readOptions()
	case sdk.GameTable:
		return r.readGame()
	case sdk.AmountsTable:
		return r.readAmounts()
	case sdk.HierarchyTable:
		return r.readHierarchy()
	}
	return sdk.BadOption("kind", "unknown kind of table %q", r.Kind)
}

// inputs lists the files that were read. The first carries the reading of them all.
func (r *reader) inputs(reading *sdk.Reading) []sdk.Input {
	if len(r.Parts) == 0 {
		return []sdk.Input{{Name: r.origin(), SHA256: r.SHA256, Rows: len(r.body), Reading: reading}}
	}

	inputs := make([]sdk.Input, len(r.Parts))
	for i, part := range r.Parts {
		inputs[i] = sdk.Input{Name: part.Name, SHA256: part.SHA256, Rows: part.Rows}
	}
	inputs[0].Reading = reading
	return inputs
}

func (r *reader) warn(code, format string, args ...any) {
	r.table.Warnings = append(r.table.Warnings, sdk.Warnf(code, format, args...))
}

// warnOnce is warn for a doubt that many cells may raise.
func (r *reader) warnOnce(code, format string, args ...any) {
	for _, given := range r.table.Warnings {
		if given.Code == code {
			return
		}
	}
	r.warn(code, format, args...)
}

func (r *reader) warnOfAssumedEncoding() {
	if !r.assumedEncoding {
		return
	}

	var names []string
	for _, column := range r.table.Columns {
		names = append(names, column.Name)
	}
	for p := range r.table.AllPositions() {
		names = append(names, p.Player, p.Instrument)
	}

	for _, i := range r.table.Instruments {
		names = append(names, i.Name)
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
	for _, p := range r.table.Placements {
		names = append(names, p.Path...)
	}

	for _, name := range names {
		// A name with as many characters as bytes is ASCII, which every code page reads alike.
		if len([]rune(name)) != len(name) && name != r.Player {
			r.warn("assumed-encoding", "%s is not UTF-8 and was read as Windows-1252; "+
				"if the name %q looks wrong, set the option encoding", r.origin(), name)
			return
		}
	}
}
