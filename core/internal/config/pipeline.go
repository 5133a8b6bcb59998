package config

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Pipeline is a file with its references resolved. The steps' options wait for their plugins' schemas.
type Pipeline struct {
	Version     int             `json:"version"`
	Name        string          `json:"name"`
	Sources     []*Step         `json:"sources"`
	Scenarios   Scenarios       `json:"scenarios,omitzero"`
	Groups      Groups          `json:"groups,omitempty"`
	Level       int             `json:"level,omitempty"` // 0 if the key was left out
	Measures    []*Step         `json:"measures"`
	Allocators  []*Step         `json:"allocators,omitempty"`
	Diagnostics string          `json:"diagnostics,omitempty"`
	Limits      []Limit         `json:"limits,omitempty"`
	Warnings    warnings.Policy `json:"warnings,omitzero"`
	Sinks       []*Step         `json:"sinks,omitempty"`

	File     *File    `json:"-"`
	Bindings Bindings `json:"-"`
	secrets  *redact.Secrets
}

// Scenarios says how histories become scenarios. Zero values mean that a key was left out.
type Scenarios struct {
	Window   int      `json:"window,omitempty"`
	From     sdk.Date `json:"from,omitempty"`
	To       sdk.Date `json:"to,omitempty"`
	Horizon  int      `json:"horizon,omitempty"`
	Missing  string   `json:"missing,omitempty"`
	Decay    *float64 `json:"decay,omitempty"`
	MaxAge   *int     `json:"max_age,omitempty"`
	Currency string   `json:"currency,omitempty"`

	VolatilityDecay *float64 `json:"volatility_decay,omitempty"`
}

// Groups lists the members of each group: players, and other groups.
type Groups map[string][]string

// Limit is an entry of the key limits.
type Limit = caps.Limit

// Resolve substitutes references and checks all that needs no plugin. It adds the secrets that it meets to secrets.
func (f *File) Resolve(bindings Bindings, secrets *redact.Secrets) (*Pipeline, error) {
	if err := f.checkVersion(); err != nil {
		return nil, err
	}
	if err := f.checkVariables(bindings.Set); err != nil {
		return nil, err
	}
	if err := f.checkExpansion(bindings.Set); err != nil {
		return nil, err
	}

	r := &resolver{file: f, bindings: bindings, secrets: secrets, early: true}
	resolved, err := r.convert(f.root, sharedFileSchema(), slot{name: "the pipeline", noun: "key"})
	if err != nil {
		return nil, err
	}

	p := &Pipeline{File: f, Bindings: bindings, secrets: secrets}
	if err := json.Unmarshal([]byte(resolved), p); err != nil {
		return nil, f.errorAt(f.root, "%v", err)
	}
	if strings.TrimSpace(p.Name) == "" {
		return nil, p.ErrorAt([]string{"name"}, "name is empty; it identifies the pipeline in the audit trail")
	}

	for k, steps := range [][]*Step{p.Sources, p.Measures, p.Allocators, p.Sinks} {
		if err := p.finishSteps(r, Kinds[k], steps); err != nil {
			return nil, err
		}
	}
	if err := p.check(); err != nil {
		return nil, err
	}

	p.Level = cmp.Or(bindings.Level, p.Level)
	if bindings.Strict {
		p.Warnings.Fail = warnings.Selection{All: true}
	}
	return p, nil
}

// checkVersion comes first, since a file of a later version would be refused for keys that are right.
func (f *File) checkVersion() error {
	version := child(f.root, "version")
	if version == nil || version.Value == "1" {
		return nil
	}
	return f.errorAt(version,
		"this runner reads pipeline files of version 1, not %q; upgrade it, or write version: 1", version.Value)
}

// Steps returns all steps, in the order that data flows through them.
func (p *Pipeline) Steps() []*Step {
	return slices.Concat(p.Sources, p.Measures, p.Allocators, p.Sinks)
}

// NeedsUnscaled reports whether the moves are scaled to today's volatility, and some measure must see them unscaled.
func (p *Pipeline) NeedsUnscaled() bool {
	hasPeriod := func(measure *Step) bool { return measure.Scenarios.IsPeriod() }
	return p.Scenarios.VolatilityDecay != nil && slices.ContainsFunc(p.Measures, hasPeriod)
}

// ErrorAt returns an input error at a path of keys and list positions.
func (p *Pipeline) ErrorAt(path []string, format string, args ...any) error {
	return p.File.errorAt(nearest(p.File.root, path...), format, args...)
}

// Place names the file, line and column at a path of keys and list positions.
func (p *Pipeline) Place(path []string) string { return p.File.place(nearest(p.File.root, path...)) }

// GroupNames returns the groups in a fixed order, which the sampled Owen value depends on.
func (p *Pipeline) GroupNames() []string { return slices.Sorted(maps.Keys(p.Groups)) }
