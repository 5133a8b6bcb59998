package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"
)

// Step is one use of a plugin.
type Step struct {
	ID         string          `json:"id"`
	Plugin     string          `json:"plugin"`
	With       json.RawMessage `json:"with,omitempty"` // set by ResolveOptions
	Measures   []string        `json:"measures,omitempty"`
	RawTimeout json.RawMessage `json:"timeout,omitempty"`
	Retries    int             `json:"retries,omitempty"`
	EnvNames   []string        `json:"env,omitempty"`

	Kind     string        `json:"-"`
	Timeout  time.Duration `json:"-"` // zero means none
	UsesAsOf bool          `json:"-"` // set by ResolveOptions

	pipeline *Pipeline
	node     *yaml.Node
	schema   *jsonschema.Schema
}

// String names the step in messages.
func (s *Step) String() string {
	if s.ID == s.Plugin {
		return fmt.Sprintf("%s %q", s.Kind, s.ID)
	}
	return fmt.Sprintf("%s %q (%s)", s.Kind, s.ID, s.Plugin)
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

func (p *Pipeline) finishSteps(r *resolver, kind string, steps []*Step) error {
	taken := map[string]bool{}
	for i, step := range steps {
		step.Kind, step.pipeline, step.With = kind, p, nil
		step.node = r.follow(nearest(r.follow(child(p.File.root, kind+"s")), strconv.Itoa(i)))
		if taken[step.ID] {
			return p.File.errorAt(nearest(step.node, "id"), "two %ss have the id %q; rename one", kind, step.ID)
		}
		taken[step.ID] = step.ID != ""
		if err := step.parseTimeout(); err != nil {
			return err
		}
	}
	for _, step := range steps {
		if step.ID != "" {
			continue
		}
		step.ID = step.Plugin
		for number := 2; taken[step.ID]; number++ {
			if kind == "measure" || kind == "allocator" {
				return p.File.errorAt(step.node, "two %ss are called %q; give each an id, because results are stored under it", kind, step.ID)
			}
			step.ID = fmt.Sprintf("%s-%d", step.Plugin, number)
		}
		taken[step.ID] = true
	}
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
	var err error
	if s.Timeout, err = time.ParseDuration(text); err != nil || s.Timeout <= 0 {
		return s.pipeline.File.errorAt(nearest(s.node, "timeout"), "timeout must be a positive time such as 30s or 5m, not %s", s.RawTimeout)
	}
	return nil
}

func (s *Step) resolver() *resolver {
	p := s.pipeline
	return &resolver{file: p.File, bindings: p.Bindings, secrets: p.secrets, early: s.Kind == "source"}
}

// Environment returns the step's variables as NAME=value. Their values count as secrets.
func (s *Step) Environment() ([]string, error) {
	node := child(s.node, "env")
	if isNull(node) {
		return nil, nil
	}
	r, schema := s.resolver(), stepSchema(s.Kind).Properties["env"]
	schema.Comment, schema.WriteOnly = "", r.follow(node).Kind == yaml.MappingNode
	resolved, err := r.convert(node, schema, slot{name: "env", noun: "key"})
	if err != nil {
		return nil, err
	}
	values, names := map[string]string{}, []string(nil)
	if json.Unmarshal([]byte(resolved), &values) != nil && json.Unmarshal([]byte(resolved), &names) == nil {
		for _, entry := range names {
			name, value, given := strings.Cut(entry, "=")
			if !given {
				if value, given = os.LookupEnv(name); !given && r.bindings.Replaying {
					continue
				} else if !given {
					return nil, r.file.errorAt(node, "%s is to get the environment variable %s, which is not set; export it, or remove it from env", s, name)
				}
			}
			values[name] = value
		}
	}
	s.EnvNames = slices.Sorted(maps.Keys(values))
	environment := make([]string, len(values))
	for i, name := range s.EnvNames {
		r.secrets.Add(values[name])
		environment[i] = name + "=" + values[name]
	}
	return environment, nil
}

// ResolveOptions checks the step's options against its plugin's schema, and sets With.
func (s *Step) ResolveOptions(schema *jsonschema.Schema) error {
	s.schema = schema
	r := s.resolver()
	options, err := s.convertOptions(r)
	s.With, s.UsesAsOf = json.RawMessage(options), r.usedAsOf
	return err
}

func (s *Step) convertOptions(r *resolver) (string, error) {
	node := child(s.node, "with")
	if isNull(node) {
		node = &yaml.Node{Kind: yaml.MappingNode, Line: s.node.Line, Column: s.node.Column}
	}
	return r.convert(node, s.schema, slot{name: s.String(), noun: "option"})
}

func (s *Step) template(keepSeed bool) (string, error) {
	if s.schema == nil || len(s.With) == 0 {
		// Without its plugin's schema there is no telling which options are secret.
		return "{}", nil
	}
	r := s.resolver()
	r.template, r.keepSeed = true, keepSeed
	return s.convertOptions(r)
}
