package tail

// Near the leaves a sample is a few dozen scenarios. There it is quicker to sort sixteen
// coalitions side by side, without a branch, than to select for each.

// mostInNetwork is the most undecided players with which the network is considered.
const mostInNetwork = 8

// networkPays compares the network's compare-exchange steps with the alternative, in those steps:
// sixteen selections at the last level, and further pruning above it. The figures are
// fitted to BenchmarkTable and are the same on every machine, so that results are too.
func (w *walker) networkPays(n *node, undecided int) bool {
	s := w.statistic
	if undecided < laneBits || undecided > mostInNetwork || s.weights != nil || s.form == tailMean {
		return false
	}

	scenarios := len(n.losses)
	ranks := int(s.deepest() - n.aboveWeight)
	steps := ranks*(scenarios-ranks/2) + 2*scenarios

	cannotPrune := undecided == laneBits && (!n.shrank || n == &w.levels[laneBits].pruned)
	if cannotPrune {
		return steps < 2000+20*scenarios
	}
	return steps<<(undecided-laneBits) < 1000+30*scenarios
}

// runNetwork costs every coalition below a node. The four smallest players' coalitions are the lanes.
func (w *walker) runNetwork(n *node, undecided, at int) {
	s := w.statistic
	offsets := sized(&w.offsets, len(n.losses))
	for k := range offsets {
		subsetSums(&offsets[k], n.columns[0][k], n.columns[1][k], n.columns[2][k], n.columns[3][k])
	}

	ranks := int(s.deepest() - n.aboveWeight)
	sized(&w.top, ranks)
	s.weighRanks(sized(&w.byRank, ranks), n.aboveWeight)

	// The scenarios that pruning folded away count in a shortfall only.
	var above vector
	perAbove := 0.0
	if s.form == shortfall {
		perAbove = 1 / s.mass
		subsetSums(&above, n.aboveByPlayer[0], n.aboveByPlayer[1], n.aboveByPlayer[2], n.aboveByPlayer[3])
	}

	w.feedNetwork(n, undecided, at, ranks, &above, perAbove)
}

// weighRanks sets the weight of each of the largest losses of a sample, down to the deepest that matters.
func (s *Statistic) weighRanks(byRank []float64, aboveWeight float64) {
	if s.isSpread() {
		for rank := range byRank {
			above := aboveWeight + float64(rank)
			byRank[rank] = s.partBetween(above, above+1)
		}
		return
	}

	last := len(byRank) - 1
	if s.form == shortfall {
		whole := 1 / s.mass
		for rank := range byRank {
			byRank[rank] = whole
		}
		byRank[last] = (s.mass - (s.need - 1)) / s.mass
		return
	}

	clear(byRank)
	if s.blend > 0 {
		byRank[last-1] = 1 - s.blend
		byRank[last] = s.blend
	} else {
		byRank[last] = 1
	}
}

// feedNetwork decides the players that have no lane, and runs the network once for each choice.
func (w *walker) feedNetwork(n *node, undecided, at, ranks int, above *vector, perAbove float64) {
	if undecided > laneBits {
		w.feedNetwork(n, undecided-1, at, ranks, above, perAbove)
		w.feedNetwork(w.join(n, undecided), undecided-1, at|1<<w.players[undecided-1], ranks, above, perAbove)
		return
	}

	var costs vector
	network(n.losses, w.offsets, w.top[:ranks], w.byRank[:ranks], &costs)
	for lane, offset := range &w.laneAt {
		w.costs[at|offset] = costs[lane] + float64(perAbove*(n.aboveLoss+above[lane]))
	}
}

// subsetSums sets each lane to the sum of the values that its bits choose, a being the lowest.
func subsetSums(sums *vector, a, b, c, d float64) {
	sums[0] = 0
	sums[1] = a
	sums[2] = b
	sums[3] = a + b

	sums[4] = c
	sums[5] = a + c
	sums[6] = b + c
	sums[7] = a + b + c

	for lane := range lanes / 2 {
		sums[lane+lanes/2] = sums[lane] + d
	}
}
