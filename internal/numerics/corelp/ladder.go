package corelp

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/simplex"
)

// Duals sum to 1 and are ratios of small determinants, far from zero unless they are zero.
const positiveDual = 1e-9

// rows is where a ladder gets its coalitions, which are of the type C.
type rows[C comparable] interface {
	size() (players int, scale float64)
	everyone() C
	single(player int) C
	// first returns the coalitions to begin with. They include the single players and their
	// complements, which keep a program bounded.
	first() []C
	members(coalition C) []int
	cost(coalition C) float64
	// heads is what a coalition's gain is divided by: its size, or 1.
	heads(coalition C) float64
	// scanner returns a scan that leaves out a span and the coalitions that are already included.
	scanner(settled normal, included map[C]bool) scan[C]
}

// scan returns some coalitions that gain less than limit at the optimum of a program, which took that much work.
type scan[C comparable] func(ctx context.Context, capital []float64, limit float64, work int64) ([]C, error)

// ladder raises the smallest gain among the coalitions whose charge is not yet settled,
// one linear program per rung. It solves the programs' duals, which have one row per
// player and a column per coalition, and adds columns as scans call for them.
type ladder[C comparable] struct {
	rows     rows[C]
	players  int
	scale    float64
	rational bool // no player pays more than alone

	span    *span // of the settled coalitions; whatever lies in it has its charge fixed too
	settled []charged[C]
	pool    []C // coalitions that have mattered so far
}

type charged[C comparable] struct {
	coalition C
	charge    float64
}

// rung is the optimum of one program.
type rung[C comparable] struct {
	below   normal    // of the span that was settled before
	gain    float64   // the best smallest gain
	capital []float64 // an allocation that attains it
	// binding is the coalitions held to that gain at every such allocation: those with a
	// positive dual. One that is merely tight at this allocation may gain more at another.
	binding []C
}

func newLadder[C comparable](from rows[C], rational bool) *ladder[C] {
	players, scale := from.size()
	l := &ladder[C]{
		rows:     from,
		players:  players,
		scale:    scale,
		rational: rational,
		span:     newSpan(players),
		pool:     from.first(),
	}

	l.settle(from.everyone(), from.cost(from.everyone()))
	return l
}

func (l *ladder[C]) settle(coalition C, charge float64) {
	if l.span.add(l.rows.members(coalition)) {
		l.settled = append(l.settled, charged[C]{coalition: coalition, charge: charge})
	}
}

// column returns a coalition's column, whose last entry says how many times it is promised the gain.
func (l *ladder[C]) column(coalition C, promised float64) []float64 {
	column := make([]float64, l.players+1)
	for _, i := range l.rows.members(coalition) {
		column[i] = 1
	}
	column[l.players] = promised
	return column
}

func (l *ladder[C]) isAtTop() bool { return len(l.settled) == l.players }

// step climbs a rung and settles what binds there. The rung that reaches the top has the nucleolus.
func (l *ladder[C]) step(ctx context.Context) (rung[C], error) {
	next, err := l.climb(ctx)
	if err != nil {
		return rung[C]{}, err
	}

	before := len(l.settled)
	for _, coalition := range next.binding {
		l.settle(coalition, floats.Dot(l.column(coalition, 0)[:l.players], next.capital))
	}
	if len(l.settled) == before {
		return rung[C]{}, errors.New("a linear program of the nucleolus settled no coalition")
	}
	return next, nil
}

// climb solves the next rung.
func (l *ladder[C]) climb(ctx context.Context) (rung[C], error) {
	n := l.players
	best := rung[C]{below: l.span.normal()}
	inSpan := func(coalition C) bool { return best.below.spans(l.rows.members(coalition)) }

	program, coalitions := l.newProgram(inSpan)
	l.pool = slices.DeleteFunc(l.pool, inSpan)

	included := map[C]bool{}
	scanFor := l.rows.scanner(best.below, included)

	for fresh := l.pool; len(fresh) > 0; {
		for _, coalition := range fresh {
			if !included[coalition] {
				program.AddColumn(l.rows.cost(coalition), l.column(coalition, l.rows.heads(coalition)))
				included[coalition] = true
				coalitions = append(coalitions, coalition)
			}
		}

		workBefore := program.Work()
		err := program.Solve(ctx)
		if err != nil {
			return rung[C]{}, err
		}
		duals := program.Duals()
		best.capital, best.gain = duals[:n], duals[n]

		fresh, err = scanFor(ctx, best.capital, best.gain-simplex.CostTolerance*l.scale, program.Work()-workBefore)
		if err != nil {
			return rung[C]{}, err
		}
		l.pool = append(l.pool, fresh...)
	}

	for k, dual := range program.Values()[2*len(l.settled):] {
		if dual > positiveDual {
			best.binding = append(best.binding, coalitions[k])
		}
	}
	return best, nil
}

// newProgram returns a program with the constraints in which the gain, its last row, has no part.
// Two columns for each settled coalition come first. It also returns the coalitions of the others.
func (l *ladder[C]) newProgram(inSpan func(C) bool) (program *simplex.Problem, coalitions []C) {
	gainRow := make([]float64, l.players+1)
	gainRow[l.players] = 1
	program = simplex.New(gainRow)

	for _, settled := range l.settled {
		addEquality(program, settled.charge, l.column(settled.coalition, 0))
	}

	for i := range l.players {
		if single := l.rows.single(i); l.rational && !inSpan(single) {
			program.AddColumn(l.rows.cost(single), l.column(single, 0))
			coalitions = append(coalitions, single)
		}
	}
	return program, coalitions
}

// addEquality adds one as two opposite inequalities.
func addEquality(program *simplex.Problem, charge float64, column []float64) {
	program.AddColumn(charge, column)
	program.AddColumn(-charge, floats.ScaleTo(make([]float64, len(column)), -1, column))
}
