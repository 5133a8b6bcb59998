// Package ledger keeps in memory what lists and histories need of a trail's runs. Totals, stand-alone risks and limits
// stand only in each record's JSON, and ten years of that take seconds to read.
package ledger

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// Ledger is a trail up to some record. It never changes, so any number of goroutines may read it.
type Ledger struct {
	Records   []*Run      // in the order of the chain: a run that has ended has two
	Pipelines []*Pipeline // by name

	runs     map[string]*Run // the last record of each
	holidays Holidays
}

// New returns a ledger without records.
func New(holidays Holidays) *Ledger { return &Ledger{holidays: holidays} }

// Reader lets use query a trail, as [audit.Read] does.
type Reader func(ctx context.Context, use func(*audit.Trail) error) error

// CaughtUp returns the ledger with the records that the trail has gained. If that no longer has the ledger's last
// record, it is read from its start.
func (l *Ledger) CaughtUp(ctx context.Context, read Reader) (*Ledger, error) {
	records := slices.Clone(l.Records)
	for {
		rows, goesOn, err := rowsAfter(ctx, read, records)
		switch {
		case err != nil:
			return nil, err
		case !goesOn:
			records = nil
			continue
		case len(rows) == 0:
			return newLedger(records, l.holidays), nil
		}

		runs := make([]*Run, len(rows))
		err = parallel.For(ctx, len(rows), func() func(int) {
			return func(k int) { runs[k] = runOf(rows[k]) }
		})
		if err != nil {
			return nil, err
		}
		records = append(records, runs...)
		sharePlaces(records, len(runs))
	}
}

func rowsAfter(ctx context.Context, read Reader, records []*Run) (rows []audit.Row, goesOn bool, err error) {
	err = read(ctx, func(trail *audit.Trail) (err error) {
		var after int64
		goesOn = true
		if len(records) > 0 {
			last := records[len(records)-1]
			after = last.Seq
			goesOn, err = trail.Has(ctx, last.Seq, last.Hash)
		}

		if goesOn && err == nil {
			rows, err = trail.Rows(ctx, after)
		}
		return err
	})
	return rows, goesOn, err
}

// sharePlaces lets the newest records use the tree of their pipeline's run before, which is nearly always the same.
func sharePlaces(records []*Run, newest int) {
	latest := map[string]*Figures{}
	for k, run := range records {
		if run.Figures == nil {
			continue
		}

		before := latest[run.Pipeline]
		if k >= len(records)-newest && before != nil && slices.Equal(before.Places, run.Figures.Places) {
			run.Figures.Places = before.Places
		}
		latest[run.Pipeline] = run.Figures
	}
}

func newLedger(records []*Run, holidays Holidays) *Ledger {
	l := &Ledger{Records: records, runs: map[string]*Run{}, holidays: holidays}
	for _, record := range records {
		l.runs[record.ID] = record
	}

	byPipeline := map[string][]*Run{}
	for _, record := range records {
		if l.runs[record.ID] == record {
			byPipeline[record.Pipeline] = append(byPipeline[record.Pipeline], record)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byPipeline)) {
		l.Pipelines = append(l.Pipelines, newPipeline(name, byPipeline[name], holidays))
	}
	return l
}

// Pipeline returns that of a name, or nil.
func (l *Ledger) Pipeline(name string) *Pipeline {
	for _, pipeline := range l.Pipelines {
		if pipeline.Name == name {
			return pipeline
		}
	}
	return nil
}

// Named returns the runs that a name may mean: a whole id, the start of one, or "latest".
func (l *Ledger) Named(name string) []*Run {
	if run, isWhole := l.runs[name]; isWhole {
		return []*Run{run}
	}
	if name == "latest" && len(l.Records) > 0 {
		return l.Records[len(l.Records)-1:]
	}

	var found []*Run
	start := strings.ToLower(name)
	for _, record := range l.Records {
		if start != "" && strings.HasPrefix(record.ID, start) && l.runs[record.ID] == record {
			found = append(found, record)
		}
	}
	return found
}
