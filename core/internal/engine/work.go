package engine

import (
	"fmt"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// decideWork settles what the measure must compute, from the pipeline and the number of players alone.
func (g *Game) decideWork() error {
	plan := g.Plan()
	players := g.session.players()

	walksTable := false
	for _, rule := range plan.allocators {
		if !rule.AppliesTo(g.ID) {
			continue
		}
		if rule.traits.GetNeedsDesks() && g.checksDesksByTable() {
			walksTable = true
		}

		if !rule.traits.GetNeedsTable() {
			continue
		}
		isSublinear := g.claims(sdk.Homogeneous) && g.claims(sdk.Subadditive)
		if rule.provesCore(players) && !isSublinear {
			return rule.Blame(noProofError(g, players))
		}
		if rule.triesWithoutTable(players) {
			continue
		}
		if err := plan.checkTableSize(rule, players); err != nil {
			return err
		}

		walksTable = true
		if rule.traits.GetReduces() && players > smallGame {
			g.reducers = append(g.reducers, rule)
		} else {
			g.keepsTable = true
		}
	}

	g.reduced = make([][]float64, len(g.reducers))

	switch plan.Diagnostics {
	case "off":
	case "full":
		g.coreChecks = players <= limits.TablePlayers
	default:
		g.coreChecks = players <= smallGame || walksTable && players <= limits.TablePlayers
	}

	g.keepsTable = g.keepsTable || g.coreChecks
	return nil
}

// checksDesksByTable reports whether a rule that is exact on desks is reason enough to make the whole table for
// the diagnostics. Plain groups are promised those up to the table's limit; a tree gets them for one block.
func (g *Game) checksDesksByTable() bool {
	return len(g.session.book.Tree) == 0 || g.session.players() <= limits.BlockBits
}

// checkTableSize refuses more players than a rule that needs every coalition can take.
func (p *Plan) checkTableSize(rule *Step, players int) error {
	most := limits.TablePlayers
	hint := ""
	if rule.traits.GetReduces() && p.sharded {
		most = limits.ShardedPlayers
	} else if rule.traits.GetReduces() {
		hint = fmt.Sprintf(" (%d with pipeline-cluster)", limits.ShardedPlayers)
	}
	if players <= most {
		return nil
	}

	return rule.Blame(sdk.BadInput(
		"%d players are too many for an exact rule, which needs every coalition and takes at most %d%s. "+
			"Use shapley with the option precision or samples, owen with groups, "+
			"or aumann-shapley, ordered-contribution, proportional, incremental or beta", players, most, hint))
}

// noProofError refuses a game before the rule has spent its effort on the pipeline's other measures.
func noProofError(g *Game, players int) error {
	refusal := limits.NoProof(players, limits.NoClaim(g.String()))
	return sdk.BadInput("%s; or keep the rule to other measures with its key measures", refusal)
}
