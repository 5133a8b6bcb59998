package units

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// recipe lets a worker rebuild a plan, and check that it has the submitter's programs, secrets and data.
type recipe struct {
	Path, Dir  string
	Definition json.RawMessage
	Seed       int64
	AsOf       sdk.Date // of a study, if the user gave it
	Runner     sdk.Program
	Plugins    []sdk.Program     // the external ones
	Variables  map[string]string // the digest of each value that comes from the environment
	// FirstBook is the hash of a study's first book. Only for a study do workers run the sources.
	FirstBook string
}

func (r recipe) runsSources() bool { return r.FirstBook != "" }

func storeRecipe(store Store, plan *engine.Plan, seed int64, firstBook string) (hash string, err error) {
	r := recipe{Path: plan.File.Path, Dir: plan.File.Dir, Seed: seed, FirstBook: firstBook}
	// Only sources ask for the date. Without it, one recipe serves a whole span, and a worker tries it out once.
	if plan.Bindings.AsOfGiven && r.runsSources() {
		r.AsOf = plan.Bindings.AsOf
	}

	var variables []string
	r.Definition, variables, err = plan.ForWorkers(r.runsSources())
	if err != nil {
		return "", err
	}
	r.Variables, err = digests(r.Path, variables)
	if err != nil {
		return "", err
	}

	r.Runner, r.Plugins, err = plan.Programs()
	if err != nil {
		return "", err
	}
	r.Plugins = slices.DeleteFunc(r.Plugins, func(plugin sdk.Program) bool {
		return plugin.BuiltIn || plugin.Kind == "sink" || plugin.Kind == "source" && !r.runsSources()
	})

	data, err := json.Marshal(r)
	if err != nil {
		return "", err
	}
	return store.Put(data)
}

// digests stands in for the variables of the pipeline file at path, given as NAME=value: their values may be secret.
func digests(path string, variables []string) (map[string]string, error) {
	byName := map[string]string{}
	for _, variable := range variables {
		name, value, _ := strings.Cut(variable, "=")
		digest := redact.Digest(name, value)
		if other, taken := byName[name]; taken && other != digest {
			return nil, sdk.BadInput(
				"%s gives its steps two values of %s, and a worker's environment has one; rename one", path, name)
		}
		byName[name] = digest
	}
	return byName, nil
}

// loadRecipe returns a stored recipe as this machine would follow it, or why it may not.
func loadRecipe(e *engine.Engine, store Store, hash string) (r recipe, err error) {
	data, err := store.Get(hash)
	if err != nil {
		return r, err
	}
	if err := json.Unmarshal(data, &r); err != nil {
		return r, err
	}

	if err := r.checkPrograms(e); err != nil {
		return r, err
	}
	if err := r.checkVariables(); err != nil {
		return r, err
	}

	if _, err := os.Stat(r.Dir); err != nil {
		if len(r.Plugins) > 0 {
			return r, fmt.Errorf("it lacks the folder %s, in which the pipeline's plugins run; "+
				"mount it, or create it if they read no file", r.Dir)
		}
		r.Dir = "" // of the built-ins only sources read files, and what they yield is checked
	}
	return r, nil
}

func (r recipe) checkPrograms(e *engine.Engine) error {
	runner, err := e.Runner()
	if err != nil {
		return err
	}
	if runner != r.Runner {
		return fmt.Errorf("it runs version %s with checksum %.12s, and the submitter version %s with checksum %.12s; "+
			"install the same binary on both", runner.Version, runner.SHA256, r.Runner.Version, r.Runner.SHA256)
	}

	for _, wanted := range r.Plugins {
		executable, err := e.Catalog.Find(wanted.Kind, wanted.Name)
		if err != nil {
			return err
		}
		sum, err := executable.Checksum()
		if err != nil {
			return err
		}

		if sum != wanted.SHA256 {
			return fmt.Errorf("its %s %q (%s) has checksum %.12s, and the submitter's %.12s; "+
				"install the same file on both", wanted.Kind, wanted.Name, executable.Path, sum, wanted.SHA256)
		}
	}
	return nil
}

func (r recipe) checkVariables() error {
	for _, name := range slices.Sorted(maps.Keys(r.Variables)) {
		if value, set := os.LookupEnv(name); !set || redact.Digest(name, value) != r.Variables[name] {
			return fmt.Errorf("its environment variable %s is missing or differs from the submitter's; "+
				"secrets do not travel, so export it on every worker", name)
		}
	}
	return nil
}

func (r recipe) job() (engine.Job, error) {
	file, err := config.ParseDefinition(r.Path, r.Dir, r.Definition)
	if err != nil {
		return engine.Job{}, err
	}

	return engine.Job{
		File:      file,
		Bindings:  config.Bindings{Seed: r.Seed, AsOf: r.AsOf, AsOfGiven: r.AsOf != ""},
		NoSinks:   true,
		NoSources: !r.runsSources(),
		Sharded:   !r.runsSources(), // a trial is never cut further
	}, nil
}

// firstBook runs the sources of a study's first trial, and returns its plan and the hash of its book.
func firstBook(ctx context.Context, e *engine.Engine, job engine.Job) (*engine.Plan, string, error) {
	job.Seed = study.TrialSeed(job.Seed, 0)
	plan, assembly, err := e.Assemble(engine.Quiet(ctx), job, nil)
	if err != nil {
		return nil, "", err
	}

	hash, err := bookfile.HashOf(assembly.Book)
	return plan, hash, err
}
