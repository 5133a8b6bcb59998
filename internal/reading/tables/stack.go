package tables

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// Stack makes one table of the files of a source. Each is read by itself, with its own header, marks and dates.
type Stack struct {
	name    string
	options Options
	isMany  bool

	parts  []*sdk.Table // one for each file; that of trades has no values
	trades *tradeSums

	// An option may name what only some files have.
	found  map[string]bool
	misses []miss
}

// miss is something that an option names and a file lacks.
type miss struct {
	what    string
	group   string // if something else of the group is found, the miss is only worth a warning
	explain func(origin string) error
}

// FileReader adds one file to a stack.
type FileReader func(ctx context.Context, stack *Stack, path string) error

// ReadPath reads the file that a path names, or else those that it matches as a pattern.
func ReadPath(ctx context.Context, path string, options Options, read FileReader) (*sdk.Table, error) {
	if !inputfile.IsPattern(path) {
		s := &Stack{name: path, options: options}
		if err := read(ctx, s, path); err != nil {
			return nil, err
		}
		return s.table()
	}

	files, leftOver, err := inputfile.Match(path)
	if err != nil {
		return nil, err
	}

	var notes []string
	if leftOver != nil {
		notes = []string{fmt.Sprintf("Hidden, lock and marker files are left out: %s.", phrase.List(leftOver, 8))}
	}
	return ReadFiles(ctx, path, files, notes, options, read)
}

// ReadFiles stacks files under one name. The notes go into the reading of the first.
func ReadFiles(
	ctx context.Context, name string, paths, notes []string, options Options, read FileReader,
) (*sdk.Table, error) {
	s := &Stack{name: name, options: options, isMany: len(paths) > 1, found: map[string]bool{}}
	sizes := make([]int64, len(paths))
	total := int64(1)
	for k, path := range paths {
		if info, err := os.Stat(path); err == nil {
			sizes[k] = info.Size()
			total += sizes[k]
		}
	}

	done := int64(0)
	for k, path := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}

		report := func(fraction float64) {
			parallel.Report(ctx, (float64(done)+fraction*float64(sizes[k]))/float64(total))
		}
		if err := read(parallel.WithProgress(ctx, report), s, path); err != nil {
			return nil, err
		}
		report(1)
		done += sizes[k]
	}

	first := s.parts[0].Inputs[0].Reading
	first.Notes = append(first.Notes, notes...)

	table, err := s.table()
	if err == nil && s.isMany {
		s.doubtFiles(table, paths, sizes)
	}
	return table, err
}

func (s *Stack) newReader(ctx context.Context, grid *Grid) *reader {
	return &reader{
		Grid: grid, Options: s.options, ctx: ctx, stack: s, table: &sdk.Table{Origin: grid.Name},
		inPercent: map[int]bool{}, signs: map[int]string{},
	}
}

// ReadGrid adds a table that is in memory.
func (s *Stack) ReadGrid(ctx context.Context, grid *Grid) error {
	t, err := s.OpenTrades(ctx, grid)
	if err != nil {
		return err
	}
	if t != nil {
		if err := t.AddRows(ctx, grid); err != nil {
			return err
		}
		return t.Close(grid.SHA256)
	}

	r := s.newReader(ctx, grid)
	if err := r.read(); err != nil {
		return err
	}
	s.parts = append(s.parts, r.table)
	return nil
}

// lacks returns the error about something that an option names and the file does not have, unless another file may.
func (r *reader) lacks(what string, explain func(origin string) error) error {
	if !r.stack.isMany {
		return explain(r.origin())
	}

	r.stack.misses = append(r.stack.misses, miss{what: what, explain: explain})
	return nil
}

// has notes that a file has what an option names.
func (r *reader) has(what string) {
	if r.stack.isMany {
		r.stack.found[what] = true
	}
}

// checkMatches deals with the values of the option where that no row has in a column.
func (r *reader) checkMatches(name string, matched map[string]bool, hint func(value string) string) error {
	for _, value := range r.Where[name] {
		m := miss{what: fmt.Sprintf("where %q %q", name, value), group: "where " + name}
		m.explain = func(origin string) error {
			return sdk.BadOption("where", "%s has no row whose %q is %q; %s", origin, name, value, hint(value))
		}

		switch {
		case matched[value]:
			r.has(m.what)
			r.has(m.group)
		case r.stack.isMany:
			r.stack.misses = append(r.stack.misses, m)
		case len(matched) == 0:
			return m.explain(r.origin())
		default:
			r.warn("unmatched-where", "%v", m.explain(r.origin()))
		}
	}
	return nil
}

func (s *Stack) settleMisses(table *sdk.Table) error {
	for _, m := range s.misses {
		switch {
		case s.found[m.what]:
		case s.found[m.group]:
			table.Warnings = append(table.Warnings, sdk.Warnf("unmatched-where", "%v", m.explain(s.name)))
			s.found[m.what] = true
		default:
			return m.explain(s.name)
		}
	}
	return nil
}

func layoutOf(part *sdk.Table) string { return part.Inputs[0].Reading.Layout }

func hasRows(part *sdk.Table) bool { return part.Inputs[0].Reading.RowsUsed > 0 }

func listsTrades(part *sdk.Table) bool {
	return layoutOf(part) == tradesLayout || layoutOf(part) == vectorsLayout
}

// table returns what all files come to.
func (s *Stack) table() (*sdk.Table, error) {
	table := s.parts[0]
	if s.isMany {
		s.sharePins()
		table = s.gather()
		if err := s.settleMisses(table); err != nil {
			return nil, err
		}
	}

	filled := slices.DeleteFunc(slices.Clone(s.parts), func(part *sdk.Table) bool { return !hasRows(part) })
	for _, part := range filled {
		if s.options.isScenarios() && layoutOf(part) != layoutOf(filled[0]) {
			return nil, sdk.BadOption("path", "%s has the layout %q and %s the layout %q; "+
				"write them alike, or make each a source",
				filled[0].Origin, layoutOf(filled[0]), part.Origin, layoutOf(part))
		}
	}

	switch {
	case s.trades != nil && (len(filled) == 0 || listsTrades(filled[0])):
		return table, s.trades.fill(table, s.options)
	case !s.isMany:
		return table, nil
	case s.options.isRecords():
		return table, s.joinRecords(table)
	}
	return table, s.joinColumns(table)
}

// gather returns a table without values, with what each file says of itself.
func (s *Stack) gather() *sdk.Table {
	const mostOfCode = 5

	table := &sdk.Table{Origin: s.name, ScenarioCount: s.options.ScenarioCount}
	counts := map[string]int{}
	for _, part := range s.parts {
		table.Inputs = append(table.Inputs, part.Inputs...)
		table.Flaws = append(table.Flaws, part.Flaws...)

		for _, warning := range part.Warnings {
			counts[warning.Code]++
			if counts[warning.Code] <= mostOfCode {
				table.Warnings = append(table.Warnings, warning)
			}
		}
	}

	for k, warning := range slices.Backward(table.Warnings) {
		if more := counts[warning.Code] - mostOfCode; more > 0 {
			table.Warnings[k].Message += fmt.Sprintf(" (and %d more like it in %s)", more, s.name)
			counts[warning.Code] = 0
		}
	}
	return table
}
