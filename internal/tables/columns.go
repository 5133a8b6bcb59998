package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/bulk"
	"github.com/riskpipe/riskpipe/internal/limits"
)

// tidy makes names that look the same be the same: single plain spaces, and accents composed as everywhere but on a Mac.
func tidy(name string) string {
	return strings.Clone(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

// texts returns a column's cells, tidied.
func (r *reader) texts(column int) []string {
	texts := make([]string, len(r.body))
	for row := 0; row < len(texts) && column >= 0; row++ {
		// A copy lets the file's memory go.
		if text := r.cell(r.body[row], column); row > 0 && text == texts[row-1] {
			texts[row] = texts[row-1]
		} else {
			texts[row] = tidy(text)
		}
	}
	return texts
}

// style is how a column writes its numbers.
type style struct {
	witness  map[marks]int // for each decimal mark that some cell rules in, that cell's row
	open     int           // the row of a cell that reads either way, or -1
	bare     bool          // some cell has no separator
	currency string
	percent  int // the row of a cell with a percent sign, or -1
	plain    int // the row of a cell that is not zero and has none, or -1
}

// numbers reads columns of numbers, with NaN for a missing value. The first scaled of them are multiplied by the option scale.
func (r *reader) numbers(columns []int, scaled int) ([][]float64, error) {
	if len(columns)*len(r.body) > limits.Cells {
		return nil, sdk.BadInput("%s has %d rows of %d numbers, past the limit of %d numbers; keep fewer with the option columns", r.origin(), len(r.body), len(columns), limits.Cells)
	}
	mark := cmp.Or(r.mark(), r.likelyMark(columns))
	values, shown, ragged, err := r.scan(columns, mark)
	if err != nil {
		return nil, err
	}
	if ragged >= 0 {
		return nil, r.raggedRow(r.body[ragged])
	}
	styles, confirmed := map[int]*style{}, marks(0)
	for slot, e := range shown {
		settled := e&leavesOpen == 0 || e&confirmsMark != 0 || r.mark() != 0
		if e&needsCare != 0 || !settled {
			styles[slot] = &style{witness: map[marks]int{}, open: -1, percent: -1, plain: -1}
		} else if e&confirmsMark != 0 {
			confirmed |= marksOf(mark)
		}
	}
	if len(styles) > 0 {
		if err := r.readWithCare(columns, values, styles, confirmed); err != nil {
			return nil, err
		}
	}
	for slot := 0; slot < scaled && r.Scale != nil; slot++ {
		// Percent signs have done what scale: 0.01 asks for.
		if s := styles[slot]; s == nil || s.percent < 0 || *r.Scale != 0.01 {
			for row := range values[slot] {
				values[slot][row] *= *r.Scale
			}
		}
	}
	return values, nil
}

// likelyMark guesses from the first row which mark the quick scan should try. A wrong guess costs only time.
func (r *reader) likelyMark(columns []int) byte {
	cells := r.split(r.body[0].text, nil)
	for _, column := range columns {
		if column < len(cells) && r.delimiter != ',' {
			if n, ok := parseNumber(cells[column]); ok && n.readings == comma {
				return ','
			}
		}
	}
	return '.'
}

func (r *reader) raggedRow(row record) error {
	count := len(r.cells(row))
	if count > len(r.names) {
		return r.errorAt(row, len(r.names), "the row has %d cells and the header %d; quote any cell that holds the delimiter, such as a number with a comma, or set the option delimiter", count, len(r.names))
	}
	count = min(len(r.split(row.text, nil)), len(r.names)-1)
	return r.errorAt(row, count, "the row ends before the column %q, with %d cells where the header has %d; the file may be cut short", r.names[count], count, len(r.names))
}

// eachNumber visits the cells of the columns in styles that are not missing.
func (r *reader) eachNumber(columns []int, styles map[int]*style, visit func(row, slot int, cell string, n number) error) error {
	var cells []string
	for row, line := range r.body {
		cells = r.split(line.text, cells)
		for slot, column := range columns {
			if styles[slot] == nil || column >= len(cells) || isMissing(cells[column]) {
				continue
			}
			n, ok := parseNumber(cells[column])
			if !ok {
				return r.notANumber(line, column, cells[column])
			}
			if err := visit(row, slot, cells[column], n); err != nil {
				return err
			}
		}
		if err := r.ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) notANumber(row record, column int, cell string) error {
	advice := "correct it"
	switch r.Kind {
	case sdk.PnLTable, sdk.LossesTable:
		advice += ", head a column of labels \"scenario\", or choose the players with the option columns"
	case sdk.PricesTable, sdk.ReturnsTable:
		advice += ", leave it blank if it is missing, or choose the instruments with the option columns"
	}
	return r.errorAt(row, column, "%s in the column %q is not a number; %s", quoteCell(cell), r.names[column], advice)
}

func quoteCell(cell string) string {
	if len(cell) > 60 {
		cell = strings.ToValidUTF8(cell[:60], "") + "…"
	}
	return fmt.Sprintf("%q", cell)
}

// readWithCare reads the columns in styles again: once to see how each writes its numbers, and once for the values.
func (r *reader) readWithCare(columns []int, values [][]float64, styles map[int]*style, confirmed marks) error {
	err := r.eachNumber(columns, styles, func(row, slot int, cell string, n number) error {
		return r.observe(styles[slot], row, columns[slot], cell, n)
	})
	if err != nil {
		return err
	}
	for _, s := range styles {
		for mark := range s.witness {
			confirmed |= mark
		}
	}
	chosen := make([]byte, len(columns))
	for slot, column := range columns {
		if styles[slot] != nil {
			if chosen[slot], err = r.chooseMark(styles[slot], column, confirmed); err != nil {
				return err
			}
		}
	}
	return r.eachNumber(columns, styles, func(row, slot int, cell string, n number) error {
		var ok bool
		if values[slot][row], ok = n.value(chosen[slot]); ok {
			return nil
		}
		if n.readings&marksOf(chosen[slot]) == 0 {
			return r.errorAt(r.body[row], columns[slot], "%s is not a number with the decimal mark %q; correct it, or the option decimal", quoteCell(cell), string(rune(chosen[slot])))
		}
		return r.errorAt(r.body[row], columns[slot], "%s is past the limit of %g", quoteCell(cell), limits.Magnitude)
	})
}

func (r *reader) observe(s *style, row, column int, cell string, n number) error {
	clash := func(other int, what, advice string) error {
		return r.errorAt(r.body[row], column, "the column %q mixes %s: %s here and %s on line %d; %s",
			r.names[column], what, quoteCell(cell), quoteCell(r.cell(r.body[other], column)), r.body[other].line, advice)
	}
	switch _, known := s.witness[n.readings]; {
	case n.ambiguous():
		if s.open < 0 {
			s.open = row
		}
	case n.readings == eitherMark:
		s.bare = true
	case !known:
		if other, conflict := s.witness[eitherMark^n.readings]; conflict && r.mark() == 0 {
			return clash(other, "decimal points and decimal commas", "write all one way, which the option decimal can then name")
		}
		s.witness[n.readings] = row
	}
	if n.currency != "" && s.currency != "" && !strings.EqualFold(n.currency, s.currency) && r.keys[column] != "price" {
		return r.errorAt(r.body[row], column, "the column %q mixes the currencies %s and %s; give all values in the reporting currency", r.names[column], s.currency, n.currency)
	}
	s.currency = cmp.Or(s.currency, n.currency)
	if n.percent {
		s.percent = row
	} else if strings.ContainsAny(n.digits, "123456789") {
		s.plain = row
	}
	if s.percent >= 0 && s.plain >= 0 {
		return clash(min(s.percent, s.plain), "percentages and plain numbers", "write all one way")
	}
	return nil
}

// chooseMark settles a column's decimal mark: by the option, by its own cells, by the other columns, and last by the delimiter.
func (r *reader) chooseMark(s *style, column int, confirmed marks) (byte, error) {
	_, commaSeen := s.witness[comma]
	switch {
	case r.mark() != 0:
		return r.mark(), nil
	case commaSeen:
		return ',', nil
	case len(s.witness) > 0 || s.open < 0:
		return '.', nil
	}
	cell := r.cell(r.body[s.open], column)
	n, _ := parseNumber(cell)
	separator := n.digits[strings.IndexAny(n.digits, ".,")]
	commaFile, scenarios := r.delimiter == ',', r.Kind == sdk.PnLTable || r.Kind == sdk.LossesTable
	assume := func(mark byte) (byte, error) {
		if !slices.ContainsFunc(r.table.Warnings, func(w sdk.Warning) bool { return w.Code == "assumed-decimal" }) {
			value, _ := n.value(mark)
			r.warn("assumed-decimal", "%s:%d: %s was read as %v; set the option decimal to confirm or change that", r.origin(), r.body[s.open].line, quoteCell(cell), value)
		}
		return mark, nil
	}
	switch {
	case confirmed == comma:
		return ',', nil
	case confirmed == point && (!r.typed || separator == '.'):
		return '.', nil
	case separator == '.' && (commaFile || r.delimiter == ' ' || r.delimiter == noDelimiter && !r.typed) && confirmed == 0:
		return '.', nil
	case commaFile && confirmed == 0 && (s.bare || !scenarios || len(r.body) < 10):
		return assume('.')
	case r.Kind == sdk.PricesTable && !s.bare:
		// Either reading gives the same returns.
		return assume(separator)
	}
	return 0, r.errorAt(r.body[s.open], column, "in %s the %q may mark decimals or thousands, and nothing else in the file tells; set the option decimal to \".\" or \",\"",
		quoteCell(cell), string(rune(separator)))
}

// requireAll refuses a missing value in columns where each one counts.
func (r *reader) requireAll(columns []int, values [][]float64) error {
	firstRow, firstColumn := len(r.body), -1
	for slot, column := range columns {
		if !math.IsNaN(bulk.Largest(values[slot])) {
			continue
		}
		for row, v := range values[slot][:firstRow] {
			if math.IsNaN(v) {
				firstRow, firstColumn = row, column
				break
			}
		}
	}
	if firstColumn < 0 {
		return nil
	}
	what := "blank"
	if cell := r.cell(r.body[firstRow], firstColumn); cell != "" {
		what = quoteCell(cell) + ", a missing value"
	}
	return r.errorAt(r.body[firstRow], firstColumn, "the column %q is %s here; fill it in, with 0 if zero is meant", r.names[firstColumn], what)
}

func (r *reader) lines() []int {
	lines := make([]int, len(r.body))
	for row, line := range r.body {
		lines[row] = line.line
	}
	return lines
}
