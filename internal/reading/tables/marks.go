package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// style is how a column writes its numbers. The first cell to show a habit sets it,
// and a cell that breaks it is damage.
type style struct {
	witness         map[notation.Marks]int // for each decimal mark that some cell rules in, that cell's row
	open            int                    // the row of a cell that reads either way, or -1
	bare            bool                   // some cell has no separator
	currency        string
	mixesCurrencies bool // as the prices of several instruments may
	percent         int  // the row of a cell with a percent sign, or -1
	plain           int  // the row of a cell that is not zero and has none, or -1
}

func newStyle() *style {
	return &style{witness: map[notation.Marks]int{}, open: -1, percent: -1, plain: -1}
}

// carefulReading reads the columns that the quick scan could not settle: once to see how each
// writes its numbers, and once for the values.
type carefulReading struct {
	*reader
	columns   []int
	scanned   scanResult
	slots     []int          // of the columns to read
	styles    []*style       // by slot
	confirmed notation.Marks // the marks that some column rules in
	broken    map[[2]int]bool
}

func (c *carefulReading) read() error {
	c.broken = map[[2]int]bool{}
	if err := c.eachCell(c.observe); err != nil {
		return err
	}
	for _, slot := range c.slots {
		for mark := range c.styles[slot].witness {
			c.confirmed |= mark
		}
	}

	chosen := make([]byte, len(c.columns))
	assumed := notation.Marks(0)
	for _, slot := range c.slots {
		s := c.styles[slot]
		chosen[slot] = c.chooseMark(s, c.columns[slot])
		c.inPercent[c.columns[slot]] = s.percent >= 0
		if !s.mixesCurrencies {
			c.signs[c.columns[slot]] = s.currency
		}
		if s.open >= 0 {
			assumed |= notation.MarksOf(chosen[slot])
		}
	}
	c.confirmed |= assumed

	return c.eachCell(func(row, slot int, n notation.Number) { c.convert(row, slot, n, chosen[slot]) })
}

// eachCell visits the cells that are numbers, and marks those as damaged that are neither numbers nor missing.
func (c *carefulReading) eachCell(visit func(row, slot int, n notation.Number)) error {
	var cells []string
	for row, line := range c.body {
		if _, isRagged := slices.BinarySearch(c.scanned.ragged, row); isRagged {
			continue
		}

		cells = c.split(line.text, cells)
		for _, slot := range c.slots {
			column := c.columns[slot]
			if column >= len(cells) || notation.IsMissing(cells[column]) || c.broken[[2]int{row, slot}] {
				continue
			}

			if n, ok := notation.ParseNumber(cells[column]); ok {
				visit(row, slot, n)
			} else {
				c.reject(row, slot, func() error { return c.notANumber(line, column) })
			}
		}

		if len(c.damages) > mostDamages {
			return c.reportDamage(everywhere)
		}
		if err := c.ctx.Err(); err != nil {
			return err
		}
	}

	return nil
}

func (c *carefulReading) reject(row, slot int, explain func() error) {
	c.scanned.values[slot][row] = math.NaN()
	c.broken[[2]int{row, slot}] = true
	if !slices.Contains(c.lenient, c.columns[slot]) || !c.hasDamageIn(c.columns[slot]) {
		c.damage(row, c.columns[slot], explain)
	}
}

func (c *carefulReading) hasDamageIn(column int) bool {
	return slices.ContainsFunc(c.damages, func(d damage) bool { return d.column == column })
}

