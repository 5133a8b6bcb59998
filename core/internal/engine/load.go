package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// loaded is the tables of each of a plan's sources; nil where one has not been read.
type loaded [][]*book.Table

func (p *Plan) data(tables loaded) *book.Data {
	data := book.NewData(p.earlier, p.Pipeline, slices.Concat(tables...))
	data.KeepsOrigin = p.keepsOrigin || p.wantedHoldings() > 0
	data.Carry = p.carry
	return data
}

func (s *Step) onDemand() bool { return s.traits.GetOnDemand() }

func (s *Step) yields() sdk.TableKind { return sdk.TableKind(s.traits.GetYields()) }

// read fills the gaps in tables that wanted selects: first the files, side by side, and
// then the market data services, which are told what the files left unpriced.
func (p *Plan) read(
	ctx context.Context, tables loaded, span book.Span, wholeHistory bool, wanted func(*Step) bool,
) error {
	if err := p.readFiles(ctx, tables, wanted); err != nil {
		return err
	}

	var services []int
	var from sdk.Date // empty asks for all history

	for i, source := range p.sources {
		if tables[i] != nil || !source.onDemand() || !wanted(source) {
			continue
		}
		data := p.data(tables)
		if !wholeHistory {
			from = data.HistoryStart(span)
		}

		var err error
		tables[i], err = source.read(ctx, &protocol.Read{
			Instruments: data.Unpriced(span, source.yields()),
			MayBeCash:   data.MayBeCash(span),
			From:        string(from),
			To:          string(span.To),
		})
		if err != nil {
			return err
		}
		services = append(services, i)
	}

	// Only the prices say in which currencies they are, and so which exchange rates are needed.
	services = slices.DeleteFunc(services, func(i int) bool { return p.sources[i].yields() == sdk.LevelsTable })
	rates := rateReader{plan: p, tables: tables, span: span, from: from}
	return rates.readFrom(ctx, services)
}

func (p *Plan) readFiles(ctx context.Context, tables loaded, wanted func(*Step) bool) error {
	hasInstruments := slices.ContainsFunc(p.sources, func(source *Step) bool {
		return sdk.TableKind(source.traits.GetYields()) == sdk.InstrumentsTable
	})

	files, ctx := errgroup.WithContext(ctx)
	for i, source := range p.sources {
		if tables[i] == nil && !source.onDemand() && wanted(source) {
			files.Go(func() (err error) {
				read := &protocol.Read{Unrecorded: len(p.sinks) == 0, HasInstruments: hasInstruments}
				tables[i], err = source.read(ctx, read)
				return err
			})
		}
	}
	return files.Wait()
}

// read returns a source's table, or an empty list if a service had nothing to add.
func (s *Step) read(ctx context.Context, read *protocol.Read) ([]*book.Table, error) {
	ctx, done := s.engine.Track(ctx, "reading "+s.ID)
	defer done()

	if s.traits.GetByDate() {
		asOf, err := s.GivenAsOf()
		if err != nil {
			return nil, err
		}
		read.AsOf = string(asOf)
	}

	read.Step = s.message()
	read.TakesPositionColumns = true
	request := wire.NewPacket()
	request.Body = &protocol.Message_Read{Read: read}

	tables := []*book.Table{}
	err := s.call(ctx, request, nil, func(reply *wire.Packet) error {
		table, err := s.decodeTable(reply)
		if err != nil {
			return err
		}
		if s.onDemand() && len(table.Columns)+len(table.Instruments) == 0 {
			return nil
		}
		if err := table.Check(); err != nil {
			return err
		}

		if reply.Bytes() >= memory.Large {
			s.plugin.Retire() // the measures are about to need the memory that its copy holds
		}
		table.TurnToLosses()
		tables = append(tables, table)
		return nil
	})

	return tables, err
}

// decodeTable returns the table in a source's reply, marked as the step's and without secrets in its texts.
func (s *Step) decodeTable(reply *wire.Packet) (*book.Table, error) {
	secrets := &s.engine.Secrets
	for _, input := range reply.GetTable().GetInputs() {
		input.Reading = secrets.JSON(input.GetReading())
	}

	table, err := DecodeTable(reply, s.traits)
	if err != nil {
		return nil, err
	}

	table.Step = s.ID
	table.FromService = s.onDemand()
	table.Warnings = s.decodeWarnings(reply.GetTable().GetWarnings())
	table.Origin = cmp.Or(table.Origin, fmt.Sprintf("the data of source %q", s.ID))

	for i, input := range table.Inputs {
		table.Inputs[i].Name = secrets.Text(input.Name)
	}
	for i, flaw := range table.Flaws {
		table.Flaws[i].Message = secrets.Text(flaw.Message)
	}
	return table, nil
}

// assemble reads the sources that shared lacks, and builds the book. The inputs are
// returned even if that fails. A service is asked for the history that daily data would
// need, and for all of it if that turns out too short.
func (p *Plan) assemble(ctx context.Context, shared loaded) (*book.Assembly, []sdk.Input, error) {
	var asOf sdk.Date
	if p.Bindings.AsOfGiven {
		asOf = p.Bindings.AsOf
	}

	tables := make(loaded, len(p.sources))
	copy(tables, shared)

	for wholeHistory := false; ; wholeHistory = true {
		err := p.read(ctx, tables, book.Span{From: asOf, To: asOf}, wholeHistory, func(*Step) bool { return true })
		data := p.data(tables)
		if err != nil {
			return nil, data.Inputs(), err
		}

		assembly, err := data.Assemble(asOf)
		if !isShortHistory(err) || wholeHistory || !p.forgetServices(tables, shared) {
			return assembly, data.Inputs(), err
		}
	}
}

func isShortHistory(err error) bool {
	_, short := errors.AsType[book.ShortHistoryError](err)
	return short
}

// forgetServices drops the services' tables, other than shared ones, and reports whether there were any.
func (p *Plan) forgetServices(tables, shared loaded) bool {
	forgot := false
	for i, source := range p.sources {
		isShared := shared != nil && shared[i] != nil
		if source.onDemand() && !isShared {
			tables[i] = nil
			forgot = true
		}
	}
	return forgot
}
