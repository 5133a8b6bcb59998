package flat

import (
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// The places in the [Header] of the columns that [Result] needs.
const (
	runIDColumn = iota
	pipelineColumn
	asOfColumn
	measureColumn
	allocatorColumn
	playerColumn
	capitalColumn
	statusColumn
	currencyColumn
)

// Parse reads what [Result] needs from the cells under a [Header]. It returns nil if a line is too short for that.
func Parse(lines [][]string) []Row {
	var rows []Row
	for _, cells := range lines {
		if len(cells) <= currencyColumn {
			return nil
		}

		row := Row{
			RunID:     cells[runIDColumn],
			Pipeline:  cells[pipelineColumn],
			AsOf:      sdk.Date(cells[asOfColumn]),
			Measure:   cells[measureColumn],
			Allocator: cells[allocatorColumn],
			Player:    cells[playerColumn],
			Status:    cells[statusColumn],
			Currency:  cells[currencyColumn],
		}
		if capital, err := strconv.ParseFloat(cells[capitalColumn], 64); err == nil {
			row.Capital = &capital
		}
		rows = append(rows, row)
	}

	return rows
}
