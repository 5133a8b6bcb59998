package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// slot is where a value stands: what messages call it, and whether it is secret.
type slot struct {
	name   string
	noun   string // "key" or "option"
	secret bool
	depth  int
}

// convert checks a node against a schema and returns it as JSON.
func (r *resolver) convert(node *yaml.Node, schema *jsonschema.Schema, at slot) (string, error) {
	// The file itself is no deeper than this, so only variables inside variables get here.
	at.depth++
	if at.depth > maxDepth {
		return "", r.file.errorAt(node, "%s nests past the limit of %d levels; nest it less", at.name, maxDepth)
	}

	if schema == nil {
		schema = &jsonschema.Schema{}
	}
	if schema.Comment == resolvedLater {
		return "null", nil
	}
	at.secret = at.secret || schema.WriteOnly

	node = r.follow(node)
	switch node.Kind {
	case yaml.ScalarNode:
		return r.convertScalar(node, schema, at)
	case yaml.MappingNode:
		return r.convertMapping(node, schema, at)
	default:
		return r.convertList(node, schema, at)
	}
}

func (r *resolver) convertList(node *yaml.Node, schema *jsonschema.Schema, at slot) (string, error) {
	form := choose(schema, "array")
	if form == nil {
		return "", r.file.errorAt(node, "%s must be %s, not a list", at.name, TypeName(schema))
	}
	if form.MinItems != nil && len(node.Content) < *form.MinItems {
		return "", r.file.errorAt(node, "%s is empty; list at least %d", at.name, *form.MinItems)
	}

	at.name = "an entry of " + strings.TrimPrefix(at.name, "an entry of ")
	items := make([]string, len(node.Content))
	for i, item := range node.Content {
		converted, err := r.convert(item, form.Items, at)
		if err != nil {
			return "", err
		}
		items[i] = converted
	}
	return "[" + strings.Join(items, ",") + "]", nil
}

func (r *resolver) convertMapping(node *yaml.Node, schema *jsonschema.Schema, at slot) (string, error) {
	form := choose(schema, "object")
	if form == nil {
		return "", r.file.errorAt(node, "%s must be %s, not a mapping", at.name, TypeName(schema))
	}

	var members []string
	for key, value := range entries(node) {
		key = restoreOn(key, node, form)
		inner, err := r.memberSchema(form, key, at)
		if err != nil {
			return "", err
		}

		// "sinks:" with its entries commented out is as good as left out.
		if isNull(value) && isOptionalCollection(form, key.Value) {
			continue
		}

		member := at
		member.name = key.Value
		converted, err := r.convert(value, inner, member)
		if err != nil {
			return "", err
		}
		members = append(members, quote(key.Value)+":"+converted)
	}

	if err := r.checkRequired(node, form, at); err != nil {
		return "", err
	}
	return "{" + strings.Join(members, ",") + "}", nil
}

// restoreOn gives back the key "on" of a file that went through a YAML 1.1 library, which reads it as true.
func restoreOn(key, mapping *yaml.Node, schema *jsonschema.Schema) *yaml.Node {
	takesOn := schema.Properties["on"] != nil && schema.Properties["true"] == nil
	if key.Value != "true" || !takesOn || child(mapping, "on") != nil {
		return key
	}

	restored := *key
	restored.Value = "on"
	return &restored
}

// memberSchema returns the schema of the value under a key, which is nil if anything goes.
func (r *resolver) memberSchema(mapping *jsonschema.Schema, key *yaml.Node, at slot) (*jsonschema.Schema, error) {
	if known, ok := mapping.Properties[key.Value]; ok {
		return known, nil
	}

	others := mapping.AdditionalProperties
	isClosed := others != nil && others.Not != nil // which is how the library holds false
	if isClosed {
		hint := suggest.Hint(key.Value, slices.Sorted(maps.Keys(mapping.Properties)))
		return nil, r.file.errorAt(key, "unknown %s %q in %s; %s", at.noun, key.Value, at.name, hint)
	}
	return others, nil
}

func isOptionalCollection(mapping *jsonschema.Schema, name string) bool {
	member, known := mapping.Properties[name]
	return known && choose(member, "array", "object") != nil && !slices.Contains(mapping.Required, name)
}

func (r *resolver) checkRequired(node *yaml.Node, schema *jsonschema.Schema, at slot) error {
	for _, name := range schema.Required {
		if child(node, name) != nil {
			continue
		}

		about := ""
		if property := schema.Properties[name]; property != nil {
			about = fmt.Sprintf(" (%s). %s", TypeName(property), property.Description)
		}
		return r.file.errorAt(node, "%s lacks the %s %q%s", at.name, at.noun, name, about)
	}
	return nil
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always marshals
	return string(quoted)
}
