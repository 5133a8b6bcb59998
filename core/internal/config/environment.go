package config

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// borrow returns a variable that was lent to a replay, which counts as a secret.
func (s *Step) borrow(name string) (value string, isLent bool) {
	value, isLent = s.pipeline.Bindings.Lent[name]
	if isLent {
		s.pipeline.secrets.Add(value)
	} else if !slices.Contains(s.Withheld, name) {
		s.Withheld = append(s.Withheld, name)
	}
	return value, isLent
}

// Environment returns the step's variables as NAME=value. Their values count as secrets.
func (s *Step) Environment() ([]string, error) {
	node := child(s.node, "env")
	if isNull(node) {
		return nil, nil
	}

	read := s.variables
	if s.pipeline.Bindings.Replaying {
		read = s.borrowedVariables
	}
	values, err := read(node)
	if err != nil {
		return nil, err
	}

	s.EnvNames = slices.Sorted(maps.Keys(values))
	environment := make([]string, len(values))
	for i, name := range s.EnvNames {
		s.pipeline.secrets.Add(values[name])
		environment[i] = name + "=" + values[name]
	}
	return environment, nil
}

// variables reads the key env, which is a mapping to values or a list of NAME and NAME=value.
func (s *Step) variables(node *yaml.Node) (map[string]string, error) {
	r := s.resolver()
	schema := envSchema()
	schema.Comment = ""                                        // it is resolved here
	schema.WriteOnly = r.follow(node).Kind == yaml.MappingNode // a list of names is no secret

	resolved, err := r.convert(node, schema, slot{name: "env", noun: "key"})
	if err != nil {
		return nil, err
	}

	values := map[string]string{}
	if json.Unmarshal([]byte(resolved), &values) == nil {
		return values, nil
	}

	var listed []string
	if err := json.Unmarshal([]byte(resolved), &listed); err != nil {
		return nil, err
	}

	for _, entry := range listed {
		name, value, isSet := strings.Cut(entry, "=")
		if !isSet {
			value, isSet = os.LookupEnv(name)
		}
		if !isSet {
			return nil, r.file.errorAt(node,
				"%s is to get the environment variable %s, which is not set; export it, or remove it from env", s, name)
		}
		values[name] = value
	}
	return values, nil
}

// borrowedVariables reads the key env of a recorded step, which is a list of names. A run records
// no value there, so whatever else it holds is the name of a variable that nobody can lend.
func (s *Step) borrowedVariables(node *yaml.Node) (map[string]string, error) {
	values := map[string]string{}
	for _, entry := range node.Content {
		if value, isLent := s.borrow(entry.Value); isLent {
			values[entry.Value] = value
		}
	}
	return values, nil
}
