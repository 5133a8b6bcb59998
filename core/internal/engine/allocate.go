package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Allocation is a rule's checked answer on one game. Of the result it has what the rule said;
// only [Plan.Compute] adds the maps by player and the diagnostics.
type Allocation struct {
	sdk.AllocationResult
	game              *Game
	capital, stdError []float64 // by player
	provedInCore      bool      // by the rule itself, with more effort than a check has
}

// IsInCore reports whether a defined allocation overcharges no coalition. The game must hold its table.
func (a *Allocation) IsInCore(ctx context.Context) (bool, error) {
	inCore, _, err := a.game.checks().InCore(ctx, a.capital)
	return inCore, err
}

// allocate applies one rule to several games in one call. They may be of other sessions with the same players.
func (s *Session) allocate(ctx context.Context, rule *Step, games []*Game) ([]*Allocation, error) {
	ctx, done := s.plan.engine.Track(ctx, "allocating by "+rule.ID)
	defer done()

	request := wire.NewPacket()
	allocate := &protocol.Allocate{
		Step:    rule.message(),
		Players: s.book.Players,
		Groups:  encodeGroups(s.book.Groups),
		Tree:    encodeTree(s.book.Tree),
	}
	request.Body = &protocol.Message_Allocate{Allocate: allocate}

	allocations := make([]*Allocation, len(games))
	for i, g := range games {
		result := sdk.AllocationResult{Measure: g.ID, Allocator: rule.ID, Warnings: []sdk.Warning{}}
		allocations[i] = &Allocation{AllocationResult: result, game: g, provedInCore: rule.provesCore(s.players())}
		allocate.Games = append(allocate.Games, g.encodeFor(rule, request))
	}
	if rule.traits.GetNeedsScenarios() {
		attachScenarios(request, games)
	}

	answer := func(ctx context.Context, question *wire.Packet) (*wire.Packet, error) {
		index := int(question.GetAsk().GetGame())
		if index >= len(games) {
			return nil, fmt.Errorf("the plugin asked about game %d of %d", index+1, len(games))
		}
		return allocations[index].answer(ctx, question)
	}

	accept := func(reply *wire.Packet) error {
		replies := reply.GetAllocations().GetAllocations()
		if len(replies) != len(games) {
			return host.ErrWrongReply
		}
		for i, encoded := range replies {
			if err := allocations[i].accept(rule, reply, encoded); err != nil {
				return fmt.Errorf("on %s: %w", games[i].Step, err)
			}
		}
		return nil
	}
	return allocations, rule.call(ctx, request, answer, accept)
}

// triesWithoutTable reports whether a rule that needs a table is called with too many players for one.
func (s *Step) triesWithoutTable(players int) bool {
	return s.traits.GetBeyondTable() && players > limits.TablePlayers
}

// encodeFor attaches to a request all that a rule would surely ask for.
func (g *Game) encodeFor(rule *Step, request *wire.Packet) *protocol.Game {
	encoded := &protocol.Game{
		Total:         g.total,
		Standalone:    request.Add(g.standalone),
		Scale:         g.scale,
		Seed:          g.seed,
		Homogeneous:   g.claims(sdk.Homogeneous),
		NonzeroOrigin: g.traits.GetNonzeroOrigin(),
		Subadditive:   g.claims(sdk.Subadditive),
		NoGradient:    g.traits.GetNoGradient(),
		ScenarioCount: int64(g.session.book.Scenarios()),
	}

	if g.session.players() <= smallGame {
		encoded.Table = request.Add(g.table)
	}
	if rule.traits.GetNeedsCovariances() {
		encoded.Covariances = request.Add(g.session.covariances())
	}
	if k := slices.Index(g.reducers, rule); k >= 0 {
		encoded.Reduced = request.Add(g.reduced[k])
	}
	return encoded
}

// answer replies to a question that the rule asks while it allocates.
func (a *Allocation) answer(ctx context.Context, question *wire.Packet) (*wire.Packet, error) {
	isProbing := question.GetAsk().GetQuery().GetPoints().GetProbing() // lookUp reuses the packet
	found, err := a.game.lookUp(ctx, question)
	if err != nil {
		return nil, err
	}

	reply := wire.NewPacket()
	encoded := &protocol.Answer{Values: reply.Add(found.values), Gradients: reply.AddAll(found.gradients)}
	if isProbing {
		encoded.Subgradients = a.game.areSubgradients(found)
	} else {
		a.warn(found.warnings)
	}

	reply.Body = &protocol.Message_Answers{Answers: &protocol.Answers{Answers: []*protocol.Answer{encoded}}}
	return reply, nil
}

// lookUp answers a rule's question from the table if there is one, and otherwise through the measure.
func (g *Game) lookUp(ctx context.Context, question *wire.Packet) (answer, error) {
	query := question.GetAsk().GetQuery()
	if _, err := wire.AnswerLength(question, query, g.session.players()); err != nil {
		return answer{}, fmt.Errorf("the plugin asked a malformed question: %w", err)
	}
	if values, inTable := wire.LookUp(g.table, query); inTable {
		return answer{values: values}, nil
	}

	switch {
	case query.GetUnionRange() != nil:
		costs, err := g.unionRange(ctx, query.GetUnionRange())
		return answer{values: costs}, err
	case query.GetDesks() != nil:
		shares, err := g.shares(ctx, query.GetDesks())
		return answer{values: shares}, err
	case query.GetFold() != nil:
		return answer{}, errors.New("the plugin asked for a Fold, which is for measures; ask for Desks")
	case query.GetCovariances() != nil && g.session.book.Kind != sdk.ScenarioBook:
		return answer{}, sdk.BadInput("it asked for covariances, and %s has no scenarios", g.Step)
	case query.GetCovariances().GetPairwise():
		matrix, err := covarianceMatrix(Quiet(ctx), g.session.book)
		return answer{values: matrix}, err
	case query.GetCovariances() != nil:
		return answer{values: g.session.covariances()}, nil
	case query.GetPoints() != nil && g.traits.GetNoGradient():
		return answer{}, sdk.BadInput("it asked for fractions of players, which %s does not have", g.Step)
	}

	answers, err := g.evaluate(Quiet(ctx), question, query)
	if err != nil {
		return answer{}, err
	}

	g.rememberFirm(question.Arrays(query.GetPoints().GetWeights()), answers[0])
	return answers[0], nil
}

// warn keeps one warning of each code from a step: an integral meets the same kink many times.
func (a *Allocation) warn(warnings []sdk.Warning) {
	for _, warning := range warnings {
		isSame := func(known sdk.Warning) bool { return known.Code == warning.Code && known.Step == warning.Step }
		if !slices.ContainsFunc(a.Warnings, isSame) {
			a.Warnings = append(a.Warnings, warning)
		}
	}
}
