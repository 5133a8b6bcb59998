package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
	"github.com/riskpipe/riskpipe/internal/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

const (
	mostShards = 512
	// A wave of a backfill's dates ends when its books hold this many numbers, which wait in memory for their results.
	waveNumbers = 1 << 26
	// What a date's plan and labels take beside its book, in numbers.
	dateNumbers = 1 << 13
)

// spreadTable is computeBlocks over the whole table, on the cluster.
func (s *session) spreadTable(ctx context.Context, g *game) error {
	unit, err := s.unitOn(s.book)
	if err != nil {
		return err
	}
	size := max(1, s.blockCount()/mostShards)
	units := make([]Unit, s.blockCount()/size)
	for k := range units {
		units[k], units[k].Shard = unit, &shard{Measure: g.ID, First: k * size, Count: size}
	}
	return spread(ctx, s.cluster, units, func(k int, o outcome, failure error) error {
		if k == 0 {
			g.details, g.warnings = o.Details, o.Warnings
		}
		for j := 0; j < size && failure == nil; j++ {
			length := len(o.costs) / size
			failure = g.absorb(block{index: k*size + j, costs: o.costs[j*length:][:length], terms: o.Terms[j]})
		}
		parallel.Report(ctx, float64(k+1)/float64(len(units)))
		return failure
	})
}

func (p *Plan) computeShard(ctx context.Context, b *sdk.Book, part shard) (o outcome, err error) {
	s := p.open(b)
	defer s.close()
	k := slices.IndexFunc(p.measures, func(measure *step) bool { return measure.ID == part.Measure })
	if k < 0 {
		return o, errors.New("the unit names a measure that its pipeline lacks")
	}
	g, err := s.newGame(p.measures[k])
	if err != nil {
		return o, err
	}
	err = s.computeBlocks(ctx, g, part.First, part.Count, func(b block) error {
		if o.Terms = append(o.Terms, b.terms); g.keepsTable && o.costs == nil {
			o.costs = b.costs
		} else if g.keepsTable {
			o.costs = append(o.costs, b.costs...)
		}
		return nil
	})
	o.Details, o.Warnings = g.details, g.warnings
	return o, err
}

// spreadTrials is runTrialBlocks on the cluster.
func (e *Engine) spreadTrials(ctx context.Context, cells []Job, blocks []trialBlock, collect func(trialBlock, map[string]*tally)) error {
	recipes := make([]string, len(cells))
	for cell, job := range cells {
		plan, hash, err := e.firstBook(ctx, job)
		if err != nil {
			return err
		}
		// The recipe must serve every trial, so another seed may change nothing in it.
		other := job
		other.AsOf, other.Seed = plan.Bindings.AsOf, trialSeed(job.Seed, 1)
		second, err := e.Prepare(ctx, other)
		if err != nil {
			return err
		}
		for _, p := range []*Plan{plan, second} {
			recipe, err := p.storeRecipe(job.Seed, hash)
			if err != nil {
				return err
			}
			if recipes[cell] = cmp.Or(recipes[cell], recipe); recipes[cell] != recipe {
				return sdk.BadInput("%s: on a cluster, a study can use ${seed} only in a step's options; move it there", job.File.Path)
			}
		}
	}
	units := wire.Map(blocks, func(b trialBlock) Unit { return Unit{Recipe: recipes[b.Cell], Trials: &b} })
	return spread(ctx, cells[0].Cluster, units, func(k int, o outcome, failure error) error {
		if failure == nil {
			collect(blocks[k], o.Tallies)
		}
		return failure
	})
}

// waitingDate is a run whose book is assembled, unless that failed, and whose sinks have not heard of it yet.
type waitingDate struct {
	*run
	assembly *book.Assembly
	err      error
	outcome  *DateOutcome
}

// spreadAll is runAll with the dates computed on the cluster, wave by wave. The sinks are written from here alone.
func (b *backfill) spreadAll(ctx context.Context, pending []*DateOutcome) error {
	var wave []*waitingDate
	numbers, ended := 0, 0
	end := func(d *waitingDate, result *sdk.Result, err error) {
		if d.sinksWait = false; d.plan != nil {
			err = cmp.Or(d.openSinks(ctx), err)
		}
		d.outcome.record(d.end(ctx, result, err))
		ended++
		parallel.Report(ctx, float64(ended)/float64(len(pending)))
	}
	for k, outcome := range pending {
		d := &waitingDate{run: b.engine.newRun(b.job.on(outcome.AsOf)), outcome: outcome}
		d.sinksWait = true
		if d.assembly, d.err = d.begin(Quiet(ctx), b.shared); ctx.Err() != nil {
			return context.Cause(ctx)
		}
		// No one worker can play such a date, so its tables are spread instead.
		tooLarge := d.err == nil && len(d.assembly.Book.Players) > limits.TablePlayers &&
			slices.ContainsFunc(d.plan.allocators, func(rule *step) bool { return rule.traits.GetNeedsTable() })
		if !tooLarge {
			wave = append(wave, d)
		}
		if d.err == nil {
			numbers += dateNumbers + len(d.assembly.Book.Costs) + len(d.assembly.Book.Players)*d.assembly.Book.Scenarios()
		}
		if tooLarge || numbers >= waveNumbers || k == len(pending)-1 {
			if err := b.spreadWave(ctx, wave, end); err != nil {
				return err
			}
			wave, numbers = nil, 0
		}
		if tooLarge {
			result, err := d.plan.Compute(Quiet(ctx), d.assembly)
			end(d, result, err)
		}
	}
	return nil
}

func (b *backfill) spreadWave(ctx context.Context, wave []*waitingDate, end func(*waitingDate, *sdk.Result, error)) error {
	var units []Unit
	for _, d := range wave {
		if d.err == nil {
			unit, err := d.plan.unitOn(d.assembly.Book)
			if err != nil {
				return err
			}
			unit.Date = new(*d.assembly)
			unit.Date.Book, units = nil, append(units, unit)
		}
	}
	endFailed := func() {
		for ; len(wave) > 0 && wave[0].err != nil; wave = wave[1:] {
			end(wave[0], nil, wave[0].err)
		}
	}
	endFailed()
	err := spread(ctx, b.job.Cluster, units, func(_ int, o outcome, failure error) error {
		end(wave[0], o.Result, failure)
		wave = wave[1:]
		endFailed()
		return nil
	})
	for k := 0; k < len(units) && err == nil; k++ {
		b.job.Cluster.Drop(units[k].Book)
	}
	return err
}
