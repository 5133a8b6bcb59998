package sdk

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// sourceOf is a source that does whatever its function does.
type sourceOf struct{ read func(Request) (*Table, error) }

func (sourceOf) Traits() SourceTraits { return SourceTraits{Yields: PricesTable, OnDemand: true} }

func (s sourceOf) Read(_ context.Context, request Request) (*Table, error) { return s.read(request) }

func readRequest(read *protocol.Read) *wire.Packet {
	return &wire.Packet{Message: &protocol.Message{Body: &protocol.Message_Read{Read: read}}}
}

// memo is a sink that keeps the last run.
type memo struct{ last *Run }

func (m memo) Write(_ context.Context, run *Run) error {
	*m.last = *run
	return nil
}

type trail struct{ memo }

func (trail) Traits() SinkTraits { return SinkTraits{Trail: true} }

func (trail) Dates(_ context.Context, pipeline string, asOf Date) ([]Date, error) {
	return []Date{Date(pipeline), asOf}, nil
}

func TestDescribe(t *testing.T) {
	info := Info{Name: "worst", Version: "2", Summary: "s", Doc: "d", Examples: []string{"{}"}}
	request := wire.NewPacket()
	request.Body = &protocol.Message_Describe{Describe: &protocol.Describe{}}

	reply, err := converse(t, NewSink(info, memo{})).call(request)
	must(t, err)

	want := &protocol.Description{
		Kind: "sink", Name: "worst", Version: "2", Summary: "s", Doc: "d", Examples: []string{"{}"},
		OptionsSchema: `{"type":"object","properties":{},"additionalProperties":false}`,
	}
	if got := reply.GetDescription(); !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestConfigureGivesTheTraits(t *testing.T) {
	configure := &protocol.Message_Configure{Configure: &protocol.Configure{Step: &protocol.Step{}}}
	for _, c := range []struct {
		plugin Plugin
		want   *protocol.Traits
	}{
		{NewSource(Info{}, sourceOf{}), &protocol.Traits{Yields: "prices", OnDemand: true}},
		{NewMeasure(Info{}, mean{}), &protocol.Traits{Book: "scenarios", Folds: true}},
		{NewMeasure(Info{}, worst{}), &protocol.Traits{Book: "scenarios", Folds: true, Claims: []string{"monotone"}}},
		{NewAllocator(Info{}, summing{}), &protocol.Traits{NeedsTable: true, Reduces: true}},
		{NewSink(Info{}, memo{}), &protocol.Traits{}},
		{NewSink(Info{}, trail{}), &protocol.Traits{Trail: true}},
	} {
		reply, err := converse(t, c.plugin).call(&wire.Packet{Message: &protocol.Message{Body: configure}})
		if err != nil || !proto.Equal(reply.GetTraits(), c.want) {
			t.Errorf("a %s has the traits %v (%v), want %v", c.plugin.Kind(), reply.GetTraits(), err, c.want)
		}
	}
}

func TestARequestOfAnotherKindIsRefused(t *testing.T) {
	listDates := &protocol.Message_ListDates{ListDates: &protocol.ListDates{Step: &protocol.Step{}}}
	forASink := &wire.Packet{Message: &protocol.Message{Body: listDates}}

	for _, c := range []struct {
		plugin  Plugin
		request *wire.Packet
	}{
		{NewSource(Info{}, sourceOf{}), wire.NewPacket()},
		{NewSource(Info{}, sourceOf{}), forASink},
		{NewMeasure(Info{}, mean{}), forASink},
		{NewAllocator(Info{}, summing{}), forASink},
		{NewSink(Info{}, memo{}), readRequest(&protocol.Read{Step: &protocol.Step{}})},
	} {
		_, err := converse(t, c.plugin).call(c.request)
		wantError(t, err, "does not know this request")
	}
}

func TestAFailureKeepsItsKindAndTheConversationGoesOn(t *testing.T) {
	var act func() error
	r := converse(t, NewSource(Info{}, sourceOf{func(Request) (*Table, error) { return nil, act() }}))

	for _, c := range []struct {
		act  func() error
		want error
	}{
		{func() error { panic("boom") }, errors.New("panicked: boom")},
		{func() error { return nil }, errors.New("the source returned neither a table nor an error")},
		{func() error { return errors.New("cell \xFF") }, errors.New("cell \uFFFD")},
		{func() error { return BadInput("row %d", 3) }, &InputError{Message: "row 3"}},
		{
			func() error { return fmt.Errorf("a.csv: %w", BadOption("sheet", "none")) },
			&InputError{Option: "sheet", Message: "a.csv: none"},
		},
	} {
		act = c.act
		if _, err := r.call(readRequest(&protocol.Read{Step: &protocol.Step{}})); !reflect.DeepEqual(err, c.want) {
			t.Errorf("got %#v, want %#v", err, c.want)
		}
	}
}

func TestASourceHearsTheRequestAndItsTableTravels(t *testing.T) {
	var heard Request
	source := sourceOf{func(request Request) (*Table, error) {
		heard = request
		return &Table{
			Inputs:  []Input{{Name: "a\xFF"}, {Name: "b", Reading: &Reading{Layout: "wide"}}},
			Columns: []Column{{Name: "IBM", Values: []float64{1, 2}, Splits: []Split{{"2024-01-03", 2}}}},
		}, nil
	}}

	reply, err := converse(t, NewSource(Info{}, source)).call(readRequest(&protocol.Read{
		Step: &protocol.Step{Seed: 7}, Unrecorded: true, From: "2024-01-02", To: "2024-01-03",
		Instruments: []string{"IBM", "USD"}, MayBeCash: []string{"USD"}, Rates: []string{"EURUSD"},
	}))
	must(t, err)

	want := Request{
		Seed: 7, Unrecorded: true, From: "2024-01-02", To: "2024-01-03",
		Instruments: []string{"IBM", "USD"}, MayBeCash: []string{"USD"}, Rates: []string{"EURUSD"},
	}
	if !reflect.DeepEqual(heard, want) {
		t.Errorf("the source heard %+v, want %+v", heard, want)
	}

	table := reply.GetTable()
	column := table.GetColumns()[0]
	if table.GetKind() != "prices" || table.GetInputs()[0].GetName() != "a\uFFFD" ||
		table.GetInputs()[1].GetReading() == "" || column.GetSplits()[0].GetRatio() != 2 ||
		!slices.Equal(reply.Array(column.GetValues()), []float64{1, 2}) {
		t.Errorf("got the table %v", table)
	}
}

func TestASinkGetsTheRunWithItsBook(t *testing.T) {
	request := wire.NewPacket()
	book := &protocol.Book{
		Kind:     "amounts",
		Amounts:  request.Add([]float64{4}),
		Groups:   []*protocol.Group{{Name: "g", Players: []uint32{0}}},
		Holdings: []*protocol.Holding{{Player: "a", Instrument: "IBM", Amount: 1, Quantity: 2, Value: 3}},
		Options:  []*protocol.Option{{Player: "a", Strike: 1, Quantity: 2, Multiplier: 3, Put: true}},
	}
	write := &protocol.Write{Step: &protocol.Step{}, Run: `{"run_id":"r","status":"started"}`, Book: book}
	request.Body = &protocol.Message_Write{Write: write}

	var got Run
	reply, err := converse(t, NewSink(Info{}, memo{&got})).call(request)
	must(t, err)

	want := Run{ID: "r", Status: RunStarted, Book: &Book{
		Kind:     AmountsBook,
		Amounts:  []float64{4},
		Groups:   []Group{{Name: "g", Players: []int{0}}},
		Holdings: []Holding{{Player: "a", Instrument: "IBM", Amount: 1, Quantity: 2, Value: 3}},
		Options:  []Option{{Player: "a", Strike: 1, Quantity: 2, Multiplier: 3, Put: true}},
	}}
	if reply.GetWritten() == nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v with %+v", got, got.Book)
	}
}

