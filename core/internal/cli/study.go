package cli

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/split"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// StudyCommand returns the command study.
func (a *App) StudyCommand(setup Setup) *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:     "study FILE --trials N",
		Short:   "Repeat a pipeline with fresh seeds, and count how often each rule is in the core",
		Example: "  pipeline study pipelines/smilgins.yaml --trials 200 --vary players=3,5,7",
	})
	trials := command.Flags().Int("trials", 0, "how many runs at each point of the grid")
	varied := command.Flags().StringArray("vary", nil,
		"give a variable each of several values: `name=a,b,c` (repeatable)")
	flags := AddJobFlags(command, true)

	command.RunE = a.jobAction(flags, setup, func(ctx context.Context, e *engine.Engine, job engine.Job) error {
		if *trials < 1 || *trials > study.MaxTrials {
			return sdk.BadInput("give --trials, from 1 to %d", study.MaxTrials)
		}
		axes, err := parseAxes(*varied, job.Set)
		if err != nil {
			return err
		}

		memory.TuneCollectorForLongJobs()
		report, err := study.Run(ctx, e, job, *trials, axes)
		if err != nil {
			return err
		}
		return a.Print(report, func(w io.Writer) { terminal.Study(w, report, axes) })
	})
	return command
}

// parseAxes reads the values of --vary, beside those of --set.
func parseAxes(varied []string, set map[string]string) ([]study.Axis, error) {
	var axes []study.Axis
	for _, text := range varied {
		name, values, _ := strings.Cut(text, "=")
		axis := study.Axis{Name: name, Values: strings.Split(values, ",")}

		_, isSet := set[name]
		isRepeated := slices.ContainsFunc(axes, func(other study.Axis) bool { return other.Name == name })
		if isSet || isRepeated || slices.Contains(axis.Values, "") {
			return nil, sdk.BadInput(
				"--vary %s: write name=a,b,c, and name each variable once among --vary and --set", text)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

func (a *App) splitCommand() *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:     "split FILE --cost C",
		Short:   "Find the best number of equal entities when each costs C",
		Example: "  pipeline split pipelines/tsanakas.yaml --cost 0.05",
	})
	cost := command.Flags().Float64("cost", 0, "the cost of one entity, in the units of the capital")
	flags := AddJobFlags(command, true)

	command.RunE = a.jobAction(flags, nil, func(ctx context.Context, e *engine.Engine, job engine.Job) error {
		if *cost <= 0 || math.IsNaN(*cost) || math.IsInf(*cost, 0) {
			return sdk.BadInput("give a positive --cost: without one, splitting may never stop")
		}

		report, err := split.Run(ctx, e, job, *cost)
		if err != nil {
			return err
		}
		pipeline, err := e.Resolve(job)
		if err != nil {
			return err
		}
		return a.Print(report, func(w io.Writer) { terminal.Splits(w, report, *cost, pipeline.Warnings) })
	})
	return command
}
