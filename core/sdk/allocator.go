package sdk

import (
	"context"
	"errors"
	"fmt"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Allocator is a rule that divides a game's total among its players.
type Allocator interface {
	Traits() AllocatorTraits
	Allocate(ctx context.Context, game *Game) (Allocation, error)
}

// Reducer is an allocator that needs only a sum over the coalition table, as the
// Shapley value does. The table can then be computed in shards and never held whole.
// It sets Reduces in its traits, and finds the sum with [Game.Reduced].
type Reducer interface {
	Allocator
	// Reduce returns the term for the coalitions from start on, always of the same length.
	// len(costs) is a power of two that divides start.
	Reduce(players int, start uint64, costs []float64) []float64
}

// AllocatorTraits is what a rule needs and promises with its present options. The
// runner checks the needs against the measures before it computes anything.
type AllocatorTraits struct {
	NeedsTable       bool // every coalition, which limits the number of players
	NeedsGradient    bool
	NeedsCovariances bool
	NeedsGroups      bool
	Reduces          bool // see Reducer
	Partial          bool // the shares need not sum to the total
	Claims           []Property
	// BeyondTable, with NeedsTable, has the rule called even with too many players for [Game.Table].
	BeyondTable bool
	// NeedsScenarios is for a rule that looks at the losses themselves, through [Game.Scenarios].
	NeedsScenarios bool
	// NeedsDesks says that the rule asks [Game.Shares] about [Game.Desks], so that
	// a tree with too many coalitions for that is refused before any work.
	NeedsDesks bool
}

// Allocation is a rule's answer.
type Allocation struct {
	Capital  []float64 // by player
	StdError []float64 // by player, where the rule samples
	Details  any       // marshals to the JSON object shown as the allocation's details
	Warnings []Warning
}

type undefinedError struct{ reason string }

func (e *undefinedError) Error() string { return e.reason }

// Undefined is the error with which a rule says that it has no answer on this game.
// The run goes on, reports the reason, and ends with exit code 3.
func Undefined(format string, args ...any) error {
	return &undefinedError{fmt.Sprintf(format, args...)}
}

// NewAllocator makes a plugin of a rule. defaults holds the options' default values.
func NewAllocator[A Allocator](info Info, defaults A) Plugin {
	return newPlugin("allocator", info, defaults, func(a A) worker { return allocatorWorker{a} })
}

// allocatorWorker serves a rule to the runner.
type allocatorWorker struct{ Allocator }

func (w allocatorWorker) traits() *protocol.Traits {
	traits := w.Traits()
	return &protocol.Traits{
		NeedsTable:       traits.NeedsTable || traits.Reduces,
		NeedsGradient:    traits.NeedsGradient,
		NeedsCovariances: traits.NeedsCovariances,
		NeedsGroups:      traits.NeedsGroups,
		NeedsScenarios:   traits.NeedsScenarios,
		Reduces:          traits.Reduces,
		Partial:          traits.Partial,
		BeyondTable:      traits.BeyondTable,
		NeedsDesks:       traits.NeedsDesks,
		Claims:           lists.Strings[string](traits.Claims),
	}
}

func (w allocatorWorker) handle(ctx context.Context, c *conversation, request, reply *wire.Packet) error {
	reducer, _ := w.Allocator.(Reducer)
	if reduce := request.GetReduce(); reduce != nil && reducer != nil {
		term := reducer.Reduce(int(reduce.GetPlayers()), reduce.GetStart(), request.Array(reduce.GetCosts()))
		reply.Body = &protocol.Message_Reduced{Reduced: &protocol.Reduced{Values: reply.Add(term)}}
		return nil
	}
	if request.GetAllocate() == nil {
		return errUnsupported
	}

	allocations := &protocol.Allocations{}
	for index := range request.GetAllocate().GetGames() {
		game := decodeGame(request, index)
		game.conversation = c
		game.reducer = reducer

		allocation, err := w.divide(ctx, game, reply)
		game.dropTable()
		if err != nil {
			return err
		}
		allocations.Allocations = append(allocations.Allocations, allocation)
	}

	reply.Body = &protocol.Message_Allocations{Allocations: allocations}
	return nil
}

// divide applies the rule to one game, and attaches the arrays of its answer to reply.
func (w allocatorWorker) divide(ctx context.Context, game *Game, reply *wire.Packet) (*protocol.Allocation, error) {
	allocation, err := w.Allocate(ctx, game)
	if undefined, ok := errors.AsType[*undefinedError](err); ok {
		return &protocol.Allocation{Undefined: validText(undefined.reason)}, nil
	}
	if err != nil {
		return nil, err
	}

	details, err := encodeDetails(allocation.Details)
	if err != nil {
		return nil, err
	}
	return &protocol.Allocation{
		Capital:  reply.Add(allocation.Capital),
		StdError: reply.Add(allocation.StdError),
		Details:  details,
		Warnings: encodeWarnings(allocation.Warnings),
	}, nil
}

// decodeGame returns one of the games of an Allocate request.
func decodeGame(request *wire.Packet, index int) *Game {
	allocate := request.GetAllocate()
	from := allocate.GetGames()[index]

	return &Game{
		Players:       allocate.GetPlayers(),
		Groups:        decodeGroups(allocate.GetGroups()),
		Total:         from.GetTotal(),
		Standalone:    request.Array(from.GetStandalone()),
		Scale:         from.GetScale(),
		Homogeneous:   from.GetHomogeneous(),
		NonzeroOrigin: from.GetNonzeroOrigin(),
		Seed:          from.GetSeed(),
		Tree:          decodeTree(allocate.GetTree()),
		Subadditive:   from.GetSubadditive(),
		NoGradient:    from.GetNoGradient(),
		ScenarioCount: int(from.GetScenarioCount()),

		index:       uint32(index),
		table:       request.Array(from.GetTable()),
		covariances: request.Array(from.GetCovariances()),
		reduced:     request.Array(from.GetReduced()),
		scenarios:   decodeScenarios(request, from),
	}
}
