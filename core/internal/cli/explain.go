package cli

import (
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/explain"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func (a *App) explainCommand() *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:   "explain FILE",
		Short: "Show the days and holdings behind the capital, why it changed, and how sure it is",
		Example: `  pipeline explain daily.yaml
  pipeline explain daily.yaml --as-of 2024-06-28 --since 2024-05-31
  pipeline explain daily.yaml --resamples 2000
  pipeline explain bank.yaml --since 2024-05-31 --for rates`,
	})

	var since dateFlag
	command.Flags().Var(&since, "since", "split the change since this date into positions and market")
	resamples := command.Flags().Int("resamples", 0,
		"give each share its 5% and 95% points over this many resamples of the scenarios")
	subject := command.Flags().String("for", "",
		"the player or group that the tables show, by `name`; changes no number")
	flags := AddJobFlags(command, true)
	depth := addDepthFlag(command)

	command.RunE = a.jobAction(flags, nil, func(ctx context.Context, e *engine.Engine, job engine.Job) error {
		isOutside := *resamples < explain.FewestResamples || *resamples > explain.MostResamples
		if isOutside && command.Flags().Changed("resamples") {
			return sdk.BadInput("give --resamples from %d to %d; 2000 is usual",
				explain.FewestResamples, explain.MostResamples)
		}

		options := explain.Options{Since: sdk.Date(since), Resamples: *resamples, Subject: *subject}
		report, err := explain.Run(ctx, e, job, options)
		if err != nil {
			return err
		}
		pipeline, err := e.Resolve(job)
		if err != nil {
			return err
		}

		if slices.ContainsFunc(report.Allocations, explain.Allocation.IsUndefined) {
			a.exitCode = exitUndefined
		}
		return a.Print(report, func(w io.Writer) {
			terminal.Explanation(w, report, pipeline.Warnings, depth.screen())
		})
	})
	return command
}
