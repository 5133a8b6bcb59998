package cli

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backtest"
	"github.com/riskpipe/riskpipe/core/internal/jobs/inspect"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
	"github.com/riskpipe/riskpipe/internal/present/report"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

type backtestFlags struct {
	from, to     dateFlag
	actual, html string
	with         []string
	depth        *depthFlag
}

// BacktestCommand returns the command backtest.
func (a *App) BacktestCommand(setup Setup) *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:   "backtest FILE --from DATE --to DATE",
		Short: "Hold each evening's VaR and ES against the next day's loss; writes to no sink",
		Example: `  pipeline backtest daily.yaml --from 2024-01-02 --to 2024-06-28 --html backtest.html
  pipeline backtest daily.yaml --from 2024-01-02 --to 2024-06-28 --actual pnl.csv --with ignore=Comment`,
	})

	f := &backtestFlags{depth: addDepthFlag(command)}
	flags := command.Flags()
	flags.Var(&f.from, "from", "the first date whose loss is tested")
	flags.Var(&f.to, "to", "the last one")
	flags.StringVar(&f.actual, "actual", "",
		"a dated pnl table in this `file` gives the outcomes, in place of the evening's positions under the next move")
	flags.StringArrayVar(&f.with, "with", nil, "an option for reading --actual: `name=value` (repeatable)")
	flags.StringVar(&f.html, "html", "", "also write a report, with the losses plotted against VaR, to this `file`")

	command.RunE = a.jobAction(AddJobFlags(command, false), setup,
		func(ctx context.Context, e *engine.Engine, job engine.Job) error {
			for _, name := range []string{"actual", "html"} {
				if flags.Changed(name) && flags.Lookup(name).Value.String() == "" {
					return sdk.BadInput("--%s: the path is empty; name a file, or leave the flag out", name)
				}
			}
			return a.backtest(ctx, e, job, f)
		})
	return command
}

func (a *App) backtest(ctx context.Context, e *engine.Engine, job engine.Job, f *backtestFlags) error {
	request, err := f.request()
	if err != nil {
		return err
	}
	if f.html == standardOutput && a.format.value == "json" {
		return sdk.BadInput("--html - and --format json both write to standard output; name a file for the report")
	}
	if err := checkReportPath(f.html); err != nil {
		return err
	}

	memory.TuneCollectorForLongJobs()
	result, err := backtest.Run(ctx, e, job, request)
	if err != nil {
		return f.explain(err)
	}

	if result.Fails() {
		a.exitCode = exitBreach
	}
	if a.forScheduler() {
		logVerdicts(a.Log(), result)
	}

	if f.html != standardOutput {
		err = a.Print(result, func(w io.Writer) { terminal.Backtest(w, result, f.depth.screen()) })
	}
	return cmp.Or(a.writeBacktest(result, f.html), err)
}

func (f *backtestFlags) request() (backtest.Request, error) {
	request := backtest.Request{Span: book.Span{From: sdk.Date(f.from), To: sdk.Date(f.to)}}
	switch {
	case f.from == "" || f.from > f.to:
		return request, sdk.BadInput("give --from and --to, the first on or before the second")
	case f.actual == "" && len(f.with) > 0:
		return request, sdk.BadInput("--with is for reading --actual; give that too, or use --set for a variable")
	case f.actual == "":
		return request, nil
	}

	kind := sdk.PnLTable
	var options []config.Option
	for _, text := range f.with {
		option, err := inspect.ParseOption(text)
		if err != nil {
			return request, err
		}

		if option.Name == "kind" {
			kind = sdk.TableKind(option.Value)
		} else {
			options = append(options, option)
		}
	}
	if kind != sdk.PnLTable && kind != sdk.LossesTable {
		return request, sdk.BadInput("--with kind=%s: --actual is a table of pnl or of losses; give one of those", kind)
	}

	var err error
	request.Actual, err = inspect.PipelineFor("--actual", f.actual, string(kind), options)
	return request, err
}

// explain says how an option is given, where an error about the table of outcomes names one.
func (f *backtestFlags) explain(err error) error {
	if f.actual == "" || !strings.Contains(err.Error(), f.actual) {
		return err
	}
	return (&dataFlags{kind: string(sdk.PnLTable)}).explain(err)
}

func (a *App) writeBacktest(result *scorecard.Backtest, path string) error {
	if path == "" {
		return nil
	}
	page, err := report.Backtest(result)
	if err != nil {
		return err
	}
	return a.writePage(path, page)
}

// logVerdicts gives a scheduler what a person would see beside the tables.
func logVerdicts(log *slog.Logger, result *scorecard.Backtest) {
	for _, warning := range result.Warnings {
		log.Warn(warning.Message, "code", warning.Code, "step", warning.Step, "days", warning.Days)
	}
	for _, section := range scorecard.Of(result).Sections {
		if !section.Firm.Is(exceptions.Green) {
			log.Warn(section.Verdict, "code", "backtest", "measure", section.ID, "zone", section.Light)
		}
	}
}