func (c *carefulReading) observe(row, slot int, n notation.Number) {
	s := c.styles[slot]
	column := c.columns[slot]
	line := c.body[row]
	clash := func(otherRow int, what, advice string) {
		other := c.body[otherRow]
		c.reject(row, slot, func() error {
			return c.errorAt(line, column, "the column %q mixes %s: %s here and %s on line %d; %s", c.names[column],
				what, quoteCell(c.cell(line, column)), quoteCell(c.cell(other, column)), other.line, advice)
		})
	}

	switch _, known := s.witness[n.Readings]; {
	case n.Ambiguous():
		if s.open < 0 {
			s.open = row
		}
	case n.Readings == notation.EitherMark:
		s.bare = true
	case !known:
		// In a workbook, stored numbers have points whatever the text beside them has.
		if other, conflict := s.witness[notation.EitherMark^n.Readings]; conflict && c.mark() == 0 && !c.typed {
			clash(other, "decimal points and decimal commas",
				"write all one way, which the option decimal can then name")
			return
		}
		s.witness[n.Readings] = row
	}

	isPrice := c.keys[column] == "price" || c.roles[column].Role == roleReportedPrice
	differs := n.Currency != "" && s.currency != "" && !strings.EqualFold(n.Currency, s.currency)
	s.mixesCurrencies = s.mixesCurrencies || differs && isPrice
	if differs && !isPrice {
		c.reject(row, slot, func() error {
			return c.errorAt(line, column, "the column %q mixes the currencies %s and %s; "+
				"give all values in the reporting currency", c.names[column], s.currency, n.Currency)
		})
		return
	}
	s.currency = cmp.Or(s.currency, n.Currency)

	isPlain := !n.Percent && strings.ContainsAny(n.Digits, "123456789")
	switch {
	case n.Percent && s.plain >= 0 || isPlain && s.percent >= 0:
		clash(max(s.percent, s.plain), "percentages and plain numbers", "write all one way")
	case n.Percent:
		s.percent = row
	case isPlain:
		s.plain = row
	}
}

// chooseMark settles a column's decimal mark: by the option, by its own cells, by the other
// columns, and last by the delimiter. It returns 0 if nothing tells.
func (c *carefulReading) chooseMark(s *style, column int) byte {
	_, commaSeen := s.witness[notation.Comma]
	switch {
	case c.mark() != 0:
		return c.mark()
	case commaSeen:
		return ','
	case s.open < 0, len(s.witness) > 0 && !c.typed:
		return '.'
	}

	cell := c.cell(c.body[s.open], column)
	n, _ := notation.ParseNumber(cell)
	separator := n.Separator()
	assume := func(mark byte) byte {
		value, _ := n.Value(mark)
		c.assumedMark = true
		c.warnOnce("assumed-decimal", "%s: %s was read as %v; set the option decimal to confirm or change that",
			c.place(c.body[s.open]), quoteCell(cell), value)
		return mark
	}

	commaFile := c.delimiter == ','
	pointsAreUsual := commaFile || c.delimiter == ' ' || c.delimiter == noDelimiter && !c.typed

	switch {
	case c.confirmed == notation.Comma, c.typed && c.confirmed == notation.EitherMark:
		return ','
	case c.confirmed == notation.Point && !c.typed:
		return '.'
	case c.confirmed == notation.Point && (separator == '.' || len(s.witness) > 0):
		// The points may be those of stored numbers, which say nothing of how a person typed this one.
		return assume('.')
	case c.confirmed == 0 && separator == '.' && pointsAreUsual:
		return '.'
	case c.confirmed == 0 && commaFile && (s.bare || !c.isScenarios() || len(c.body) < 10):
		return assume('.')
	case c.Kind == sdk.PricesTable && !s.bare:
		// Either reading gives the same returns.
		return assume(separator)
	}
	return 0
}

func (c *carefulReading) convert(row, slot int, n notation.Number, mark byte) {
	isOpen := mark == 0 && n.Ambiguous()
	if mark == 0 || c.typed && n.Readings == notation.Point {
		mark = '.'
	}

	value, ok := n.Value(mark)
	if ok && !isOpen {
		c.scanned.values[slot][row] = value
		return
	}

	line := c.body[row]
	column := c.columns[slot]
	c.reject(row, slot, func() error {
		cell := quoteCell(c.cell(line, column))
		message := fmt.Sprintf("%s is past the limit of %g", cell, limits.Magnitude)
		if isOpen {
			message = fmt.Sprintf("in %s the \"%c\" may mark decimals or thousands, and nothing else in the file "+
				"tells; set the option decimal to \".\" or \",\"", cell, n.Separator())
		} else if n.Readings&notation.MarksOf(mark) == 0 {
			message = fmt.Sprintf("%s is not a number with the decimal mark \"%c\"; "+
				"correct it, or the option decimal", cell, mark)
		}
		return c.errorAt(line, column, "%s", message)
	})
}
