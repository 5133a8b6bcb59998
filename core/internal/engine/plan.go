package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Job is a pipeline file and how to run it.
type Job struct {
	File *config.File
	config.Bindings
	NoSinks bool
	// NoSources is for a book that is at hand already.
	NoSources bool
	// Cluster, if set, does the work that can be spread.
	Cluster Cluster
	// Sharded marks a worker's part of a job on a cluster, which has the cluster's limits.
	Sharded bool
	// Reseeded marks a job that has been prepared before with another seed, which changes no source's traits.
	Reseeded bool
	// Unjudged lets no warning fail the run.
	Unjudged bool
	// KeepsOrigin is for a book that will be taken apart into its holdings, or revalued.
	KeepsOrigin bool
	// Guarded marks a job whose files are checked by a [Guard] of the caller's.
	Guarded bool
	// Series, if set, is shared by the runs of one command.
	Series *Series
	// OnLostAlert, if set, hears of each alert that could not be sent. The error has no secrets.
	OnLostAlert func(error)

	onlySources bool // no other step is started
}

// On returns the job as of a date, as if the user had given it.
func (j Job) On(date sdk.Date) Job {
	j.AsOf = date
	j.AsOfGiven = true
	return j
}

func (j Job) starts(kind string) bool {
	switch kind {
	case "source":
		return !j.NoSources
	case "sink":
		return !j.NoSinks && !j.onlySources
	}
	return !j.onlySources
}

// Plan is a job whose plugins have accepted their options and fit together. It serves one run.
type Plan struct {
	*config.Pipeline
	engine                               *Engine
	sources, measures, allocators, sinks []*Step
	cluster                              Cluster // nil on one machine
	sharded                              bool    // rules that reduce the table may pass the limit of one machine
	guessesDate                          bool    // ${as_of} is a stand-in
	keepsOrigin                          bool
	carry                                *book.Carry // set where the positions are another date's
	only                                 []string    // see [Plan.Only]

	earlier *book.Data // of a preloading, whose series this plan's data shares
}

// steps returns those that have a plugin, which a sum has not.
func (p *Plan) steps() []*Step {
	return slices.DeleteFunc(slices.Concat(p.sources, p.measures, p.allocators, p.sinks), (*Step).IsSum)
}

// ExceedsOneMachine reports whether a rule needs more of a book's coalitions than one machine may compute.
func (p *Plan) ExceedsOneMachine(b *sdk.Book) bool {
	if p.anyRule((*protocol.Traits).GetNeedsTable) && len(b.Players) > limits.TablePlayers {
		return true
	}
	return p.anyRule((*protocol.Traits).GetNeedsDesks) && treeOf(b).Coalitions() > 1<<limits.DeskBits
}

func (p *Plan) anyRule(has func(*protocol.Traits) bool) bool {
	return slices.ContainsFunc(p.allocators, func(rule *Step) bool { return has(rule.traits) })
}

// Resolve returns a job's pipeline, checked as far as that needs no plugin.
func (e *Engine) Resolve(job Job) (*config.Pipeline, error) {
	job.AsOf = cmp.Or(job.AsOf, book.Today()) // a stand-in until the data has been read
	pipeline, err := job.File.Resolve(job.Bindings, &e.Secrets)
	if err != nil {
		return nil, err
	}

	if err := pipeline.CheckWarnings(e.Catalog.IsReplaced); err != nil {
		return nil, err
	}
	return pipeline, nil
}

// Prepare starts a job's plugins and checks all that can be checked without data. If a
// plugin fails, it also returns the plan so far, whose sinks can record that.
func (e *Engine) Prepare(ctx context.Context, job Job) (*Plan, error) {
	pipeline, err := e.Resolve(job)
	if err != nil {
		return nil, err
	}
	lock, err := e.lockOf(job.File)
	if err != nil {
		return nil, err
	}

	if job.Unjudged {
		pipeline.Warnings = warnings.Policy{}
	}

	p := &Plan{
		guessesDate: job.AsOf == "",
		keepsOrigin: job.KeepsOrigin,
		Pipeline:    pipeline,
		engine:      e,
		cluster:     job.Cluster,
		sharded:     job.Sharded || job.Cluster != nil || job.Replaying, // a replayed run may have been a cluster's
	}
	byKind := map[string]*[]*Step{
		"source": &p.sources, "measure": &p.measures, "allocator": &p.allocators, "sink": &p.sinks,
	}

	for _, configured := range pipeline.Steps() {
		if !job.starts(configured.Kind) {
			continue
		}
		step, err := e.newStep(job, configured, lock)
		if err != nil {
			return nil, err
		}
		*byKind[step.Kind] = append(*byKind[step.Kind], step)
	}

	// The files are checked after a plugin's failure too, which the sinks are about to record.
	err = p.configure(ctx)
	if !IsBadInput(err) && !job.Guarded {
		err = cmp.Or(p.checkFiles(nil), err)
	}
	if err != nil {
		return p, err
	}
	if err := p.deriveSums(); err != nil {
		return p, err
	}
	return p, p.checkFit()
}

// newStep finds a step's plugin, without starting it.
func (e *Engine) newStep(job Job, configured *config.Step, lock *host.Lock) (*Step, error) {
	if configured.IsSum() {
		return &Step{Step: configured, engine: e, seed: job.Seed}, nil
	}

	executable, err := e.executableOf(configured)
	if err != nil {
		return nil, err
	}
	env, err := configured.Environment()
	if err != nil {
		return nil, err
	}

	return &Step{
		Step:     configured,
		engine:   e,
		seed:     job.Seed,
		reseeded: job.Reseeded && configured.Kind == "source",
		plugin:   e.Pool.Plugin(executable, job.File.Dir, env),
		lock:     lock,
	}, nil
}

func (e *Engine) executableOf(step *config.Step) (*host.Executable, error) {
	executable, err := e.Catalog.Find(step.Kind, step.Plugin)
	if err != nil {
		return nil, sdk.BadInput("%s: %v", step.Place(""), err)
	}
	return executable, nil
}
