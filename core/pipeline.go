// Package core loads and runs pipelines from a Go program.
//
// Every step runs as a subprocess, and the program itself serves the built-in ones. So its
// main, or TestMain, starts with:
//
//	core.ServePlugins(plugins.BuiltIn())
package core

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// served is nil until ServePlugins has been called.
var served []sdk.Plugin

// ServePlugins names the plugins that this program has built in; it may add its own to the usual
// ones. In a process that was started to be one of them, it serves that and does not return.
// Call it before anything else, and above all before printing.
func ServePlugins(builtIns []sdk.Plugin) {
	host.ServeIfAsked(builtIns)
	served = append([]sdk.Plugin{}, builtIns...)
}

// Pipeline is a loaded pipeline file. It keeps its plugin processes between runs, until
// it is closed, and is safe for concurrent use.
type Pipeline struct {
	engine *engine.Engine
	file   *config.File
}

// Load reads a pipeline file. External plugins are looked for in pluginDirs, and then in the usual places.
func Load(path string, pluginDirs ...string) (*Pipeline, error) {
	if served == nil {
		return nil, errors.New("call core.ServePlugins at the start of main")
	}

	file, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	e, err := engine.New(served, pluginDirs)
	if err != nil {
		return nil, err
	}
	return &Pipeline{engine: e, file: file}, nil
}

// Options are the flags of "pipeline run".
type Options struct {
	AsOf    sdk.Date // default: the last usable date in the data
	Set     map[string]string
	Seed    int64 // default: 1
	NoSinks bool
	Strict  bool // any warning that the pipeline does not allow is an error
	Level   int  // overrides the pipeline's level

	// OnLostAlert is called, before Run returns, for each alert that could not be sent. With several alerts,
	// the calls may overlap. By default the loss is a warning to [slog.Default].
	OnLostAlert func(error)
}

// Run runs the pipeline. A breached limit or an undefined rule is in the result, and no
// error. An error that the user must mend wraps an [*sdk.InputError].
// An alert that cannot be sent is no error either: see [Options.OnLostAlert].
func (p *Pipeline) Run(ctx context.Context, options Options) (*sdk.Result, error) {
	if _, err := options.AsOf.Time(); err != nil && options.AsOf != "" {
		return nil, sdk.BadInput("AsOf must be written YYYY-MM-DD, not %q", options.AsOf)
	}
	if options.Level < 0 || options.Level > limits.Level {
		return nil, sdk.BadInput("Level must be from 1 to %d, or 0 for the pipeline's own, not %d",
			limits.Level, options.Level)
	}

	bindings := config.Bindings{
		Set:       options.Set,
		Seed:      cmp.Or(options.Seed, 1),
		AsOf:      options.AsOf,
		AsOfGiven: options.AsOf != "",
		Strict:    options.Strict,
		Level:     options.Level,
	}

	job := engine.Job{File: p.file, NoSinks: options.NoSinks, Bindings: bindings, OnLostAlert: options.OnLostAlert}
	if job.OnLostAlert == nil {
		job.OnLostAlert = logLostAlert
	}
	return p.engine.Run(ctx, job)
}

func logLostAlert(err error) {
	slog.With("code", "alert-not-sent").Warn("an alert could not be sent", "error", err.Error())
}

// Close stops the plugin processes.
func (p *Pipeline) Close() { p.engine.Close() }
