package config

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Step is one use of a plugin.
type Step struct {
	ID         string          `json:"id"`
	Plugin     string          `json:"plugin,omitempty"` // empty for a sum
	With       json.RawMessage `json:"with,omitempty"`   // set by ResolveOptions
	Measures   []string        `json:"measures,omitempty"`
	RawTimeout json.RawMessage `json:"timeout,omitempty"`
	Retries    int             `json:"retries,omitempty"`
	EnvNames   []string        `json:"env,omitempty"`

	// Of a measure.
	Scenarios sdk.ScenarioChoice `json:"scenarios,omitzero"`
	Sum       map[string]float64 `json:"sum,omitempty"` // weights by id, in place of a plugin

	Kind     string        `json:"-"`
	Timeout  time.Duration `json:"-"` // zero means none
	UsesAsOf bool          `json:"-"` // set by ResolveOptions, and by the engine for a source that says so
	Withheld []string      `json:"-"` // the variables that it asked for in a replay, and was not lent

	pipeline *Pipeline
	node     *yaml.Node
	schema   *jsonschema.Schema
	terms    []Term // of a sum
}

// PluginName is that of the step's plugin, or [SumName].
func (s *Step) PluginName() string {
	if s.IsSum() {
		return SumName
	}
	return s.Plugin
}

// String names the step in messages.
func (s *Step) String() string {
	if s.ID == s.PluginName() {
		return fmt.Sprintf("%s %q", s.Kind, s.ID)
	}
	return fmt.Sprintf("%s %q (%s)", s.Kind, s.ID, s.PluginName())
}

// AppliesTo reports whether an allocator is applied to a measure.
func (s *Step) AppliesTo(measure string) bool {
	return len(s.Measures) == 0 || slices.Contains(s.Measures, measure)
}

// Place returns the file, line and column of an option, or of the step if it has no such option.
func (s *Step) Place(option string) string {
	if value := child(child(s.node, "with"), option); value != nil {
		return s.pipeline.File.place(value)
	}
	return s.pipeline.File.place(nearest(s.node, "plugin"))
}

// ErrorAt returns an input error at a path of keys within the step.
func (s *Step) ErrorAt(path []string, format string, args ...any) error {
	return s.pipeline.File.errorAt(nearest(s.node, path...), format, args...)
}

// GivenAsOf returns the date for a source that needs it to read. It cannot come from the data then.
func (s *Step) GivenAsOf() (sdk.Date, error) {
	if !s.pipeline.Bindings.AsOfGiven {
		return "", s.ErrorAt([]string{"plugin"}, "%s needs the as-of date before any data is read; give --as-of", s)
	}
	return s.pipeline.Bindings.AsOf, nil
}

// finishSteps ties the steps of one kind to their places in the file, and gives each an id.
func (p *Pipeline) finishSteps(r *resolver, kind string, steps []*Step) error {
	if len(steps) == 0 {
		return nil
	}
	list := r.collection(child(p.File.root, kind+"s"))

	taken := map[string]bool{}
	for i, step := range steps {
		step.node = r.collection(list.Content[i])
		step.Kind = kind
		step.pipeline = p
		step.With = nil // the first pass left a null

		if taken[step.ID] {
			return p.File.errorAt(nearest(step.node, "id"), "two %ss have the id %q; rename one", kind, step.ID)
		}
		if step.ID != "" {
			taken[step.ID] = true
		}

		if err := cmp.Or(step.checkPluginOrSum(), step.parseTimeout()); err != nil {
			return err
		}
	}

	// Only when all the given ids are known can the others keep clear of them.
	lastNumbers := map[string]int{}
	for _, step := range steps {
		if step.ID != "" {
			continue
		}
		if err := step.nameAfterPlugin(taken, lastNumbers); err != nil {
			return err
		}
	}
	return nil
}

// collection returns the list or mapping that a node stands for, be it written out, under vars, or
// a text from --set or the environment. The node must have been converted to one without error.
func (r *resolver) collection(node *yaml.Node) *yaml.Node {
	node = r.follow(node)
	if node.Kind != yaml.ScalarNode {
		return node
	}

	text, _, _ := r.plainText(node)
	parsed, _ := r.parseCollection(node, text, &jsonschema.Schema{}, slot{})
	return parsed
}

// nameAfterPlugin gives a step its plugin's name as its id. A source or a sink is numbered if that is taken.
func (s *Step) nameAfterPlugin(taken map[string]bool, lastNumbers map[string]int) error {
	s.ID = s.PluginName()
	if taken[s.ID] && (s.Kind == "measure" || s.Kind == "allocator") {
		return s.pipeline.File.errorAt(s.node,
			"two %ss are called %q; give each an id, because results are stored under it", s.Kind, s.ID)
	}

	for number := max(2, lastNumbers[s.Plugin]); taken[s.ID]; number++ {
		lastNumbers[s.Plugin] = number
		s.ID = fmt.Sprintf("%s-%d", s.Plugin, number)
	}
	taken[s.ID] = true
	return nil
}

func (s *Step) parseTimeout() error {
	if s.RawTimeout == nil {
		return nil
	}

	text := strings.Trim(string(s.RawTimeout), `"`)
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}

	timeout, err := time.ParseDuration(text)
	if err != nil || timeout <= 0 {
		return s.pipeline.File.errorAt(nearest(s.node, "timeout"),
			"timeout must be a positive time such as 30s or 5m, not %s", s.RawTimeout)
	}
	s.Timeout = timeout
	return nil
}

func (s *Step) resolver() *resolver {
	p := s.pipeline
	isEarly := s.Kind == "source"
	return &resolver{file: p.File, bindings: p.Bindings, secrets: p.secrets, early: isEarly, borrow: s.borrow}
}

// ResolveOptions checks the step's options against its plugin's schema, and sets With.
func (s *Step) ResolveOptions(schema *jsonschema.Schema) error {
	s.schema = schema
	r := s.resolver()
	options, err := s.convertOptions(r)

	s.With = json.RawMessage(options)
	s.UsesAsOf = r.usedAsOf
	return err
}

func (s *Step) convertOptions(r *resolver) (string, error) {
	node := child(s.node, "with")
	if isNull(node) {
		node = &yaml.Node{Kind: yaml.MappingNode, Line: s.node.Line, Column: s.node.Column}
	}
	return r.convert(node, s.schema, slot{name: s.String(), noun: "option"})
}

// template returns the options as a definition records them.
func (s *Step) template(keepSeed bool) (string, error) {
	if s.schema == nil || len(s.With) == 0 {
		// Without its plugin's schema there is no telling which options are secret.
		return "{}", nil
	}

	r := s.resolver()
	r.template = true
	r.keepSeed = keepSeed
	return s.convertOptions(r)
}
