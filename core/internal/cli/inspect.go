package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/jobs/inspect"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// dataFlags are the flags that describe one data file.
type dataFlags struct {
	kind, player, sheet string
	with                []string
}

func (a *App) inspectCommand() *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:   "inspect PIPELINE | DATAFILE --kind KIND",
		Short: "Show how a pipeline's data, or one file, is read; computes and writes nothing",
		Example: `  pipeline inspect daily.yaml --as-of 2024-06-28
  pipeline inspect holdings.csv --kind positions --player growth
  pipeline inspect desks.xlsx --kind pnl --sheet Daily --with ignore=Notes --with 'where={Region: EU}'`,
	})

	var data dataFlags
	flags := command.Flags()
	flags.StringVar(&data.kind, "kind", "", "the `kind` of table in a data file, such as prices, positions or pnl")
	flags.StringVar(&data.player, "player", "", "the `name` of the player in a data file that holds just one")
	flags.StringVar(&data.sheet, "sheet", "", "the `name` of a workbook's sheet")
	flags.StringArrayVar(&data.with, "with", nil, "an option of a data file's source: `name=value` (repeatable)")

	jobFlags := AddJobFlags(command, true)
	command.ValidArgsFunction = nil // any file
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("give one pipeline file or data file, not %d", len(args))
		}
		return nil
	}

	command.RunE = a.Action(func(ctx context.Context, args []string) error {
		return a.inspect(ctx, args[0], &data, jobFlags)
	})
	return command
}

func (a *App) inspect(ctx context.Context, path string, data *dataFlags, flags *JobFlags) error {
	file, err := data.load(path)
	if err != nil {
		return err
	}
	e, err := a.Engine()
	if err != nil {
		return err
	}

	look := inspect.Pipeline
	if data.kind != "" {
		look = inspect.File
	}
	report, err := look(ctx, e, flags.job(file))
	if err != nil {
		return err
	}

	// What could be read is shown even where the rest fails.
	err = a.Print(report, func(w io.Writer) { terminal.Inspection(w, report) })
	return cmp.Or(data.explain(report.Failure), err)
}

// load reads a pipeline file, or makes one for a data file.
func (d *dataFlags) load(path string) (*config.File, error) {
	var options []config.Option
	for _, option := range []config.Option{{Name: "player", Value: d.player}, {Name: "sheet", Value: d.sheet}} {
		if option.Value != "" {
			options = append(options, option)
		}
	}
	for _, text := range d.with {
		option, err := inspect.ParseOption(text)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}

	switch {
	case d.kind != "" && inspect.LooksLikePipeline(path):
		return nil, sdk.BadInput("--kind is for a data file; a pipeline such as %s names its sources' kinds", path)
	case d.kind != "":
		return inspect.PipelineFor("inspect", path, d.kind, options)
	case len(options) > 0:
		return nil, sdk.BadInput("--player, --sheet and --with are for a data file; give its --kind too")
	case inspect.LooksLikeData(path):
		return nil, sdk.BadInput("%s is not a pipeline file; give --kind to say what it holds, "+
			"such as prices, returns, positions or pnl", path)
	}
	return config.Load(path)
}

// explain adds to a message that may name an option how the command line gives one.
func (d *dataFlags) explain(err error) error {
	if err == nil || d.kind == "" || !strings.Contains(err.Error(), "option") {
		return err
	}
	return fmt.Errorf("%w\nOn this command line, an option is written --with name=value", err)
}
