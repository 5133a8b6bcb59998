package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/jsontext"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// farewellTimeout bounds the time spent telling a sink of a failure or an interruption.
const farewellTimeout = 10 * time.Second

// SinkSteps returns the plan's sinks that store runs, which alerts do not, in a slice of the caller's own.
func (p *Plan) SinkSteps() []*Step { return slices.DeleteFunc(slices.Clone(p.sinks), (*Step).isAlert) }

// IsTrail reports whether a sink is a record of runs, which is written after all others.
func (s *Step) IsTrail() bool { return s.traits.GetTrail() }

// KeepsDates reports whether a sink other than a trail holds every date with the same options.
func (s *Step) KeepsDates() bool { return s.traits.GetKeepsDates() && !s.IsTrail() }

// HeldDates asks a sink for which dates it holds a finished run of a pipeline.
// asOf is the date with which its options were resolved.
func (s *Step) HeldDates(ctx context.Context, pipeline string, asOf sdk.Date) (dates []sdk.Date, err error) {
	request := wire.NewPacket()
	list := &protocol.ListDates{Step: s.message(), Pipeline: pipeline, AsOf: string(asOf)}
	request.Body = &protocol.Message_ListDates{ListDates: list}

	err = s.call(ctx, request, nil, func(reply *wire.Packet) error {
		dates = lists.Strings[sdk.Date](reply.GetDates().GetDates())
		return nil
	})
	return dates, err
}

// HeldRun asks a sink for its current run of a pipeline and date. It is nil if there is none, or the sink cannot say.
func (s *Step) HeldRun(ctx context.Context, pipeline string, asOf sdk.Date) (held *sdk.HeldRun, err error) {
	request := wire.NewPacket()
	list := &protocol.ListDates{Step: s.message(), Pipeline: pipeline, AsOf: string(asOf), Current: true}
	request.Body = &protocol.Message_ListDates{ListDates: list}

	err = s.call(ctx, request, nil, func(reply *wire.Packet) error {
		current := reply.GetDates().GetCurrent()
		if current == nil {
			return nil
		}

		held = &sdk.HeldRun{BookSHA256: current.GetBookSha256(), Unsettled: current.GetUnsettled()}
		return json.Unmarshal([]byte(current.GetRun()), &held.Run)
	})
	return held, err
}

// sinks returns those that can be written by now. Files are the easiest to put back, so databases follow them,
// and the trails come last.
func (r *Run) sinks() []*Step {
	var plain, databases, trails []*Step
	for _, sink := range r.plan.SinkSteps() {
		awaitsDate := sink.UsesAsOf && r.job.AsOf == ""
		if sink.traits == nil || awaitsDate {
			continue
		}

		switch {
		case sink.IsTrail():
			trails = append(trails, sink)
		case sink.KeepsDates():
			databases = append(databases, sink)
		default:
			plain = append(plain, sink)
		}
	}
	return slices.Concat(plain, databases, trails)
}

// openSinks tells the sinks that have not heard of the run that it has started.
func (r *Run) openSinks(ctx context.Context) error {
	if r.SinksWait {
		return nil
	}

	r.record.Status = sdk.RunStarted
	for _, sink := range r.sinks() {
		if r.opened[sink.ID] {
			continue
		}
		if err := r.write(ctx, sink); err != nil {
			return err
		}
		r.opened[sink.ID] = true
	}
	return nil
}

// checkBookFits refuses a book that a trail in SQLite could not store, before the work of computing it.
func (r *Run) checkBookFits() error {
	at := slices.IndexFunc(r.plan.sinks, func(sink *Step) bool { return sink.IsTrail() && sink.uses(sdk.Updates) })
	if at < 0 {
		return nil
	}

	err := bookfile.CheckSize(r.record.Book)
	if err != nil {
		r.record.Book = nil // so that the failure can be recorded
	}
	return r.plan.sinks[at].Blame(err)
}

// writeFarewell gives a sink one attempt to record a failure, even after an interruption or its own timeout.
func (r *Run) writeFarewell(ctx context.Context, sink *Step) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
	defer cancel()

	sink.spent = 0
	sink.Retries = 0
	err := r.write(ctx, sink)
	if err == nil {
		return
	}

	// The sink whose fault ended the run would only say the same again.
	if message := r.engine.Secrets.Text(err.Error()); message != r.record.Error {
		r.engine.Log.Warn("the failure could not be recorded", "error", message)
	}
}

func (r *Run) write(ctx context.Context, sink *Step) error {
	if err := r.describe(); err != nil {
		return err
	}
	return sink.write(ctx, &r.record)
}

func (s *Step) write(ctx context.Context, record *sdk.Run) error {
	encoded, err := encodeRun(record)
	if err != nil {
		return err
	}
	return s.call(ctx, s.writeRequest(encoded), nil, checkWritten)
}

// encodedRun is a record with its JSON, which serves every sink.
type encodedRun struct {
	*sdk.Run
	text string
}

func encodeRun(record *sdk.Run) (encodedRun, error) {
	// Escaping would change a plugin's details, and a sink could no longer write them as they are printed.
	text, err := jsontext.Compact(record)
	if err != nil {
		return encodedRun{}, fmt.Errorf("encoding the result: %w", err)
	}
	return encodedRun{record, string(text)}, nil
}

// writeRequest takes one run, or several for a sink that batches.
func (s *Step) writeRequest(runs ...encodedRun) *wire.Packet {
	request := wire.NewPacket()
	writes := lists.Map(runs, func(run encodedRun) *protocol.Write {
		return &protocol.Write{Run: run.text, Book: EncodeBook(request, s.bookOf(run.Run))}
	})

	first := writes[0]
	first.Step = s.message()
	first.More = writes[1:]
	request.Body = &protocol.Message_Write{Write: first}
	return request
}

// bookOf returns as much of a run's book as the sink is sent.
func (s *Step) bookOf(run *sdk.Run) *sdk.Book {
	b := run.Book
	switch {
	case b == nil || run.Status == sdk.RunStarted || s.isAlert():
		return nil
	case s.traits.GetOutline():
		return &sdk.Book{Kind: b.Kind, Players: b.Players, Groups: b.Groups, Tree: b.Tree, Currency: b.Currency}
	}
	return b
}

func checkWritten(reply *wire.Packet) error {
	if reply.GetWritten() == nil {
		return host.ErrWrongReply
	}
	return nil
}
