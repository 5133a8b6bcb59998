package corelp

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// tableau is the first phase of the simplex method in exact fractions, and shares no code with the solver.
// Its last column is the right-hand side, and its last row the sum of the others.
type tableau [][]*big.Rat

func newTableau(vectors [][]float64, target []float64) tableau {
	columns := append(slices.Clip(vectors), target)
	rows := make(tableau, len(target)+1)
	for _, column := range columns {
		sum := new(big.Rat)
		for i, v := range column {
			entry := new(big.Rat).SetFloat64(v * math.Copysign(1, target[i]))
			rows[i] = append(rows[i], entry)
			sum.Add(sum, entry)
		}
		rows[len(target)] = append(rows[len(target)], sum)
	}
	return rows
}

// leaving is the ratio test, with ties broken by Bland's rule.
func (t tableau) leaving(entering int, basis []int) int {
	ratio := func(i int) *big.Rat { return new(big.Rat).Quo(t[i][len(t[i])-1], t[i][entering]) }

	leaving := -1
	for i := range basis {
		if t[i][entering].Sign() <= 0 {
			continue
		}
		if leaving < 0 || cmp.Or(ratio(i).Cmp(ratio(leaving)), basis[i]-basis[leaving]) < 0 {
			leaving = i
		}
	}
	return leaving
}

func (t tableau) pivot(entering, leaving int) {
	for i, row := range t {
		if i == leaving {
			continue
		}

		factor := new(big.Rat).Quo(row[entering], t[leaving][entering])
		for j, entry := range row {
			entry.Sub(entry, new(big.Rat).Mul(factor, t[leaving][j]))
		}
	}
}

// inCone reports whether target is a sum of the vectors with weights of 0 or more.
func inCone(vectors [][]float64, target []float64) bool {
	rows := newTableau(vectors, target)
	objective := rows[len(target)]

	basis := make([]int, len(target))
	for i := range basis {
		basis[i] = i - len(target) // the artificial columns come before the first
	}

	for {
		entering := slices.IndexFunc(objective[:len(vectors)], func(v *big.Rat) bool { return v.Sign() > 0 })
		if entering < 0 {
			return objective[len(vectors)].Sign() == 0
		}

		leaving := rows.leaving(entering, basis)
		rows.pivot(entering, leaving)
		basis[leaving] = entering
	}
}

// kohlberg checks, to 1e-9 of the scale, the criterion that only the nucleolus meets: for every
// level, the coalitions that gain at most that are balanced. Coalitions in the span of those below
// are left out, which changes nothing and keeps the programs small.
func kohlberg(table, capital []float64, rational bool) bool {
	return kohlbergOf(listed(table), table, capital, rational)
}

// kohlbergOf divides each gain by the coalition's heads, which changes their order and nothing else.
func kohlbergOf(from rows[int], table, capital []float64, rational bool) bool {
	n := len(capital)
	everyone := len(table) - 1
	tolerance := 1e-9 * lists.Largest(table)

	charges := SubsetSums(capital)
	gain := func(coalition int) float64 {
		return (table[coalition] - charges[coalition]) / from.heads(coalition)
	}
	if math.Abs(gain(everyone)) > tolerance {
		return false
	}

	cone := [][]float64{slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-1}, n)}
	for i := 0; i < n && rational; i++ {
		if gain(1<<i) < -tolerance {
			return false
		}
		if gain(1<<i) <= tolerance {
			cone = append(cone, Indicator(1<<i, n))
		}
	}

	var order []int
	for coalition := 1; coalition < everyone; coalition++ {
		order = append(order, coalition)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(gain(a), gain(b)) })

	below := newSpan(n)
	below.add(membersOf(everyone))
	target := make([]float64, n)

	for len(below.null) > 0 {
		order = slices.DeleteFunc(order, below.normal().membership())
		for _, coalition := range order {
			if gain(coalition) <= gain(order[0])+tolerance {
				cone = append(cone, Indicator(coalition, n))
				floats.Sub(target, Indicator(coalition, n))
				below.add(membersOf(coalition))
			}
		}
		if !inCone(cone, target) {
			return false
		}
	}
	return true
}

func TestKohlbergRefusesOtherAllocations(t *testing.T) {
	if !kohlberg(talmud, []float64{-50, -75, -75}, false) || kohlberg(talmud, []float64{-50, -70, -80}, false) {
		t.Error("the criterion cannot tell the nucleolus from another point of the least core")
	}
}
