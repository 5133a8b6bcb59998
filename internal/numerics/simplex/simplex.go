// Package simplex solves small dense linear programs in standard form,
//
//	minimise cost·x subject to Ax = b and x ≥ 0,
//
// by the revised simplex method. It gives duals, takes new columns between solves and
// goes on from the last basis. A's entries must be of order 1; b and the costs may have any scale.
package simplex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The ways in which a program has no optimum.
var (
	ErrInfeasible = errors.New("the linear program is infeasible")
	ErrUnbounded  = errors.New("the linear program is unbounded")
	errNumerical  = errors.New("the linear program is too ill-conditioned to solve")
)

const (
	// CostTolerance is the reduced cost, relative to the largest cost, that counts as zero.
	CostTolerance  = 1e-12
	pivotTolerance = 1e-9
	valueTolerance = 1e-11 // relative to the largest entry of b
	refreshEvery   = 32    // pivots between factorisations
	maxPivots      = 1_000_000
)

// Problem is a program and the state of its solution. The first len(b) columns are
// artificial, and hidden from callers.
type Problem struct {
	rhs       []float64 // b over its scale
	rhsScale  float64
	columns   [][]float64
	costs     []float64
	costScale float64

	basis   []int
	inverse [][]float64 // of the basis, by row
	values  []float64   // of the basic columns
	// nudges is how values would move if b moved a little in a random direction. Breaking
	// ties by it makes every pivot an improvement, so the method cannot cycle.
	nudges   []float64
	random   *rand.Rand
	duals    []float64
	feasible bool
	work     int64
}

// New starts a program with the right-hand side b and no columns.
func New(b []float64) *Problem {
	rows := len(b)
	p := &Problem{
		rhs:      make([]float64, rows),
		rhsScale: floats.Norm(b, math.Inf(1)),
		values:   make([]float64, rows),
		nudges:   make([]float64, rows),
		random:   rand.New(rand.NewPCG(1, 2)),
		duals:    make([]float64, rows),
	}
	if p.rhsScale == 0 {
		p.rhsScale = 1
	}

	// The first basis is one artificial column per row, signed so that its value is not negative.
	for row, v := range b {
		p.rhs[row] = v / p.rhsScale
		p.values[row] = math.Abs(p.rhs[row])

		artificial := make([]float64, rows)
		artificial[row] = math.Copysign(1, v)
		p.columns = append(p.columns, artificial)
		p.costs = append(p.costs, 0)
		p.basis = append(p.basis, row)
		p.inverse = append(p.inverse, slices.Clone(artificial))
	}
	return p
}

// AddColumn adds a variable, and keeps column.
func (p *Problem) AddColumn(cost float64, column []float64) {
	p.columns = append(p.columns, column)
	p.costs = append(p.costs, cost)
	p.costScale = max(p.costScale, math.Abs(cost))
}

// Solve finds an optimum over the columns added so far.
func (p *Problem) Solve(ctx context.Context) error {
	if !p.feasible {
		if err := p.findFeasibleBasis(ctx); err != nil {
			return err
		}
	}
	return p.optimise(ctx, p.costs, CostTolerance*p.costScale)
}

// findFeasibleBasis is the first phase, which drives the artificial variables to zero.
func (p *Problem) findFeasibleBasis(ctx context.Context) error {
	artificialCosts := make([]float64, len(p.costs))
	for row := range p.rhs {
		artificialCosts[row] = 1
	}
	if err := p.optimise(ctx, artificialCosts, pivotTolerance); err != nil {
		return err
	}

	for row, j := range p.basis {
		if p.isArtificial(j) && p.values[row] > pivotTolerance {
			return ErrInfeasible
		}
	}
	p.feasible = true
	return nil
}

// Values returns the optimal x, in the order that the columns were added.
func (p *Problem) Values() []float64 {
	x := make([]float64, len(p.columns)-len(p.rhs))
	for row, j := range p.basis {
		if !p.isArtificial(j) {
			x[j-len(p.rhs)] = p.values[row] * p.rhsScale
		}
	}
	return x
}

// Duals returns the y that maximises b·y subject to Aᵀy ≤ cost.
func (p *Problem) Duals() []float64 { return slices.Clone(p.duals) }

// Work returns roughly the multiplications made so far.
func (p *Problem) Work() int64 { return p.work }

func (p *Problem) isArtificial(column int) bool { return column < len(p.rhs) }

