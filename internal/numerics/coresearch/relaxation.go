package coresearch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// Both are relative to the game's scale, or to a weight of 1.
	violationTolerance = 1e-11
	pivotTolerance     = 1e-9
	// After this many pivots for each player, the basis is set up anew, which clears its rounding.
	pivotsPerRestart = 200
	// One solution stops after this many pivots for each player. It then still gives a bound.
	pivotsPerSolve = 20
)

// relaxation finds the mixture of cuts that proves most about a box. That is the dual of a linear program:
// the least t over the weights in the box, where t is no less than any cut's gain. The dual simplex method
// solves it, and goes on from its last basis when the box or the cuts change.
//
// A proof uses only the mixture, which is a true cut however inexact the solution is.
type relaxation struct {
	pool    *cutPool
	capital []float64
	scale   float64
	box     box

	active []constraint // one more than there are players
	// edges[j] is how point moves when active[j] gains a unit of slack and the others none. Its last entry is
	// that constraint's multiplier.
	edges  [][]float64
	point  []float64 // the weights, and then t over the scale
	pivots int
	rates  []float64 // scratch
}

// constraint is a cut or, without one, a bound on a player's weight.
type constraint struct {
	cut    *cut
	player int
	sign   float64 // 1 for a lower bound, −1 for an upper one
}

func newRelaxation(pool *cutPool, capital []float64, scale float64) *relaxation {
	size := len(capital) + 1
	return &relaxation{
		pool:    pool,
		capital: capital,
		scale:   scale,
		edges:   slices.Collect(slices.Chunk(make([]float64, size*size), size)),
		point:   make([]float64, size),
		rates:   make([]float64, size),
	}
}

// restart takes for a basis the newest cut and a bound on every player.
func (r *relaxation) restart() {
	players := len(r.capital)
	newest := r.pool.all[len(r.pool.all)-1]

	r.active = r.active[:0]
	for i, edge := range r.edges[:players] {
		clear(edge)
		edge[i] = 1
		edge[players] = (newest.slopes[i] - r.capital[i]) / r.scale
		r.active = append(r.active, constraint{player: i, sign: 1})
	}

	clear(r.edges[players])
	r.edges[players][players] = 1
	r.active = append(r.active, constraint{cut: newest})
	r.pivots = 0
}

// solve returns the best mixture for a box, or the first that proves a gain of enough. Without cuts it is nil.
func (r *relaxation) solve(b box, enough float64) *cut {
	if len(r.pool.all) == 0 {
		return nil
	}

	players := len(r.capital)
	if r.active == nil || r.pivots > pivotsPerRestart*players {
		r.restart()
	}
	r.enter(b)

	var suspects []*cut
	for range pivotsPerSolve * players {
		if r.point[players] > enough/r.scale+violationTolerance {
			break
		}

		entering, violation := r.mostViolated(suspects)
		if violation <= violationTolerance {
			suspects = r.violatedCuts()
			entering, violation = r.mostViolated(suspects)
		}
		if violation <= violationTolerance || !r.pivot(entering, violation) {
			break
		}
	}
	return r.mixture()
}

// weights returns the fractional coalition of the last solution.
func (r *relaxation) weights() []float64 {
	weights := make([]float64, len(r.capital))
	for i := range weights {
		weights[i] = r.box.low[i]
		if r.point[i] > weights[i] {
			weights[i] = min(r.point[i], r.box.high[i])
		}
	}
	return weights
}

// enter moves to another box. A bound whose multiplier is negative gives way to its opposite.
func (r *relaxation) enter(b box) {
	r.box = b
	clear(r.point)

	for j, edge := range r.edges {
		held := &r.active[j]
		if held.cut != nil {
			floats.AddScaled(r.point, held.cut.offset/r.scale, edge)
			continue
		}

		if edge[len(edge)-1] < 0 {
			held.sign = -held.sign
			floats.Scale(-1, edge)
		}
		if held.sign > 0 {
			floats.AddScaled(r.point, b.low[held.player], edge)
		} else {
			floats.AddScaled(r.point, -b.high[held.player], edge)
		}
	}
}

// allowed is the most that a cut may give at the present point.
func (r *relaxation) allowed() float64 {
	players := len(r.capital)
	return r.point[players]*r.scale + floats.Dot(r.capital, r.point[:players])
}

