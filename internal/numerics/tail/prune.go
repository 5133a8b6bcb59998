package tail

// prune returns a node with the same costs below it, and only the scenarios that may lie at the boundary.
func (w *walker) prune(n *node, undecided int) *node {
	kept, above := w.classify(n, undecided)

	level := &w.levels[undecided]
	pruned := &level.pruned
	if 5*len(kept) > 4*len(n.losses) { // dropping less than a fifth is not worth the copy
		*pruned = *n
		pruned.shrank = false
		return pruned
	}

	// There is room for the undecided players' columns, the losses and the weights.
	store := sized(&level.store, (undecided+2)*len(kept))
	gather := func(values []float64) []float64 {
		gathered := store[:len(kept)]
		store = store[len(kept):]
		for k, scenario := range kept {
			gathered[k] = values[scenario]
		}
		return gathered
	}

	*pruned = node{shrank: true, columns: level.columns[:undecided], aboveByPlayer: level.aboveByPlayer[:undecided]}
	pruned.losses = gather(n.losses)
	pruned.aboveWeight = n.aboveWeight + float64(len(above))
	if n.weights != nil {
		pruned.weights = gather(n.weights)
		pruned.aboveWeight = n.aboveWeight + sumAt(above, n.weights, nil)
	}

	if w.statistic.form == quantile || w.statistic.isSpread() {
		above = nil // these depend only on how much lies above them
	}
	pruned.aboveLoss = n.aboveLoss + sumAt(above, n.losses, n.weights)
	for k, column := range n.columns[:undecided] {
		pruned.columns[k] = gather(column)
		pruned.aboveByPlayer[k] = n.aboveByPlayer[k] + sumAt(above, column, n.weights)
	}
	return pruned
}

// classify returns the scenarios that may lie at the boundary of some coalition below a node,
// and those that lie above it in all of them.
func (w *walker) classify(n *node, undecided int) (kept, above []int32) {
	scenarios := len(n.losses)
	low := sized(&w.low, scenarios)
	high := sized(&w.high, scenarios)
	copy(low, n.losses)
	copy(high, n.losses)
	for _, column := range n.columns[:undecided] {
		widen(low, high, column)
	}

	s := w.statistic
	floor := w.boundary(low, n.weights, s.deepest()-n.aboveWeight) - s.tie
	ceiling := w.boundary(high, n.weights, s.need-n.aboveWeight)

	// Each scenario is stored in both lists and counted in at most one, which needs no branch.
	kept = sized(&w.kept, scenarios+1)
	above = sized(&w.above, scenarios+1)
	var keptCount, aboveCount int
	for k, least := range low {
		kept[keptCount] = int32(k)
		above[aboveCount] = int32(k)

		isAbove := count(least > ceiling)
		aboveCount += isAbove
		keptCount += count(high[k] >= floor) &^ isAbove
	}
	return kept[:keptCount], above[:aboveCount]
}

// sumAt returns the weighted sum of the values in some scenarios. weights may be nil.
func sumAt(scenarios []int32, values, weights []float64) float64 {
	sum := 0.0
	if weights == nil {
		for _, k := range scenarios {
			sum += values[k]
		}
		return sum
	}

	for _, k := range scenarios {
		sum += float64(weights[k] * values[k])
	}
	return sum
}
