package ledger

import (
	"cmp"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Pipeline is the runs of one name.
type Pipeline struct {
	Name    string
	Entries []Entry // the latest date first, and of one date the latest run
	Current []*Run  // the last finished run of each date, in order of date

	calendar calendar
}

// Entry is a run, or a date that lacks one.
type Entry struct {
	Date sdk.Date
	Run  *Run // nil for a missing date
	// Later is the next finished run of the same date. It supersedes a finished run, and makes good any other.
	Later *Run
}

// State is what became of an entry.
type State string

// The states.
const (
	Finished   State = "finished"
	Breached   State = "breached" // it finished, and stands
	Superseded State = "superseded"
	Failed     State = "failed" // or was interrupted
	Unended    State = "unended"
	Missing    State = "missing"
)

// State returns the entry's.
func (e Entry) State() State {
	switch {
	case e.Run == nil:
		return Missing
	case e.Run.Status == sdk.RunStarted:
		return Unended
	case e.Run.Figures == nil:
		return Failed
	case e.Later != nil:
		return Superseded
	case len(e.Run.Figures.Breaches) > 0:
		return Breached
	}
	return Finished
}

// newPipeline takes the runs in the order of the chain.
func newPipeline(name string, runs []*Run, holidays Holidays) *Pipeline {
	p := &Pipeline{Name: name}

	current := map[sdk.Date]*Run{}
	next := map[sdk.Date]*Run{}
	for _, run := range slices.Backward(runs) {
		p.Entries = append(p.Entries, Entry{Date: run.Date(), Run: run, Later: next[run.AsOf]})
		if run.Figures != nil {
			next[run.AsOf] = run
			current[run.AsOf] = cmp.Or(current[run.AsOf], run)
		}
	}

	dates := slices.Sorted(maps.Keys(current))
	for _, date := range dates {
		p.Current = append(p.Current, current[date])
	}

	p.calendar = newCalendar(dates, holidays)
	for _, date := range p.calendar.missing() {
		p.Entries = append(p.Entries, Entry{Date: date})
	}

	slices.SortStableFunc(p.Entries, func(a, b Entry) int { return cmp.Compare(b.Date, a.Date) })
	return p
}

// Latest returns the run that stands for the latest date, or nil.
func (p *Pipeline) Latest() *Run {
	if len(p.Current) == 0 {
		return nil
	}
	return p.Current[len(p.Current)-1]
}

// Around returns the runs that stand for a date, and for the nearest dates before and after it. Each may be nil.
func (p *Pipeline) Around(date sdk.Date) (before, on, after *Run) {
	k, isThere := slices.BinarySearchFunc(p.Current, date, func(run *Run, date sdk.Date) int {
		return cmp.Compare(run.AsOf, date)
	})

	if k > 0 {
		before = p.Current[k-1]
	}
	if isThere {
		on = p.Current[k]
		k++
	}
	if k < len(p.Current) {
		after = p.Current[k]
	}
	return before, on, after
}

// Rhythm says how often the pipeline has run of late, as in "weekly". It is empty if that cannot be told.
func (p *Pipeline) Rhythm() string { return p.calendar.latest().String() }

// Overdue counts the dates that were due after the latest finished one and before yesterday, whose run may yet come.
func (p *Pipeline) Overdue(today sdk.Date) int { return p.calendar.overdue(today) }

// Period is the dates from one to another. An empty end is open.
type Period struct{ From, To sdk.Date }

// Has reports whether a date lies in the period.
func (p Period) Has(date sdk.Date) bool { return date >= p.From && (p.To == "" || date <= p.To) }
