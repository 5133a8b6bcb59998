package lorenz

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dependent is the distance within which a coalition's indicator lies in the span of others.
const dependent = 1e-9

var errStuck = errors.New("the projection onto the core is too ill-conditioned to solve")

// projection is the dual active-set method of Goldfarb and Idnani for the shortest point of a
// polytope. point is the shortest that meets the active constraints; the first is the equality.
type projection struct {
	point       []float64
	normals     [][]float64
	multipliers []float64
	work        int64 // roughly the multiplications so far
}

// newProjection starts with the one constraint that the shares sum to total.
func newProjection(players int, total float64) *projection {
	return &projection{
		point:       slices.Repeat([]float64{total / float64(players)}, players),
		normals:     [][]float64{slices.Repeat([]float64{1}, players)},
		multipliers: []float64{0},
	}
}

// enforce makes normal·point ≤ bound hold, and releases the active constraints that stop binding on the way.
func (p *projection) enforce(normal []float64, bound, tolerance float64) error {
	if floats.Dot(normal, p.point)-bound <= tolerance {
		return nil
	}

	multiplier := 0.0
	for {
		along, across, err := p.split(normal)
		if err != nil {
			return err
		}

		// The point moves across the active constraints until the new one holds, or one of them is released.
		step, released := p.firstReleased(along)
		if length := floats.Norm(across, 2); length > dependent {
			full := (floats.Dot(normal, p.point) - bound) / (length * length)
			if full <= step {
				step = full
				released = -1
			}
			floats.AddScaled(p.point, -step, across)
		} else if released < 0 {
			return errStuck
		}

		floats.AddScaled(p.multipliers, -step, along)
		multiplier += step

		if released < 0 {
			p.normals = append(p.normals, normal)
			p.multipliers = append(p.multipliers, multiplier)
			return nil
		}
		p.normals = slices.Delete(p.normals, released, released+1)
		p.multipliers = slices.Delete(p.multipliers, released, released+1)
	}
}

// split writes normal as a weighted sum of the active normals plus a vector orthogonal to them all.
func (p *projection) split(normal []float64) (along, across []float64, err error) {
	p.work += int64(4 * len(normal) * len(normal) * len(p.normals))

	active := mat.NewDense(len(p.normals), len(normal), slices.Concat(p.normals...))
	var weights mat.VecDense
	if err := weights.SolveVec(active.T(), mat.NewVecDense(len(normal), normal)); err != nil {
		return nil, nil, errStuck
	}
	along = weights.RawVector().Data

	across = slices.Clone(normal)
	for k, other := range p.normals {
		floats.AddScaled(across, -along[k], other)
	}
	return along, across, nil
}

// firstReleased returns the step at which the multiplier of an inequality first falls to zero, and
// that constraint, or -1 if none ever does.
func (p *projection) firstReleased(along []float64) (step float64, released int) {
	step = math.Inf(1)
	released = -1
	for k := 1; k < len(p.normals); k++ {
		if along[k] > dependent && p.multipliers[k]/along[k] < step {
			step = p.multipliers[k] / along[k]
			released = k
		}
	}
	return step, released
}
