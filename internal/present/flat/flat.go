// Package flat turns a result into one row per measure, allocator and player, and such rows back into a result.
package flat

import (
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// Header names the fields of a [Row], in their order.
var Header = []string{
	"run_id", "pipeline", "as_of",
	"measure", "allocator", "player",
	"capital", "status", "currency",
	"standalone", "std_error", "group", "path",
}

// Row is one player's capital under one measure and rule. What is missing is nil or empty.
type Row struct {
	RunID      string
	Pipeline   string
	AsOf       sdk.Date
	Measure    string
	Allocator  string
	Player     string
	Capital    *float64
	Status     string
	Currency   string
	Standalone *float64
	StdError   *float64
	Group      string // the player's outermost
	Path       string // all of the player's groups
}

// Rows lists those of a finished run.
func Rows(run *sdk.Run) []Row {
	result := run.Result
	groupOf := map[string]string{}
	for _, group := range run.Book.Groups {
		for _, i := range group.Players {
			groupOf[result.Players[i]] = group.Name
		}
	}

	pathOf := map[string]string{}
	for i, groups := range treenames.Paths(run.Book) {
		pathOf[result.Players[i]] = strings.Join(groups, audit.PathSeparator)
	}

	standalone := map[string]map[string]float64{}
	for _, measure := range result.Measures {
		standalone[measure.ID] = measure.Standalone
	}

	var rows []Row
	for _, allocation := range result.Allocations {
		for _, player := range result.Players {
			rows = append(rows, Row{
				RunID:      result.RunID,
				Pipeline:   result.Pipeline,
				AsOf:       result.AsOf,
				Measure:    allocation.Measure,
				Allocator:  allocation.Allocator,
				Player:     player,
				Capital:    valueOf(allocation.Capital, player),
				Status:     allocation.Status,
				Currency:   run.Book.Currency,
				Standalone: valueOf(standalone[allocation.Measure], player),
				StdError:   valueOf(allocation.StdError, player),
				Group:      groupOf[player],
				Path:       pathOf[player],
			})
		}
	}

	return rows
}

func valueOf(values map[string]float64, player string) *float64 {
	if value, isKnown := values[player]; isKnown {
		return &value
	}
	return nil
}

// Result gathers the capital in one run's rows, or returns nil if there are none.
func Result(rows []Row) *sdk.Result {
	if len(rows) == 0 {
		return nil
	}

	first := rows[0]
	result := &sdk.Result{RunID: first.RunID, Pipeline: first.Pipeline, AsOf: first.AsOf}
	if first.Currency != "" {
		result.Currency = &first.Currency
	}
	for _, row := range rows {
		addRow(result, row)
	}
	return result
}

func addRow(result *sdk.Result, row Row) {
	at := slices.IndexFunc(result.Allocations, func(a sdk.AllocationResult) bool {
		return a.Measure == row.Measure && a.Allocator == row.Allocator
	})
	if at < 0 {
		at = len(result.Allocations)
		result.Allocations = append(result.Allocations, sdk.AllocationResult{
			Measure:   row.Measure,
			Allocator: row.Allocator,
			Status:    row.Status,
			Capital:   map[string]float64{},
		})
	}

	// An undefined rule has no number, and neither JSON nor a result has one that is not finite.
	if capital := row.Capital; capital != nil && !math.IsNaN(*capital) && !math.IsInf(*capital, 0) {
		result.Allocations[at].Capital[row.Player] = *capital
	}
}
