package study

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// TrialSeed gives a study's trials, counted from 0, different seeds below 2³¹, which every generator accepts.
// The hash keeps studies with neighbouring seeds from sharing their trials.
func TrialSeed(seed int64, trial int) int64 {
	sum := sha256.Sum256([]byte(strconv.FormatInt(seed, 10)))
	first := int64(binary.BigEndian.Uint32(sum[:]))
	return (first + int64(trial)) % (1 << 31)
}

// blockRun is a block under way. Small trials are measured one by one, and wait to be allocated together.
type blockRun struct {
	engine *engine.Engine
	job    engine.Job
	count  engine.UseGame

	waiting      []*engine.Session // of consecutive trials
	firstWaiting int
}

// RunBlock runs one block of a study.
func RunBlock(ctx context.Context, e *engine.Engine, job engine.Job, block Block) (Tallies, error) {
	ctx = engine.Quiet(ctx)
	tallies := Tallies{}
	r := &blockRun{engine: e, job: job}
	r.count = func(game *engine.Game, allocations []*engine.Allocation) error {
		return tallies.count(ctx, game, allocations)
	}
	defer r.release()

	for trial := block.First; trial < block.First+block.Count; trial++ {
		trialJob := job
		trialJob.Seed = TrialSeed(job.Seed, trial)
		trialJob.Reseeded = trial > block.First

		session, err := r.start(ctx, trialJob)
		if err != nil {
			return nil, fmt.Errorf("%w (in trial %d, which has --seed %d)", err, trial+1, trialJob.Seed)
		}
		if err := r.enqueue(ctx, trial, session); err != nil {
			return nil, err
		}
	}
	return tallies, r.flush(ctx)
}

// start returns a trial's measured session, or nil if it was too large to wait and has been played out.
func (r *blockRun) start(ctx context.Context, job engine.Job) (*engine.Session, error) {
	plan, assembly, err := r.engine.Assemble(ctx, job, nil)
	if err != nil {
		return nil, err
	}

	// A study is about the core, so it always needs the table.
	plan.Diagnostics = "full"
	if players := len(assembly.Book.Players); players > limits.TablePlayers {
		return nil, sdk.BadInput("a study needs every coalition, which is possible for %d players, not %d; "+
			"use fewer players", limits.TablePlayers, players)
	}

	session := plan.Open(assembly.Book)
	if !session.CanWait() {
		defer session.Close()
		return nil, session.Play(ctx, r.count)
	}

	if err := session.Measure(ctx); err != nil {
		session.Close()
		return nil, err
	}
	return session, nil
}

// enqueue makes a trial wait, after finishing those that it cannot join.
func (r *blockRun) enqueue(ctx context.Context, trial int, session *engine.Session) error {
	if session == nil {
		return r.flush(ctx)
	}

	if len(r.waiting) >= trialsPerBlock || len(r.waiting) > 0 && !r.waiting[0].AllocatesLike(session) {
		if err := r.flush(ctx); err != nil {
			session.Close()
			return err
		}
	}

	if len(r.waiting) == 0 {
		r.firstWaiting = trial
	}
	r.waiting = append(r.waiting, session)
	return nil
}

// flush allocates and counts the waiting trials.
func (r *blockRun) flush(ctx context.Context) error {
	if len(r.waiting) == 0 {
		return nil
	}
	defer r.release()

	if err := engine.AllocateTogether(ctx, r.waiting, r.count); err != nil {
		return fmt.Errorf("%w (in one of the trials %d to %d, whose --seed values start at %d)",
			err, r.firstWaiting+1, r.firstWaiting+len(r.waiting), TrialSeed(r.job.Seed, r.firstWaiting))
	}
	return nil
}

func (r *blockRun) release() {
	for _, session := range r.waiting {
		session.Close()
	}
	r.waiting = nil
}
