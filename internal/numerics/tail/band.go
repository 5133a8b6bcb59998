package tail

// Band is range value at risk: the mean of the quantiles between two levels, with 0 ≤ from < to ≤ 1.
// The scenario at either end counts in part. probabilities may be nil.
func Band(from, to float64, scenarios int, probabilities []float64) *Statistic {
	if to == 1 {
		return Shortfall(from, scenarios, probabilities)
	}

	// These conventions take any probabilities, and each stays inside the band where its end falls between scenarios.
	bottom, _ := Quantile("upper", from, scenarios, probabilities)
	top, _ := Quantile("lower", to, scenarios, probabilities)

	depth := bottom.need
	if bottom.weights != nil {
		depth = min(depth, sumOf(probabilities)) // which rounding may leave under 1
	}

	return &Statistic{
		form:    band,
		weights: bottom.weights,
		need:    min(top.need, depth),
		depth:   depth,
		mass:    bottom.mass,
		skipped: top.mass,
	}
}

// evaluateBand is evaluateAll for a band. A loss above the band counts by its weight alone, however large it is.
func (s *Statistic) evaluateBand(scratch *selector, in *sample) (value, floor float64) {
	top := scratch.boundary(in.losses, in.weights, s.need-in.aboveWeight)
	floor = scratch.boundary(in.losses, in.weights, s.depth-in.aboveWeight)
	if top <= floor {
		return floor, floor
	}

	reaching := in.aboveWeight
	inside := 0.0
	for k, loss := range in.losses {
		weight := weightOf(in.weights, k)
		reaching += float64(float64(count(loss >= top)) * weight)
		inside += float64(float64(count(loss > floor)&count(loss < top)) * weight * (loss - floor))
	}

	atTop := float64((reaching - s.skipped) * (top - floor))
	return floor + (atTop+inside)/(s.mass-s.skipped), floor
}

// bandPart returns the part of a band that lies in the worst scenarios, up to some weight.
func (s *Statistic) bandPart(weight float64) float64 {
	switch {
	case weight >= s.depth:
		return 1
	case weight < s.need:
		return 0
	}
	return (weight - s.skipped) / (s.mass - s.skipped)
}