// violatedCuts reads the whole pool, which takes far longer than a pivot, and returns the few most violated.
func (r *relaxation) violatedCuts() []*cut {
	const most = 16

	weights := r.point[:len(r.capital)]
	least := r.allowed() + violationTolerance*r.scale

	var cuts []*cut
	var values []float64 // rising
	for _, c := range r.pool.all {
		value := c.at(weights)
		if value <= least {
			continue
		}

		place, _ := slices.BinarySearch(values, value)
		cuts = slices.Insert(cuts, place, c)
		values = slices.Insert(values, place, value)
		if len(cuts) > most {
			least = values[0]
			cuts, values = slices.Delete(cuts, 0, 1), slices.Delete(values, 0, 1)
		}
	}
	return cuts
}

// mostViolated looks at the bounds first, and then at the given cuts.
func (r *relaxation) mostViolated(cuts []*cut) (worst constraint, violation float64) {
	weights := r.point[:len(r.capital)]
	for i, weight := range weights {
		if under := r.box.low[i] - weight; under > violation {
			worst, violation = constraint{player: i, sign: 1}, under
		}
		if over := weight - r.box.high[i]; over > violation {
			worst, violation = constraint{player: i, sign: -1}, over
		}
	}
	if violation > pivotTolerance {
		return worst, violation
	}

	violation = 0
	allowed := r.allowed()
	for _, c := range cuts {
		if over := (c.at(weights) - allowed) / r.scale; over > violation {
			worst, violation = constraint{cut: c}, over
		}
	}
	return worst, violation
}

// pivot makes a violated constraint active. It fails only through rounding, and the next solution then restarts.
func (r *relaxation) pivot(entering constraint, violation float64) bool {
	r.setRates(entering)
	leaving := r.chooseLeaving()
	if leaving < 0 {
		r.pivots = math.MaxInt
		return false
	}

	edge := r.edges[leaving]
	floats.Scale(1/r.rates[leaving], edge)
	for j, rate := range r.rates {
		if j != leaving && rate != 0 {
			floats.AddScaled(r.edges[j], -rate, edge)
		}
	}

	floats.AddScaled(r.point, violation, edge)
	r.active[leaving] = entering
	r.pivots++
	return true
}

// setRates finds how fast each edge gives a constraint slack.
func (r *relaxation) setRates(c constraint) {
	if c.cut == nil {
		for j, edge := range r.edges {
			r.rates[j] = c.sign * edge[c.player]
		}
		return
	}

	normal := make([]float64, len(r.point))
	for i, slope := range c.cut.slopes {
		normal[i] = (r.capital[i] - slope) / r.scale
	}
	normal[len(r.capital)] = 1

	for j, edge := range r.edges {
		r.rates[j] = floats.Dot(normal, edge)
	}
}

// chooseLeaving returns the constraint whose multiplier first falls to zero, or −1. Of those that nearly
// tie it takes the fastest (Harris's rule). The bound of a player that is fixed never leaves.
func (r *relaxation) chooseLeaving() int {
	last := len(r.capital)
	mayLeave := func(j int) bool {
		return r.rates[j] > pivotTolerance && (r.active[j].cut != nil || r.box.isOpen(r.active[j].player))
	}

	longest := math.Inf(1)
	for j, edge := range r.edges {
		if mayLeave(j) {
			longest = min(longest, (max(0, edge[last])+1e-13)/r.rates[j])
		}
	}

	leaving := -1
	for j, edge := range r.edges {
		if mayLeave(j) && edge[last]/r.rates[j] <= longest && (leaving < 0 || r.rates[j] > r.rates[leaving]) {
			leaving = j
		}
	}
	return leaving
}

// mixture weighs the active cuts by their multipliers.
func (r *relaxation) mixture() *cut {
	players := len(r.capital)
	mixed := &cut{slopes: make([]float64, players)}

	sum := 0.0
	for j, held := range r.active {
		if weight := r.edges[j][players]; held.cut != nil && weight > 0 {
			floats.AddScaled(mixed.slopes, weight, held.cut.slopes)
			mixed.offset += weight * held.cut.offset
			sum += weight
			r.pool.use(held.cut)
		}
	}

	// The multipliers sum to 1 unless rounding has ruined the basis.
	if isSound := sum > 0.5 && sum < 2; !isSound {
		r.pivots = math.MaxInt
		return r.pool.all[len(r.pool.all)-1]
	}

	floats.Scale(1/sum, mixed.slopes)
	mixed.offset /= sum
	return mixed
}
