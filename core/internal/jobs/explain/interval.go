package explain

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// The bounds on the number of resamples.
const (
	FewestResamples = 2
	MostResamples   = 100_000
)

const (
	lowPoint, highPoint = 0.05, 0.95
	// steadyResamples leaves ten beyond each end of an interval.
	steadyResamples = 200
	// mostFigures bounds the shares that are kept of all resamples together: 512 MiB.
	mostFigures = 1 << 26
	// sideBySideCells is the largest book of which several resamples are held at a time.
	sideBySideCells = 1 << 22
)

func checkResamples(resamples int, now *sdk.Result) error {
	figures := len(now.Measures)
	for _, allocation := range now.Allocations {
		figures += len(allocation.Capital) + len(allocation.Groups)
	}

	if most := mostFigures / figures; resamples > most {
		return sdk.BadInput("%d resamples of %d shares are past the limit of %d numbers; give --resamples %d or fewer",
			resamples, figures, mostFigures, most)
	}
	return nil
}

// sample is each figure of a result in every resample. Resamples fill their own places, in any order.
type sample struct {
	totals      map[string][]float64 // by measure
	allocations map[[2]string]*shares
}

// shares is those of one rule on one measure.
type shares struct {
	players, groups map[string][]float64
	undefined       []string // the reason, or nothing
}

func newSample(now *sdk.Result, resamples int) *sample {
	roomFor := func(capital map[string]float64) map[string][]float64 {
		room := make(map[string][]float64, len(capital))
		for name := range capital {
			room[name] = make([]float64, resamples)
		}
		return room
	}

	s := &sample{totals: map[string][]float64{}, allocations: map[[2]string]*shares{}}
	for _, measure := range now.Measures {
		s.totals[measure.ID] = make([]float64, resamples)
	}
	for _, a := range now.Allocations {
		s.allocations[[2]string{a.Measure, a.Allocator}] = &shares{
			players: roomFor(a.Capital), groups: roomFor(a.Groups), undefined: make([]string, resamples),
		}
	}
	return s
}

func (s *sample) record(resample int, result *sdk.Result) {
	for _, measure := range result.Measures {
		s.totals[measure.ID][resample] = measure.Total
	}

	for _, a := range result.Allocations {
		kept := s.allocations[[2]string{a.Measure, a.Allocator}]
		kept.undefined[resample] = a.Reason
		for player, values := range kept.players {
			values[resample] = a.Capital[player]
		}
		for group, values := range kept.groups {
			values[resample] = a.Groups[group]
		}
	}
}

func (x *explainer) addIntervals(ctx context.Context, now priced, resamples int) error {
	report := x.report
	if now.result.ScenarioCount == 0 {
		for k := range report.Allocations {
			report.Allocations[k].NoInterval = "the book has no scenarios"
		}
		return nil
	}

	found, err := x.resample(ctx, now, resamples)
	if err != nil {
		return err
	}

	report.Resamples = resamples
	for k, measure := range report.Measures {
		report.Measures[k].Interval = new(intervalOf(found.totals[measure.ID]))
	}
	for k, a := range report.Allocations {
		found.allocations[[2]string{a.Measure, a.Allocator}].fill(&report.Allocations[k])
	}
	report.noteOnIntervals(now.plan)
	return nil
}

func (x *explainer) resample(ctx context.Context, now priced, resamples int) (*sample, error) {
	ctx, done := x.engine.Track(ctx, "resampling")
	defer done()

	whole := now.plan.Slim(now.assembly.Book)
	designs, err := designsOf(now.plan.Measures, whole)
	if err != nil {
		return nil, err
	}
	found := newSample(now.result, resamples)

	lanes, quiet := errgroup.WithContext(engine.Quiet(ctx))
	lanes.SetLimit(1)
	if len(whole.Players)*whole.Scenarios() <= sideBySideCells {
		lanes.SetLimit(engine.Lanes())
	}

	var finished atomic.Int64
	for resample := 0; resample < resamples && quiet.Err() == nil; resample++ {
		lanes.Go(func() error {
			if err := x.priceResample(quiet, whole, designs, resample, found); err != nil {
				return fmt.Errorf("%w (in resample %d)", err, resample+1)
			}
			parallel.Report(ctx, float64(finished.Add(1))/float64(resamples))
			return nil
		})
	}

	err = lanes.Wait()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return found, err
}

func (x *explainer) priceResample(
	ctx context.Context, whole *sdk.Book, designs []*design, resample int, into *sample,
) error {
	plan, err := x.engine.PrepareBare(ctx, x.job)
	if err != nil {
		return err
	}

	for _, d := range designs {
		drawn := d.resampled(whole, generatorOf(x.job.Seed, resample))
		result, err := plan.Only(d.measures).ComputeAmongOthers(ctx, &book.Assembly{Book: drawn, AsOf: x.job.AsOf})
		if err != nil {
			return err
		}
		into.record(resample, result)
	}
	return nil
}

// fill gives no interval to a rule that is undefined in some resamples, since the others are no fair sample.
func (s *shares) fill(a *Allocation) {
	reasons := slices.DeleteFunc(slices.Clone(s.undefined), func(reason string) bool { return reason == "" })
	switch {
	case a.IsUndefined():
		a.NoInterval = "the rule is undefined: " + a.Reason
	case len(reasons) > 0:
		a.NoInterval = fmt.Sprintf("the rule is undefined in %d of the %d resamples, in the first of them since %s",
			len(reasons), len(s.undefined), reasons[0])
	default:
		a.Interval = intervalsOf(s.players)
		a.GroupInterval = intervalsOf(s.groups)
	}
}

func intervalsOf(named map[string][]float64) map[string]Interval {
	intervals := make(map[string]Interval, len(named))
	for name, values := range named {
		intervals[name] = intervalOf(values)
	}
	return intervals
}

// intervalOf sorts the values, and interpolates between them as NumPy and R do.
func intervalOf(values []float64) Interval {
	slices.Sort(values)
	point := func(level float64) float64 {
		rank, fraction := math.Modf(level * float64(len(values)-1))
		below := values[int(rank)]
		above := values[min(int(rank)+1, len(values)-1)]
		return below + fraction*(above-below)
	}
	return Interval{point(lowPoint), point(highPoint)}
}

func (r *Report) noteOnIntervals(plan *engine.Plan) {
	if r.Resamples < steadyResamples {
		r.note("The ends of an interval are themselves rough with fewer than %d resamples.", steadyResamples)
	}
	if horizon := plan.Scenarios.Horizon; horizon > 1 {
		r.note("Scenarios of %d days overlap, and are resampled as if they did not: the intervals are too narrow.",
			horizon)
	}
}
