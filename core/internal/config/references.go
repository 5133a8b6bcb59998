package config

import (
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

const (
	maxVarDepth = 16 // of variables inside one text
	envPrefix   = "env."
)

// Bindings gives the references of a file their values.
type Bindings struct {
	Set  map[string]string // overrides vars
	Seed int64
	AsOf sdk.Date
	// AsOfGiven says that the user chose AsOf. Otherwise it comes from the data, and
	// nothing that the data depends on may refer to it.
	AsOfGiven bool
	// Replaying says that the file is from a trail, and so from someone else. It sees no variable but those in
	// Lent. Secrets and step variables may be missing: the result is compared, so their lack cannot go unseen.
	Replaying bool
	Lent      map[string]string
	// Strict stands for warnings: {fail: all}, and is recorded as that.
	Strict bool
	// Level, unless it is 0, overrides the key level, and is recorded as that.
	Level int
}

// part is a stretch of literal text, or the name in one ${…}.
type part struct {
	text        string
	isReference bool
	unclosed    bool
}

// splitReferences cuts a text at its references. In it, $${ stands for a literal ${.
func splitReferences(text string) []part {
	var parts []part
	for {
		before, after, found := strings.Cut(text, "${")
		if !found {
			break
		}

		isEscaped := strings.HasSuffix(before, "$")
		if isEscaped {
			parts = append(parts, part{text: before + "{"})
			text = after
			continue
		}

		if before != "" {
			parts = append(parts, part{text: before})
		}
		name, rest, closed := strings.Cut(after, "}")
		parts = append(parts, part{text: strings.TrimSpace(name), isReference: true, unclosed: !closed})
		text = rest
	}

	if text != "" {
		parts = append(parts, part{text: text})
	}
	return parts
}

// resolver substitutes references in one part of a file.
type resolver struct {
	file     *File
	bindings Bindings
	secrets  *redact.Secrets
	early    bool // the part is needed before the data says what the as-of date is
	template bool // write a pipeline file's text, with "${" escaped, rather than values
	keepEnv  bool // leave ${env.NAME} standing
	keepSeed bool // leave ${seed} standing
	// borrow looks up a variable for a step that is replayed. It is nil outside a step.
	borrow func(name string) (string, bool)

	// What the references so far have drawn on.
	usedAsOf bool
	usedEnv  bool
}

// variable returns a value under vars, or nil if there is none or --set overrides it.
func (r *resolver) variable(name string) *yaml.Node {
	if _, overridden := r.bindings.Set[name]; overridden {
		return nil
	}
	return r.file.vars[name]
}

// follow replaces a scalar that is exactly one reference to a variable by that
// variable's value, which may be a list or a mapping.
func (r *resolver) follow(node *yaml.Node) *yaml.Node {
	for range maxVarDepth {
		name := soleReference(node)
		if name == "" || r.variable(name) == nil {
			break
		}
		node = r.variable(name)
	}
	return node
}

// soleReference returns the name in a value that is one reference and nothing else, or "".
func soleReference(node *yaml.Node) string {
	if node.Kind != yaml.ScalarNode {
		return ""
	}

	parts := splitReferences(node.Value)
	if len(parts) != 1 || !parts[0].isReference || parts[0].unclosed {
		return ""
	}
	return parts[0].text
}

// expand returns a scalar's text with its references replaced. depth counts the variables that led here.
func (r *resolver) expand(node *yaml.Node, depth int) (string, error) {
	var text strings.Builder

	for _, part := range splitReferences(node.Value) {
		if !part.isReference {
			text.WriteString(r.literal(part.text))
			continue
		}
		if part.unclosed {
			return "", r.file.errorAt(node, "a reference has no closing brace; write $${ for a literal ${")
		}

		value, err := r.lookUp(node, part.text, depth)
		if err != nil {
			return "", err
		}

		text.WriteString(value)
	}
	return text.String(), nil
}

func (r *resolver) literal(text string) string {
	if r.template {
		return escape(text)
	}
	return text
}

// escape returns the text that expands to the given one.
func escape(text string) string { return strings.ReplaceAll(text, "${", "$${") }

// lookUp returns the value of ${name}, which stands in the node at.
func (r *resolver) lookUp(at *yaml.Node, name string, depth int) (string, error) {
	variable, fromEnv := strings.CutPrefix(name, envPrefix)
	switch {
	case fromEnv && r.keepEnv, name == "seed" && r.keepSeed:
		return "${" + name + "}", nil
	case fromEnv:
		return r.lookUpEnv(at, variable)
	case name == "seed":
		return strconv.FormatInt(r.bindings.Seed, 10), nil
	case name == "as_of":
		return r.lookUpAsOf(at)
	}

	if value, ok := r.bindings.Set[name]; ok {
		return r.literal(value), nil
	}
	return r.lookUpVariable(at, name, depth)
}

func (r *resolver) lookUpEnv(at *yaml.Node, variable string) (string, error) {
	r.usedEnv = true
	value, ok := r.getenv(variable)
	if !ok {
		return "", r.file.errorAt(at, "the environment variable %s is not set; export it, or remove ${%s}",
			variable, envPrefix+variable)
	}
	return r.literal(value), nil
}

func (r *resolver) getenv(name string) (value string, isSet bool) {
	switch {
	case !r.bindings.Replaying:
		return os.LookupEnv(name)
	case r.borrow == nil:
		return "", false // it would become an id or a name, and be printed
	}
	return r.borrow(name)
}

func (r *resolver) lookUpAsOf(at *yaml.Node) (string, error) {
	r.usedAsOf = true
	if r.early && !r.bindings.AsOfGiven {
		return "", r.file.errorAt(at, "${as_of} is needed here before any data is read; give --as-of")
	}
	return string(r.bindings.AsOf), nil
}

func (r *resolver) lookUpVariable(at *yaml.Node, name string, depth int) (string, error) {
	value := r.variable(name)
	switch {
	case value == nil:
		hint := suggest.Hint(name, append(r.file.variableNames(), "as_of", "seed"))
		return "", r.file.errorAt(at, "${%s} is not set; add it to vars or give --set %s=VALUE (%s)", name, name, hint)
	case isNull(value):
		return "", r.file.errorAt(value, "the variable %s has no value; give it one here or with --set %s=VALUE",
			name, name)
	case value.Kind != yaml.ScalarNode:
		return "", r.file.errorAt(at, "${%s} is a list or a mapping, so it must stand alone in its value", name)
	case depth >= maxVarDepth:
		return "", r.file.chainTooLong(value, name, maxVarDepth)
	}
	return r.expand(value, depth+1)
}

func (f *File) variableNames() []string {
	var names []string
	for key := range entries(child(f.root, "vars")) {
		names = append(names, key.Value)
	}
	return names
}

// checkVariables refuses a variable with a built-in name, and a --set that would
// change nothing, which is nearly always a typo.
func (f *File) checkVariables(set map[string]string) error {
	const useFlags = "%q is built in and cannot be a variable; use --seed, --as-of or the environment"

	vars := child(f.root, "vars")
	if !isNull(vars) && vars.Kind != yaml.MappingNode {
		return f.errorAt(vars, "vars must be a mapping of names to values")
	}
	for key := range entries(vars) {
		if isBuiltIn(key.Value) {
			return f.errorAt(key, useFlags, key.Value)
		}
	}

	for _, name := range slices.Sorted(maps.Keys(set)) {
		if isBuiltIn(name) {
			return sdk.BadInput(useFlags, name)
		}
		if !f.used[name] && child(vars, name) == nil {
			return sdk.BadInput("%s has no variable %q; %s", f.Path, name, suggest.Hint(name, f.settableNames()))
		}
	}
	return nil
}

func isBuiltIn(name string) bool {
	return name == "seed" || name == "as_of" || strings.HasPrefix(name, envPrefix)
}

// settableNames returns the variables that the file defines or refers to, in order.
func (f *File) settableNames() []string {
	names := slices.AppendSeq(f.variableNames(), maps.Keys(f.used))
	names = slices.DeleteFunc(names, isBuiltIn)
	slices.Sort(names)
	return slices.Compact(names)
}
