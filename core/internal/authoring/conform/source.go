package conform

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func (s *subject) checkSource(ctx context.Context) {
	_, err := s.read(ctx)
	s.note("a well-formed table", err)
	if err == nil {
		s.note("determinism", s.checkDeterminism(func() (string, error) { return s.read(ctx) }))
	}

	s.note("cancellation", s.checkCancellation(ctx, func(ctx context.Context) { _, _ = s.read(ctx) }))
}

// read checks the source's table, and returns its numbers as text to compare.
func (s *subject) read(ctx context.Context) (string, error) {
	onDemand := s.traits.GetOnDemand()
	if onDemand && s.Options == nil {
		return "", skipped{errors.New("it would call a service; give options with --with to allow that")}
	}

	read := &protocol.Read{Step: s.step}
	if s.traits.GetByDate() {
		read.AsOf = checkDate
	}

	request := wire.NewPacket()
	request.Body = &protocol.Message_Read{Read: read}
	reply, err := s.call(ctx, request)
	if engine.IsBadInput(err) {
		return "", skipped{fmt.Errorf("it cannot read with these options: %w", err)}
	}
	if err != nil {
		return "", err
	}

	table, err := engine.DecodeTable(reply, s.traits)
	if err != nil {
		return "", err
	}

	// A service that is asked for no instrument may answer with none.
	if !onDemand || len(table.Columns) > 0 {
		table.Origin = cmp.Or(table.Origin, "the table")
		if err := table.Check(); err != nil {
			return "", err
		}
	}

	// Positions and instruments hold pointers, which would print as addresses.
	positions, err := json.Marshal(slices.Collect(table.AllPositions()))
	instruments, otherErr := json.Marshal(table.Instruments)
	records := string(positions) + string(instruments)

	text := fmt.Sprint(table.Columns, table.Probabilities, records, table.Options, table.Costs, table.Amounts,
		table.Placements)
	return text, cmp.Or(err, otherErr)
}
