package xlsx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// fillMerges repeats a label down the rows that it is merged over. A number counts once, and nothing is
// repeated sideways, where it would head or fill a column that it does not belong to.
func (s *sheet) fillMerges() error {
	merges := slices.DeleteFunc(s.merges, func(merge area) bool { return merge.first.line == merge.last.line })
	slices.SortFunc(merges, func(a, b area) int {
		return cmp.Or(a.first.column-b.first.column, a.first.line-b.first.line)
	})
	merges = slices.Compact(merges)

	var labels, numbers, covered []string
	for i, merge := range merges {
		if i > 0 && merges[i-1].first.column == merge.first.column && merges[i-1].last.line >= merge.first.line {
			return fmt.Errorf("the merged cells %s and %s overlap", merges[i-1], merge)
		}

		shown := s.corner(merge)
		rows := s.rowsIn(merge)
		if shown == nil || len(rows) < 2 {
			continue
		}

		below := rows[1:]
		s.book.repeats.Add(len(shown.text), len(below))
		if err := s.grow(len(below)*(len(shown.text)+1), merge.first); err != nil {
			return err
		}
		if clearCopies(below, *shown) {
			covered = append(covered, merge.String())
		}

		if isAmount(*shown) {
			numbers = append(numbers, merge.String())
			continue
		}

		labels = append(labels, merge.String())
		merge.last.column = merge.first.column
		s.fills = append(s.fills, fill{area: merge, text: shown.text})
	}

	s.note("Merged cells fill their rows: %s.", labels)
	s.note("Merged numbers count in their first row only: %s.", numbers)
	s.note("Merged cells hide other values, which are read: %s.", covered)
	return nil
}

// clearCopies blanks the copies that some writers store under a merged cell, and reports any other value there.
func clearCopies(below []row, shown cell) (others bool) {
	for _, row := range below {
		cells := row.between(int(shown.column), int(shown.column))

		switch {
		case len(cells) == 0:
		case cells[0].text == shown.text:
			cells[0].text = ""
		default:
			others = true
		}
	}
	return others
}

// isAmount reports whether a cell is a number, also one typed as text with or without a currency.
func isAmount(c cell) bool {
	if c.kind != textCell {
		return c.kind == numberCell
	}
	return notation.IsNumber(strings.TrimSpace(c.text))
}
