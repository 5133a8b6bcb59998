package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Setup lets the cluster binary change a job before it starts, and clean up after it. It may be nil.
type Setup func(ctx context.Context, e *engine.Engine, job *engine.Job) (cleanUp func(), err error)

// jobAction adapts a function of a job to a command.
func (a *App) jobAction(
	flags *JobFlags, setup Setup, run func(context.Context, *engine.Engine, engine.Job) error,
) RunE {
	return a.Action(func(ctx context.Context, args []string) error {
		e, job, err := a.Load(args[0], flags)
		if err != nil {
			return err
		}

		if setup != nil {
			cleanUp, err := setup(ctx, e, &job)
			if err != nil {
				return err
			}
			defer cleanUp()
		}
		return run(ctx, e, job)
	})
}

// alerting returns a setup whose failure the pipeline's alerts hear of, unless noSinks is set by then.
func (setup Setup) alerting(noSinks *bool) Setup {
	if setup == nil {
		return nil
	}

	return func(ctx context.Context, e *engine.Engine, job *engine.Job) (func(), error) {
		cleanUp, err := setup(ctx, e, job)
		if err != nil && (noSinks == nil || !*noSinks) {
			e.AlertFailure(ctx, *job, err)
		}
		return cleanUp, err
	}
}

// RunCommand returns the command run.
func (a *App) RunCommand(setup Setup) *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:   "run FILE",
		Short: "Run a pipeline, print the result and write it to the sinks",
		Example: `  pipeline run daily.yaml
  pipeline run daily.yaml --as-of 2024-06-28 --strict --format json --log-format json
  pipeline run daily.yaml --set confidence=0.99 --no-sinks
  pipeline run bank.yaml --depth all`,
	})
	noSinks := command.Flags().Bool("no-sinks", false, "write nothing: a what-if that supersedes no run")
	flags := AddJobFlags(command, true)
	depth := addDepthFlag(command)
	setup = setup.alerting(noSinks)

	command.RunE = a.jobAction(flags, setup, func(ctx context.Context, e *engine.Engine, job engine.Job) error {
		job.NoSinks = *noSinks
		result, err := e.Run(ctx, job)
		if err != nil {
			return err
		}
		pipeline, err := e.Resolve(job)
		if err != nil {
			return err
		}

		a.exitCode = exitCodeOf(result)
		if a.forScheduler() {
			logConcerns(a.Log(), result)
		}
		return a.Print(result, func(w io.Writer) { terminal.Result(w, result, pipeline.Warnings, depth.screen()) })
	})
	return command
}

func exitCodeOf(result *sdk.Result) int {
	isUndefined := func(allocation sdk.AllocationResult) bool { return allocation.Status == sdk.StatusUndefined }
	switch {
	case len(result.Breaches) > 0:
		return exitBreach
	case slices.ContainsFunc(result.Allocations, isUndefined):
		return exitUndefined
	}
	return 0
}

// logConcerns gives a scheduler what a person would see beside the table.
func logConcerns(log *slog.Logger, result *sdk.Result) {
	log = log.With("run_id", result.RunID)

	warnings := slices.Clone(result.Warnings)
	for _, allocation := range result.Allocations {
		warnings = append(warnings, allocation.Warnings...)
		if allocation.Status == sdk.StatusUndefined {
			log.Warn(allocation.Reason,
				"code", "undefined", "step", allocation.Allocator, "measure", allocation.Measure)
		}
	}

	for _, warning := range warnings {
		log.Warn(warning.Message, "code", warning.Code, "step", warning.Step)
	}
	for _, breach := range result.Breaches {
		log.Warn(view.Breach(breach), "code", "breach")
	}
}

type validation struct {
	Pipeline string        `json:"pipeline"`
	Valid    bool          `json:"valid"`
	Warnings []sdk.Warning `json:"warnings,omitempty"`
}

func (a *App) validateCommand() *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:     "validate FILE",
		Short:   "Check a pipeline file, its options and that its steps fit; reads no data",
		Example: "  pipeline validate daily.yaml --set confidence=0.99",
	})
	command.RunE = a.jobAction(AddJobFlags(command, true), nil, a.validate)
	return command
}

func (a *App) validate(ctx context.Context, e *engine.Engine, job engine.Job) error {
	job.AsOfGiven = true // a file that needs --as-of is valid for any date
	plan, err := e.Prepare(ctx, job)
	if err != nil {
		return err
	}
	if err := plan.Warnings.Check(job.File.Warnings); err != nil {
		return err
	}

	valid := validation{Pipeline: plan.Name, Valid: true, Warnings: job.File.Warnings}
	return a.Print(valid, func(w io.Writer) {
		fmt.Fprintf(w, "%s is valid: %s, %s, %s, %s.\n",
			phrase.Line(job.File.Path),
			phrase.Count(len(plan.Sources), "source"),
			phrase.Count(len(plan.Measures), "measure"),
			phrase.Count(len(plan.Allocators), "allocator"),
			phrase.Count(len(plan.Sinks), "sink"),
		)
		terminal.Warnings(w, "Warnings", valid.Warnings)
	})
}
