// Package sdk is all that the author of a riskpipe plugin imports.
//
// A plugin is a struct whose fields are its options and whose one method does its
// work. A whole measure:
//
//	type stressed struct {
//		Factor float64 `json:"factor" doc:"Multiplies the worst loss." min:"1"`
//	}
//
//	func (o stressed) Risk(losses, probabilities []float64) float64 {
//		return o.Factor * slices.Max(losses)
//	}
//
//	func main() {
//		sdk.Serve(sdk.NewMeasure(sdk.Info{Name: "stressed"}, stressed{Factor: 1.2}))
//	}
//
// # Options
//
// The value given to a constructor holds the defaults. Field tags give the rest:
//
//	json:"name"      the option's name; a field without it is no option
//	doc:"…"          its description
//	required:"true"  it must be given
//	enum:"a,b"       the allowed strings
//	min:"0" max:"1"  bounds of a number, both included
//	secret:"true"    its value reaches no log, error or sink
//
// Fields may be strings, booleans, numbers, pointers to them, slices, maps with string
// keys and structs. A type with the method JSONSchema() string gives its own schema.
// If the struct has a method Validate() error, it is called before any other.
//
// A plugin runs in the pipeline file's folder, so relative paths start there. One
// process serves several steps and runs, at the same time.
package sdk

import (
	"context"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Info describes a plugin to its users.
type Info struct {
	Name    string // lower-case letters, digits and hyphens
	Version string // recorded in the audit trail
	Summary string // one line
	Doc     string // any further paragraphs
	// Examples are sets of options, as JSON objects, with which "pipeline plugin check" tests the plugin.
	Examples []string
}

// Plugin is a source, measure, allocator or sink, ready for [Serve].
type Plugin struct {
	kind      string
	info      Info
	schema    func() (string, error)
	configure func(*protocol.Step) (worker, error)
	files     func(*protocol.Step) []*protocol.File
	fallback  bool
}

// Kind is "source", "measure", "allocator" or "sink".
func (p Plugin) Kind() string { return p.kind }

// Name is what a pipeline file calls the plugin.
func (p Plugin) Name() string { return p.info.Name }

// AsFallback returns the plugin as a built-in that gives way to any other plugin of its kind and name.
// A program can thus gain a built-in without taking a name that its users have given to their own.
func (p Plugin) AsFallback() Plugin {
	p.fallback = true
	return p
}

// IsFallback reports whether the plugin came from [Plugin.AsFallback].
func (p Plugin) IsFallback() bool { return p.fallback }

// worker is a plugin with one step's options.
type worker interface {
	traits() *protocol.Traits
	handle(ctx context.Context, c *conversation, request, reply *wire.Packet) error
}

func newPlugin[Options any](kind string, info Info, defaults Options, wrap func(Options) worker) Plugin {
	return Plugin{
		kind:   kind,
		info:   info,
		schema: func() (string, error) { return optionsSchema(defaults) },
		files:  func(step *protocol.Step) []*protocol.File { return declaredFiles(defaults, step) },
		configure: func(step *protocol.Step) (worker, error) {
			options, err := decodeOptions(defaults, step.GetOptions())
			if err != nil {
				return nil, err
			}
			return wrap(options), nil
		},
	}
}

// Progress reports how much of the current call is done, from 0 to 1. It is cheap,
// and safe in any goroutine.
func Progress(ctx context.Context, fraction float64) { parallel.Report(ctx, fraction) }

// Property is something that a measure or an allocator claims of itself.
// "pipeline plugin check" searches for counterexamples to each.
type Property string

// Properties of measures.
const (
	Monotone             Property = "monotone"
	TranslationInvariant Property = "translation-invariant"
	Homogeneous          Property = "homogeneous" // also spares Aumann-Shapley its integral
	Convex               Property = "convex"
	Subadditive          Property = "subadditive"
	Additive             Property = "additive" // a sum may then subtract the measure and stay subadditive
)

// Properties of allocators, on the games of coherent measures.
const (
	FullAllocation     Property = "full-allocation"
	NoUndercut         Property = "no-undercut"
	Symmetry           Property = "symmetry"
	RisklessAllocation Property = "riskless-allocation"
	StrongMonotonicity Property = "strong-monotonicity"
	SplitIndifference  Property = "split-indifference"
)
