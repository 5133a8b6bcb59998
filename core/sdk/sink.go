package sdk

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Sink stores or publishes runs. To be a trail or an alert, add the method Traits() [SinkTraits].
type Sink interface {
	// Write is called twice for a run: with the status RunStarted before the computation,
	// which is the time to find out that the destination cannot be written, and then with
	// its outcome. Only a finished run has a Result. A retry may repeat either call.
	Write(ctx context.Context, run *Run) error
}

// DateHolder is a sink that knows what it holds, so that a backfill can resume.
type DateHolder interface {
	Sink
	// Dates returns the as-of dates for which it holds a finished run of the pipeline.
	// asOf is the date with which its options were resolved.
	Dates(ctx context.Context, pipeline string, asOf Date) ([]Date, error)
}

// RunHolder is a sink that can also say what it holds of a date, so that a backfill can tell whether that still stands.
type RunHolder interface {
	DateHolder
	// Current returns the last finished run of a pipeline and date, or nil.
	Current(ctx context.Context, pipeline string, asOf Date) (*HeldRun, error)
}

// BatchWriter is a trail that can store several runs at once, which spares a backfill a commit for each.
type BatchWriter interface {
	Sink
	// WriteAll stores all the runs, in order, or none. If it fails, Write is called for each.
	WriteAll(ctx context.Context, runs []*Run) error
}

// HeldRun is as much of a finished run as a sink keeps: at least its ID, and the capital in its Result.
// Without its Definition and BookSHA256, a backfill must compute the date to compare it.
type HeldRun struct {
	Run        Run
	BookSHA256 string // as the audit trail names a book
	Unsettled  bool   // a later run of the date did not finish
}

// SinkTraits is what the runner must know of a sink.
type SinkTraits struct {
	// Trail marks a record of runs. It is written last, so that it records the failure of any other sink.
	Trail bool
	// LargestHoldings asks for so many of them, at most 100, in [Run.LargestHoldings]. They cost an allocation more.
	LargestHoldings int
	// Alert marks a sink that tells people. It hears only of a run's outcome, without the Book, once all other sinks
	// and the trail have it. Its failure is a warning, and changes nothing of the run. It outranks the other marks.
	Alert bool
	// KeepsDates marks a [DateHolder] that holds every date with the same options, as a table in a database does.
	// A backfill resumes from it, and fills in what it lacks. It is written after the files. If the run fails
	// after that, Write is called once more with the failure, so that it can put back what it replaced.
	KeepsDates bool
	// OnlyFile marks a sink that does nothing but replace the file that it declares with a finished run. A backfill may
	// then write several dates before the trail has them, and need not tell it of each start or of a failure.
	OnlyFile bool
	// Outline asks for only the kind, players, groups, tree and currency of [Run.Book].
	Outline bool
}

// RunStatus is how far a run got.
type RunStatus string

// The statuses of a run.
const (
	RunStarted     RunStatus = "started"
	RunFinished    RunStatus = "finished"
	RunFailed      RunStatus = "failed"
	RunInterrupted RunStatus = "interrupted"
)

// Run is one run of a pipeline, with all that is needed to reproduce it. It holds no secrets.
type Run struct {
	ID         string          `json:"run_id"`
	Pipeline   string          `json:"pipeline"`
	AsOf       Date            `json:"as_of"` // empty until it is known
	Status     RunStatus       `json:"status"`
	Error      string          `json:"error,omitempty"`
	Started    time.Time       `json:"started"`
	Ended      time.Time       `json:"ended,omitzero"`
	User       string          `json:"user"`
	Host       string          `json:"host"`
	Seed       int64           `json:"seed"`
	Runner     Program         `json:"runner"`
	Plugins    []Program       `json:"plugins"`
	Inputs     []Input         `json:"inputs"`
	Definition json.RawMessage `json:"definition"` // the pipeline file, with its references resolved
	Result     *Result         `json:"result"`
	Book       *Book           `json:"-"` // nil until it is assembled

	// LargestHoldings is by measure. Only a finished run of positions has them, and only if one of its sinks asked.
	LargestHoldings []LargestHoldings `json:"largest_holdings,omitempty"`
}

