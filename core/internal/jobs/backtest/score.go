package backtest

import (
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// scorer turns the records of one measure into its statistics.
type scorer struct {
	tail   sdk.TailKind
	alpha  float64
	limits map[int]exceptions.Z2Limits // by the number of days, which most subjects share
}

func (s scorer) score(r *record) *scorecard.Score {
	score := &scorecard.Score{
		Days:       r.count.Days,
		Exceptions: r.count.Exceptions,
		Expected:   math.Round(1e9*s.alpha*float64(r.count.Days)) / 1e9, // 1 − 0.99 is not quite 0.01
		Dates:      append([]sdk.Date{}, r.dates...),
		Points:     r.points,
	}

	if s.tail == sdk.Quantile {
		score.Zone = new(r.count.Zone(s.alpha))
		score.Coverage = &scorecard.Coverage{
			KupiecP:       r.count.Kupiec(s.alpha),
			IndependenceP: r.count.Independence(),
			CoverageP:     r.count.Coverage(s.alpha),
		}
		return score
	}

	limits, isKnown := s.limits[score.Days]
	if !isKnown {
		limits = exceptions.LimitsOfZ2(score.Days, s.alpha)
		s.limits[score.Days] = limits
	}

	score.Shortfall = &scorecard.Shortfall{AmberBelow: limits.Amber, RedBelow: limits.Red}
	if !r.notPositive {
		score.Z2 = new(exceptions.Z2(r.ratios, score.Days, s.alpha))
		score.Zone = new(limits.Zone(*score.Z2))
	}
	return score
}

// shares adds up one rule's capital and the losses, over the firm's exception days under one measure.
type shares struct {
	measure, rule       string
	days                int
	undefined           []sdk.Date
	reason              string
	allocated, realised map[*subject]float64
}

// add takes an exception day. The subjects have these players of its book.
func (s *shares) add(day *step, allocation sdk.AllocationResult, subjects []*subject, members [][]int) {
	if allocation.Status != sdk.StatusOK {
		if s.undefined == nil {
			s.reason = allocation.Reason
		}
		s.undefined = append(s.undefined, day.date)
		return
	}

	if s.days == 0 {
		s.allocated = map[*subject]float64{}
		s.realised = map[*subject]float64{}
	}
	s.days++

	players := day.Assembly.Book.Players
	for at, own := range subjects {
		for _, i := range members[at] {
			s.allocated[own] += allocation.Capital[players[i]]
			s.realised[own] += day.Losses[i]
		}
	}
}

func (s *shares) means(firm *subject, nodes []*subject) scorecard.Allocation {
	mean := func(own *subject) scorecard.Share {
		if s.days == 0 {
			return scorecard.Share{}
		}
		days := float64(s.days)
		return scorecard.Share{Allocated: new(s.allocated[own] / days), Realised: new(s.realised[own] / days)}
	}

	a := scorecard.Allocation{
		Measure:   s.measure,
		Allocator: s.rule,
		Days:      s.days,
		Undefined: append([]sdk.Date{}, s.undefined...),
		Reason:    s.reason,
		Firm:      mean(firm),
		ByNode:    scorecard.NewByNode[scorecard.Share](),
	}
	for _, own := range nodes {
		a.Like(own.isGroup)[own.name] = mean(own)
	}
	return a
}
