package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Definition returns the pipeline as a self-contained file in JSON, which is also YAML: references
// resolved, secrets left out.
func (p *Pipeline) Definition() (json.RawMessage, error) { return p.definition(false) }

// ParseDefinition parses a definition. Messages about it give no line, which would not be one of the user's file.
func ParseDefinition(name, dir string, definition json.RawMessage) (*File, error) {
	file, err := Parse(name, dir, asYAML(definition))
	if err != nil {
		return nil, err
	}

	unescapeKeys(child(file.root, "groups"))
	if measures := child(file.root, "measures"); measures != nil {
		for _, measure := range measures.Content {
			unescapeKeys(child(measure, "sum"))
		}
	}

	file.derived = true
	return file, nil
}

// unescapeKeys restores names that a definition escapes with all else, though no key is searched for references.
func unescapeKeys(mapping *yaml.Node) {
	for key := range entries(mapping) {
		key.Value = strings.ReplaceAll(key.Value, "$${", "${")
	}
}

// asYAML escapes the characters that may stand in a JSON string, and that YAML refuses or takes for a line's end.
func asYAML(definition json.RawMessage) []byte {
	var text bytes.Buffer
	for _, r := range string(definition) {
		isControl := r >= 0x7f && r <= 0x9f
		if isControl || r == 0xfeff || r == 0xfffe || r == 0xffff {
			fmt.Fprintf(&text, `\u%04x`, r)
		} else {
			text.WriteRune(r)
		}
	}
	return text.Bytes()
}

// ForWorkers is the definition of the steps that a worker runs, with ${seed} left standing,
// and the variables, as NAME=value, that a worker must find in its own environment.
func (p *Pipeline) ForWorkers(withSources bool) (definition json.RawMessage, variables []string, err error) {
	remote := *p
	remote.Sinks = nil
	steps := slices.Concat(p.Measures, p.Allocators)
	if withSources {
		steps = append(steps, p.Sources...)
	} else {
		remote.Sources = []*Step{{Plugin: p.Sources[0].Plugin}} // a file must have one
		remote.Warnings = warnings.Policy{}                     // the submitter judges the result
	}

	for _, step := range steps {
		needed, err := step.workerVariables()
		if err != nil {
			return nil, nil, err
		}
		variables = append(variables, needed...)
	}

	definition, err = remote.definition(true)
	return definition, variables, err
}

// workerVariables returns, as NAME=value, the step's own variables and those that its options' secrets come from.
func (s *Step) workerVariables() ([]string, error) {
	options, err := s.template(true)
	if err != nil {
		return nil, err
	}

	hidesSecret := strings.Count(options, redact.Mark) > strings.Count(string(s.With), redact.Mark)
	if hidesSecret {
		return nil, sdk.BadInput("%s: %s has a secret in its options, and secrets do not travel to workers; "+
			"write the whole value as ${env.NAME}, and export that on every worker", s.Place(""), s)
	}

	variables, err := s.Environment()
	if err != nil {
		return nil, err
	}

	for _, part := range splitReferences(options) {
		if name, fromEnv := strings.CutPrefix(part.text, envPrefix); fromEnv && part.isReference {
			variables = append(variables, name+"="+os.Getenv(name))
		}
	}
	return variables, nil
}

func (p *Pipeline) definition(keepSeed bool) (json.RawMessage, error) {
	// Options are escaped already, so a placeholder stands for them until the rest has been.
	var replacements []string
	recorded := *p

	for _, steps := range []*[]*Step{&recorded.Sources, &recorded.Measures, &recorded.Allocators, &recorded.Sinks} {
		*steps = slices.Clone(*steps)
		for i, step := range *steps {
			if step.IsSum() {
				continue // it has no options
			}

			options, err := step.template(keepSeed)
			if err != nil {
				return nil, err
			}

			placeholder := fmt.Sprintf(`{"\u0000":%d}`, len(replacements))
			replacements = append(replacements, placeholder, options)

			clone := *step
			clone.With = json.RawMessage(placeholder)
			(*steps)[i] = &clone
		}
	}

	text, err := json.Marshal(recorded)
	if err != nil {
		return nil, err
	}

	escaped := escape(string(text))
	return json.RawMessage(strings.NewReplacer(replacements...).Replace(escaped)), nil
}