func TestOnlyADateHolderListsDates(t *testing.T) {
	list := &protocol.ListDates{Step: &protocol.Step{}, Pipeline: "daily", AsOf: "2024-01-02"}
	request := &wire.Packet{Message: &protocol.Message{Body: &protocol.Message_ListDates{ListDates: list}}}

	for want, plugin := range map[string]Plugin{
		"[]":                 NewSink(Info{}, memo{}),
		"[daily 2024-01-02]": NewSink(Info{}, trail{}),
	} {
		reply, err := converse(t, plugin).call(request)
		if err != nil || reply.GetDates() == nil || fmt.Sprint(reply.GetDates().GetDates()) != want {
			t.Errorf("got %v and %v, want %s", reply, err, want)
		}
	}
}

func TestProgressIsThinnedOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		frames := make(chan []byte, 10)
		c := &conversation{stream: pipe{out: frames}}
		ctx := parallel.WithProgress(t.Context(), c.reportProgress)

		c.postponeProgress()
		for step := range 10 {
			Progress(ctx, float64(step)/10)
			time.Sleep(progressInterval / 4)
		}

		var got []float64
		for len(frames) > 0 {
			report, err := wire.Receive(pipe{in: frames})
			must(t, err)
			got = append(got, report.GetProgress().GetFraction())
		}
		if !slices.Equal(got, []float64{0.4, 0.8}) {
			t.Errorf("got the reports %v", got)
		}
	})
}
