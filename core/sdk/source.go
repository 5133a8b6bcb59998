package sdk

import (
	"cmp"
	"context"
	"errors"

	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Source reads one table.
type Source interface {
	Traits() SourceTraits
	Read(ctx context.Context, request Request) (*Table, error)
}

// SourceTraits is what the runner must know before it reads a source.
type SourceTraits struct {
	Yields TableKind
	// OnDemand marks a market data service. It is read after the other sources, and
	// told what they left unpriced. It may be read again for exchange rates.
	OnDemand bool
	// ByDate says that the table depends on [Request.AsOf]. It is read afresh for each date, and a run must name one.
	ByDate bool
}

// Request says what a run needs. Only an on-demand source is told of instruments and
// dates, and it may return more than was asked for.
type Request struct {
	Seed        int64    // the run's seed
	Unrecorded  bool     // the run has no sink, so the inputs need no hashes
	Instruments []string // held, and priced by no other source
	MayBeCash   []string // those of Instruments that may be no ticker, and can be left out without an error
	Rates       []string // pairs such as EURUSD; if any, only these or their inverses are wanted
	From, To    Date     // empty means no bound
	AsOf        Date     // given only to a source that is ByDate

	// HasInstruments tells every source that the pipeline has a table of instruments, so that
	// a position without a type may be more than a share.
	HasInstruments bool
}

// NewSource makes a plugin of a source. defaults holds the options' default values.
func NewSource[S Source](info Info, defaults S) Plugin {
	return newPlugin("source", info, defaults, func(s S) worker { return sourceWorker{s} })
}

// sourceWorker serves a source to the runner.
type sourceWorker struct{ Source }

func (w sourceWorker) traits() *protocol.Traits {
	traits := w.Traits()
	return &protocol.Traits{Yields: string(traits.Yields), OnDemand: traits.OnDemand, ByDate: traits.ByDate}
}

func (w sourceWorker) handle(ctx context.Context, _ *conversation, request, reply *wire.Packet) error {
	read := request.GetRead()
	if read == nil {
		return errUnsupported
	}

	table, err := w.Read(ctx, Request{
		Seed:        read.GetStep().GetSeed(),
		Unrecorded:  read.GetUnrecorded(),
		Instruments: read.GetInstruments(),
		MayBeCash:   read.GetMayBeCash(),
		Rates:       read.GetRates(),
		From:        Date(read.GetFrom()),
		To:          Date(read.GetTo()),
		AsOf:        Date(read.GetAsOf()),

		HasInstruments: read.GetHasInstruments(),
	})
	if err != nil {
		return err
	}
	if table == nil {
		return errors.New("the source returned neither a table nor an error")
	}

	encoded, err := encodeTable(reply, w.Traits().Yields, table)
	if err != nil {
		return err
	}
	encodePositions(reply, encoded, table, read.GetTakesPositionColumns())
	if size := proto.Size(encoded); size >= wire.MaxMessage {
		return BadInput("%s has %d MiB of names, labels and records, past the limit of %d MiB; split it",
			cmp.Or(table.Origin, "the table"), size>>20, wire.MaxMessage>>20)
	}

	reply.Body = &protocol.Message_Table{Table: encoded}
	memory.Dropped(reply.Bytes()) // about the size of what it was read from
	return nil
}