// optimise pivots until no reduced cost is under -tolerance.
func (p *Problem) optimise(ctx context.Context, costs []float64, tolerance float64) error {
	p.drawNudges()
	direction := make([]float64, len(p.rhs))
	stale := 0 // pivots since the last factorisation

	for range maxPivots {
		if err := ctx.Err(); err != nil {
			return err
		}

		rows := len(p.rhs)
		p.work += int64(rows * (len(p.columns) + 6*rows + 4*rows*rows/refreshEvery))

		p.price(costs)
		entering := p.chooseEntering(costs, tolerance)
		leaving := -1
		if entering >= 0 {
			for row, inverseRow := range p.inverse {
				direction[row] = floats.Dot(inverseRow, p.columns[entering])
			}
			leaving = p.chooseLeaving(direction)
		}

		switch {
		case stale >= refreshEvery || leaving < 0 && stale > 0:
			// A verdict is given only on a fresh factorisation.
			if err := p.refresh(); err != nil {
				return err
			}
			stale = 0
		case entering < 0:
			return nil
		case leaving < 0:
			return ErrUnbounded
		default:
			p.pivot(entering, leaving, direction)
			stale++
		}
	}
	return errNumerical
}

func (p *Problem) drawNudges() {
	for row := range p.nudges {
		p.nudges[row] = 1 + p.random.Float64()
	}
}

// price sets the duals, with one round of iterative refinement.
func (p *Problem) price(costs []float64) {
	clear(p.duals)
	residuals := make([]float64, len(p.basis))
	for range 2 {
		for row, j := range p.basis {
			residuals[row] = costs[j] - floats.Dot(p.duals, p.columns[j])
		}
		for row, residual := range residuals {
			floats.AddScaled(p.duals, residual, p.inverse[row])
		}
	}
}

// chooseEntering returns the column with the most negative reduced cost (Dantzig's rule), or -1 at an optimum.
func (p *Problem) chooseEntering(costs []float64, tolerance float64) int {
	entering := -1
	least := -tolerance
	for j := len(p.rhs); j < len(p.columns); j++ {
		reduced := costs[j] - floats.Dot(p.duals, p.columns[j])
		if reduced < least && !slices.Contains(p.basis, j) {
			entering = j
			least = reduced
		}
	}
	return entering
}

// chooseLeaving returns the row whose variable first reaches zero along direction, or -1 if none does.
// Rows that do so within valueTolerance of each other tie, and their nudges decide.
func (p *Problem) chooseLeaving(direction []float64) int {
	longest := math.Inf(1)
	for row, rate := range direction {
		// An artificial variable left in the basis must stay at zero, whichever way it is pushed.
		if p.feasible && p.isArtificial(p.basis[row]) && math.Abs(rate) > pivotTolerance {
			return row
		}
		if rate > pivotTolerance {
			longest = min(longest, (p.values[row]+valueTolerance)/rate)
		}
	}

	leaving := -1
	for row, rate := range direction {
		tied := rate > pivotTolerance && p.values[row]/rate <= longest
		if tied && (leaving < 0 || p.nudges[row]/rate < p.nudges[leaving]/direction[leaving]) {
			leaving = row
		}
	}
	return leaving
}

func (p *Problem) pivot(entering, leaving int, direction []float64) {
	forced := p.feasible && p.isArtificial(p.basis[leaving])
	step := max(0, p.values[leaving]/direction[leaving])
	nudge := p.nudges[leaving] / direction[leaving]

	floats.Scale(1/direction[leaving], p.inverse[leaving])
	for row, rate := range direction {
		if row != leaving {
			floats.AddScaled(p.inverse[row], -rate, p.inverse[leaving])
			p.values[row] = max(0, p.values[row]-rate*step)
			p.nudges[row] -= rate * nudge
		}
	}

	p.basis[leaving] = entering
	p.values[leaving] = step
	p.nudges[leaving] = nudge

	// A pivot that the nudges did not choose may have made some of them negative.
	if forced {
		p.drawNudges()
	}
}

// refresh inverts the basis anew, which clears the rounding that pivots gather.
func (p *Problem) refresh() error {
	rows := len(p.rhs)
	basis := mat.NewDense(rows, rows, nil)
	for row, j := range p.basis {
		basis.SetCol(row, p.columns[j])
	}

	if err := basis.Inverse(basis); err != nil {
		return errNumerical
	}

	for row := range p.inverse {
		p.inverse[row] = basis.RawRowView(row)
		p.values[row] = max(0, floats.Dot(p.inverse[row], p.rhs))
	}
	return nil
}
