package ledger

import (
	"encoding/json"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// Run is the little of a record that lists and histories show.
type Run struct {
	Seq      int64
	Hash     string
	ID       string
	Pipeline string
	AsOf     sdk.Date // empty if the run ended before it was known
	Status   sdk.RunStatus
	Started  time.Time
	User     string
	Error    string
	Figures  *Figures // nil unless the run finished
}

// Unreadable is the status of a record that no run can have written.
const Unreadable sdk.RunStatus = "unreadable"

func runOf(row audit.Row) *Run {
	run := &Run{Seq: row.Seq, Hash: row.Hash, ID: row.RunID, Pipeline: row.Pipeline, Status: row.Status}
	if _, err := row.AsOf.Time(); err == nil {
		run.AsOf = row.AsOf
	}

	var recorded sdk.Run
	err := json.Unmarshal(row.JSON, &recorded)
	isFinished := row.Status == sdk.RunFinished
	if err != nil || isFinished && (recorded.Result == nil || run.AsOf == "") {
		run.Status = Unreadable
		run.Error = "its record has been altered"
		return run
	}

	run.Started = recorded.Started.UTC()
	run.User = recorded.User
	run.Error = audit.HideUserNames(recorded.Error)
	if isFinished {
		run.Figures = FiguresOf(&recorded)
	}
	return run
}

// Date is where a run stands among the others: its as-of date or, without one, the day on which it started.
func (r *Run) Date() sdk.Date {
	if r.AsOf == "" {
		return sdk.DateOf(r.Started)
	}
	return r.AsOf
}
