package engine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/treenames"
	"github.com/riskpipe/riskpipe/internal/wire"
)

const (
	// randomProbes is how many coalitions of a merged book are checked, beside each union alone and all together.
	randomProbes = 8
	// mergeTolerance is how far, relative to the game's scale, a merged book may be from the real one.
	mergeTolerance = 1e-10
	// membersPerCall bounds the memory that a measure needs to unpack a list of coalitions.
	membersPerCall = 1 << 21
)

// unionGame is a game whose players are unions of a real game's.
type unionGame struct {
	whole  *Game
	unions [][]int
	merged *Game    // of the smaller book, or nil if the whole game is asked for each coalition
	opened *Session // on that book
}

// over returns the game over some unions, on a merged book if that is allowed. Close it.
func (g *Game) over(unions [][]int, merges bool) unionGame {
	u := unionGame{whole: g, unions: unions}
	if merges {
		u.merged, u.opened = g.merged(nameUnions(g.session.book.Players, unions))
	}
	return u
}

func (u unionGame) close() {
	if u.merged != nil {
		u.opened.Close()
	}
}

// nameUnions lets a player alone keep its name, and gives each other union one that no player has.
func nameUnions(players []string, unions [][]int) []sdk.Group {
	return lists.Map(unions, func(union []int) sdk.Group {
		name := players[union[0]]
		if len(union) > 1 {
			name = fmt.Sprintf("%s and %d more", name, len(union)-1)
			for slices.Contains(players, name) {
				name += treenames.GroupSuffix
			}
		}
		return sdk.Group{Name: name, Players: union}
	})
}

// unionRange answers a rule's question for a part of the table over some unions.
func (g *Game) unionRange(ctx context.Context, query *protocol.UnionRange) ([]float64, error) {
	unions := wire.DecodeUnions(query.GetUnions())
	merges, err := g.merges(Quiet(ctx), unions)
	if err != nil {
		return nil, err
	}

	u := g.over(unions, merges)
	defer u.close()
	return u.block(Quiet(ctx), query.GetRange().GetStart(), query.GetRange().GetCount())
}

// block returns count costs from start on, where bit i is union i.
func (u unionGame) block(ctx context.Context, start, count uint64) ([]float64, error) {
	if u.whole.table != nil {
		return arrivals.Gather(u.whole.table, u.unions, start, count), nil
	}

	ask := u.askMerged
	if u.merged == nil {
		ask = u.askWhole
	}
	costs, err := ask(ctx, start, count)
	if err == nil && start == 0 {
		costs[0] = 0 // the empty coalition, whatever the measure makes of it
	}
	return costs, err
}

func (u unionGame) askMerged(ctx context.Context, start, count uint64) ([]float64, error) {
	answers, err := u.merged.evaluate(ctx, wire.NewPacket(), wire.RangeQuery(start, count))
	if err != nil {
		return nil, err
	}
	return answers[0].values, nil
}

func (u unionGame) askWhole(ctx context.Context, start, count uint64) ([]float64, error) {
	perCall := uint64(max(1, membersPerCall/u.whole.session.players()))

	costs := make([]float64, 0, count)
	for done := uint64(0); done < count; done += perCall {
		coalitions := make([][]int, min(perCall, count-done))
		for k := range coalitions {
			coalitions[k] = arrivals.Members(u.unions, start+done+uint64(k))
		}

		found, err := u.whole.Costs(ctx, coalitions)
		if err != nil {
			return nil, err
		}
		costs = append(costs, found...)
	}
	return costs, nil
}

// merges reports whether the measure may be given a merged book for each of these lists of unions. A measure
// can depend on its players' names or number, so each book is tried, and one that fails speaks against all.
func (g *Game) merges(ctx context.Context, tables ...[][]int) (bool, error) {
	if g.table != nil || g.traits.GetNoUnions() || g.resistsMerging {
		return false, nil
	}

	for _, unions := range tables {
		objection, err := g.tryMerging(ctx, unions)
		if err != nil {
			return false, err
		}

		if objection != "" {
			g.engine.Log.Info("asking for coalitions one by one, since the measure does not take merged players",
				"step", g.ID, "reason", g.engine.Secrets.Text(objection))
			g.resistsMerging = true
			return false, nil
		}
	}
	return true, nil
}

// tryMerging compares a merged book with the real one on some coalitions, and says how they differ, if they do.
func (g *Game) tryMerging(ctx context.Context, unions [][]int) (objection string, err error) {
	sets := probes(len(unions))
	coalitionsOf := func(parts [][]int) [][]int {
		return lists.Map(sets, func(set uint64) []int { return arrivals.Members(parts, set) })
	}

	want, err := g.Costs(ctx, coalitionsOf(unions))
	if err != nil {
		return "", err
	}

	u := g.over(unions, true)
	defer u.close()

	alone := make([][]int, len(unions))
	for k := range alone {
		alone[k] = []int{k}
	}
	got, refusal := u.merged.Costs(ctx, coalitionsOf(alone))
	if refusal != nil {
		return refusal.Error(), context.Cause(ctx)
	}

	tolerance := mergeTolerance * max(g.scale, lists.Largest(want))
	for k := range want {
		if math.Abs(got[k]-want[k]) > tolerance {
			return fmt.Sprintf("a coalition costs %.12g, and %.12g when merged", want[k], got[k]), nil
		}
	}
	return "", nil
}

// probes returns the sets of so many unions on which a merged book is tried, the same in every run.
func probes(unions int) []uint64 {
	all := uint64(1)<<unions - 1
	sets := []uint64{all}
	for k := range unions {
		sets = append(sets, 1<<k)
	}

	random := rand.New(rand.NewPCG(uint64(unions), 0))
	for range randomProbes {
		sets = append(sets, 1+random.Uint64N(all))
	}
	return sets
}
