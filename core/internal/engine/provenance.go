package engine

import (
	"errors"
	"os"
	"os/user"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
)

// describe fills in who ran what, once for each plan.
func (r *Run) describe() (err error) {
	if r.described == r.plan {
		return nil
	}

	r.record.Pipeline = r.plan.Name
	r.record.User = userName()
	r.record.Host, _ = os.Hostname() // an unnamed host is no reason to lose a run

	r.record.Runner, r.record.Plugins, err = r.plan.Programs()
	if err != nil {
		return err
	}

	r.record.Definition, err = r.plan.Definition()
	if err == nil {
		r.described = r.plan
	}
	return err
}

// userName falls back on the number, which is all that a user in a container may have.
func userName() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return strconv.Itoa(os.Getuid())
}

// Runner identifies this program.
func (e *Engine) Runner() (sdk.Program, error) {
	sum, err := e.Catalog.RunnerChecksum()
	return sdk.Program{Kind: "runner", Name: "riskpipe", Version: version.Number, SHA256: sum, BuiltIn: true}, err
}

// Programs identifies the runner and each plugin of the plan.
func (p *Plan) Programs() (runner sdk.Program, plugins []sdk.Program, err error) {
	runner, err = p.engine.Runner()
	for _, step := range p.steps() {
		sum, failure := step.plugin.Checksum()
		err = errors.Join(err, failure)

		program := sdk.Program{Kind: step.Kind, Name: step.Plugin, SHA256: sum, BuiltIn: step.plugin.BuiltIn}
		if step.description != nil {
			program.Version = step.description.GetVersion()
		}
		if !slices.Contains(plugins, program) {
			plugins = append(plugins, program)
		}
	}
	return runner, plugins, err
}
