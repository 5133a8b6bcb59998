// Package cli is the command line.
package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/jsontext"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/base/version"
)

// App is what the commands share.
type App struct {
	builtIns   []sdk.Plugin
	pluginDirs []string
	logFormat  choice
	format     choice

	out      *bufio.Writer
	stderr   io.Writer
	log      *slog.Logger
	progress *progress
	engine   *engine.Engine
	parsed   bool // the command line was understood
	exitCode int  // of a command that has delivered its output
}

// RunE is what cobra calls for a command.
type RunE = func(*cobra.Command, []string) error

// NewApp returns an app with the given built-in plugins.
func NewApp(builtIns []sdk.Plugin) *App {
	return &App{
		builtIns:  builtIns,
		logFormat: newChoice("text", "json"),
		format:    newChoice("table", "json"),
		out:       bufio.NewWriter(os.Stdout),
		stderr:    os.Stderr,
	}
}

// Root returns a root command with the flags that every command takes.
func (a *App) Root(name, summary, example string) *cobra.Command {
	root := &cobra.Command{
		Use:           name,
		Short:         summary,
		Long:          summary + "\n\n" + exitCodesHelp,
		Example:       example,
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,
	}

	flags := root.PersistentFlags()
	flags.StringArrayVar(&a.pluginDirs, "plugin-dir", nil, "also look for plugins in this `folder` (repeatable)")
	_ = root.MarkPersistentFlagDirname("plugin-dir") // the flag exists
	a.logFormat.register(root, flags, "log-format", "how logs and errors are written to standard error")
	return root
}

// Pipeline returns the command pipeline.
func (a *App) Pipeline() *cobra.Command {
	root := a.Root("pipeline", "riskpipe divides a firm's risk capital among its desks, and keeps the proof.",
		"  pipeline init demo\n  pipeline run demo/pipeline.yaml")
	root.AddCommand(
		a.RunCommand(nil),
		a.validateCommand(),
		a.inspectCommand(),
		a.BackfillCommand(nil),
		a.BacktestCommand(nil),
		a.StudyCommand(nil),
		a.explainCommand(),
		a.auditCommand(),
		a.splitCommand(),
		a.initCommand(),
		a.schemaCommand(),
		a.pluginCommand(),
	)
	return root
}

// Action adapts a function to a command, and marks its errors as not about usage.
func (a *App) Action(run func(ctx context.Context, args []string) error) RunE {
	return func(command *cobra.Command, args []string) error {
		a.parsed = true
		return run(command.Context(), args)
	}
}

// Group returns a command that only holds others.
func Group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{Use: name, Short: summary, Args: cobra.ArbitraryArgs}
	parent.AddCommand(commands...)

	// Without this, cobra answers a mistyped command with help and exit code 0.
	parent.RunE = func(_ *cobra.Command, args []string) error {
		names := lists.Map(parent.Commands(), (*cobra.Command).Name)
		if len(args) == 0 {
			return fmt.Errorf("%s needs a command: %s", name, phrase.List(names, len(names)))
		}
		return fmt.Errorf("unknown command %q; %s", args[0], suggest.Hint(args[0], names))
	}
	return parent
}

// forScheduler reports whether a program reads standard error, and no person.
func (a *App) forScheduler() bool { return a.logFormat.value == "json" }

// Log returns the logger. As text it shows only warnings, since a person has the output to read.
func (a *App) Log() *slog.Logger {
	if a.log != nil {
		return a.log
	}

	if a.forScheduler() {
		a.log = slog.New(slog.NewJSONHandler(a.stderr, nil))
	} else {
		a.log = slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	}
	return a.log
}

// Engine returns the engine, which Execute closes.
func (a *App) Engine() (*engine.Engine, error) {
	if a.engine != nil {
		return a.engine, nil
	}

	e, err := a.NewEngine()
	if err != nil {
		return nil, err
	}

	a.progress = newProgress(a.Log(), a.forScheduler())
	e.Progress = a.progress.update
	a.engine = e
	return e, nil
}

// NewEngine returns an engine that shows no progress, for the caller to close.
func (a *App) NewEngine() (*engine.Engine, error) {
	e, err := engine.New(a.builtIns, a.pluginDirs)
	if err != nil {
		return nil, err
	}
	e.Log = a.Log()
	return e, nil
}

// withEngine runs work with the engine, as a task that shows its progress.
func (a *App) withEngine(ctx context.Context, task string, work func(context.Context, *engine.Engine) error) error {
	e, err := a.Engine()
	if err != nil {
		return err
	}

	ctx, done := e.Track(ctx, task)
	defer done()
	return work(ctx, e)
}

// Say tells a person something that is neither output nor a warning; a scheduler gets it as a log line.
func (a *App) Say(message string) {
	if a.forScheduler() {
		a.Log().Info(message)
	} else {
		fmt.Fprintln(a.stderr, phrase.Line(message))
	}
}

// WithFormat adds the flag --format to a command.
func (a *App) WithFormat(command *cobra.Command) *cobra.Command {
	a.format.register(command, command.Flags(), "format", "how the output is written")
	return command
}

// Print writes a command's output: value as JSON, or what forPeople makes of it.
func (a *App) Print(value any, forPeople func(io.Writer)) error {
	if a.progress != nil {
		a.progress.clear()
	}
	if a.format.value != "json" && forPeople != nil {
		forPeople(a.out)
		return nil
	}

	return jsontext.Print(a.out, value)
}