// LargestHoldings is the largest shares, of either sign, that Aumann-Shapley gives to holdings under one measure.
type LargestHoldings struct {
	Measure       string         `json:"measure"`
	Largest       []HoldingShare `json:"largest,omitempty"`
	Others        int            `json:"others,omitempty"` // how many are not listed
	OthersCapital float64        `json:"others_capital,omitempty"`
	Reason        string         `json:"reason,omitempty"` // why the measure is not divided among holdings
	Warnings      []Warning      `json:"warnings,omitempty"`
}

// HoldingShare is the capital of all that one player holds of one instrument.
type HoldingShare struct {
	Player     string  `json:"player"`
	Instrument string  `json:"instrument"`
	Capital    float64 `json:"capital"`
}

// Program identifies the runner or a plugin.
type Program struct {
	Kind    string `json:"kind"`
	Name    string `json:"name"`
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
	BuiltIn bool   `json:"built_in"`
}

// NewSink makes a plugin of a sink. defaults holds the options' default values.
func NewSink[S Sink](info Info, defaults S) Plugin {
	return newPlugin("sink", info, defaults, func(s S) worker { return sinkWorker{s} })
}

// sinkWorker serves a sink to the runner.
type sinkWorker struct{ Sink }

func (w sinkWorker) traits() *protocol.Traits {
	described, ok := w.Sink.(interface{ Traits() SinkTraits })
	if !ok {
		return &protocol.Traits{}
	}

	traits := described.Traits()
	_, batches := w.Sink.(BatchWriter)
	return &protocol.Traits{
		Trail:           traits.Trail,
		LargestHoldings: uint32(max(0, traits.LargestHoldings)),
		Alert:           traits.Alert,
		KeepsDates:      traits.KeepsDates,
		Batches:         batches && traits.Trail,
		OnlyFile:        traits.OnlyFile,
		Outline:         traits.Outline,
	}
}

func (w sinkWorker) handle(ctx context.Context, _ *conversation, request, reply *wire.Packet) error {
	if holder, ok := w.Sink.(RunHolder); ok && request.GetListDates().GetCurrent() {
		current, err := currentRun(ctx, holder, request.GetListDates())
		reply.Body = &protocol.Message_Dates{Dates: &protocol.Dates{Current: current}}
		return err
	}
	if list := request.GetListDates(); list != nil {
		dates, err := w.dates(ctx, list)
		reply.Body = &protocol.Message_Dates{Dates: &protocol.Dates{Dates: lists.Strings[string](dates)}}
		return err
	}

	write := request.GetWrite()
	if write == nil {
		return errUnsupported
	}

	var runs []*Run
	for _, one := range append([]*protocol.Write{write}, write.GetMore()...) {
		run := &Run{Book: decodeBook(request, one.GetBook())}
		if err := json.Unmarshal([]byte(one.GetRun()), run); err != nil {
			return fmt.Errorf("reading the run: %w", err)
		}
		runs = append(runs, run)
	}

	reply.Body = &protocol.Message_Written{Written: &protocol.Written{}}
	if len(runs) == 1 {
		return w.Write(ctx, runs[0])
	}
	if writer, ok := w.Sink.(BatchWriter); ok {
		return writer.WriteAll(ctx, runs)
	}
	return errUnsupported
}

// dates returns none for a sink that does not know what it holds.
func (w sinkWorker) dates(ctx context.Context, list *protocol.ListDates) ([]Date, error) {
	holder, ok := w.Sink.(DateHolder)
	if !ok {
		return nil, nil
	}
	return holder.Dates(ctx, list.GetPipeline(), Date(list.GetAsOf()))
}

func currentRun(ctx context.Context, holder RunHolder, list *protocol.ListDates) (*protocol.HeldRun, error) {
	held, err := holder.Current(ctx, list.GetPipeline(), Date(list.GetAsOf()))
	if held == nil || err != nil {
		return nil, err
	}

	text, err := json.Marshal(held.Run)
	return &protocol.HeldRun{Run: string(text), BookSha256: held.BookSHA256, Unsettled: held.Unsettled}, err
}
