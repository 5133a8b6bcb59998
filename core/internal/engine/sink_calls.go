package engine

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/jsontext"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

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

func (s *Step) write(ctx context.Context, record *sdk.Run) error {
	encoded, err := encodeRun(record)
	if err != nil {
		return err
	}
	return s.call(ctx, s.writeRequest(encoded), nil, checkWritten)
}

// writeOnce makes one attempt, which uses up neither the step's retries nor its timeout.
func (s *Step) writeOnce(ctx context.Context, records ...encodedRun) error {
	attempt := *s
	return attempt.timed(ctx, func(ctx context.Context) error {
		reply, err := s.plugin.Call(ctx, s.writeRequest(records...), nil)
		if err != nil {
			return err
		}
		return checkWritten(reply)
	})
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
