package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

// The exit codes, which are a promise.
const (
	exitFailed    = 1
	exitBadInput  = 2
	exitUndefined = 3
	exitBreach    = 4
	exitSignal    = 128 // plus the signal's number, as a shell has it
)

const exitCodesHelp = `Exit codes: 0 done; 1 the run failed; 2 the command line, the pipeline file or the data
is wrong; 3 done, but a rule is undefined; 4 done, but a limit is breached or a backtest
is red; 130 and 143 interrupted.`

// interruption is the cause of a context that a signal ended.
type interruption struct{ signal syscall.Signal }

func (i interruption) Error() string {
	if i.signal == syscall.SIGINT {
		return "interrupted by SIGINT"
	}
	return "interrupted by SIGTERM"
}

// Execute runs the command line and returns the exit code.
func (a *App) Execute(root *cobra.Command) int {
	memory.TuneCollector()
	ctx, interrupt := context.WithCancelCause(context.Background())
	defer interrupt(nil)

	// A closed pipe must not end a run half recorded. Ignoring the signal would pass that on to the plugins.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	go func() {
		received := <-signals
		signal.Stop(signals) // a second one kills
		interrupt(interruption{received.(syscall.Signal)})
	}()

	return a.execute(ctx, root)
}

func (a *App) execute(ctx context.Context, root *cobra.Command) int {
	root.SetOut(a.out)
	command, err := root.ExecuteContextC(ctx)
	if a.engine != nil {
		a.progress.clear()
		a.engine.Close()
		err = a.engine.Redact(err)
	}

	if failure := a.out.Flush(); failure != nil && (err == nil || errors.Is(err, failure)) {
		// The work is done, so what it found outranks the reader that went away.
		code := exitFailed
		if errors.Is(failure, syscall.EPIPE) {
			code = cmp.Or(a.exitCode, exitFailed)
		}
		return a.fail(code, fmt.Errorf("writing the output: %w", failure))
	}
	if err == nil {
		return a.exitCode
	}

	signalled, interrupted := errors.AsType[interruption](context.Cause(ctx))
	switch {
	case interrupted:
		return a.fail(exitSignal+int(signalled.signal), signalled)
	case !a.parsed:
		return a.fail(exitBadInput, fmt.Errorf("%w\nSee \"%s --help\"", err, command.CommandPath()))
	case engine.IsBadInput(err):
		return a.fail(exitBadInput, err)
	}
	return a.fail(exitFailed, err)
}

// fail writes the error that ends the program, and returns the exit code.
func (a *App) fail(code int, err error) int {
	message := redact.URLs(err.Error())
	if a.forScheduler() {
		a.Log().Error(message, "exit_code", code)
	} else {
		fmt.Fprintln(a.stderr, "error:", phrase.Lines(message))
	}
	return code
}
