package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

const (
	longestQuoted = 80      // of a refused value, in its message
	largestWhole  = 1 << 53 // above it, a float64 skips whole numbers
)

func (r *resolver) convertScalar(node *yaml.Node, schema *jsonschema.Schema, at slot) (string, error) {
	if isNull(node) {
		return "", r.file.errorAt(node, "%s has no value; give %s, or remove it", at.name, TypeName(schema))
	}

	if schema.Format == sqlFormat {
		if err := r.refuseSplicing(node, at); err != nil {
			return "", err
		}
	}

	text, usedEnv, err := r.plainText(node)
	at.secret = at.secret || r.bindings.Replaying && usedEnv // a trail cannot declare a lent variable harmless
	isUnrecorded := at.secret && strings.Contains(text, redact.Mark)
	if r.bindings.Replaying && (err != nil || isUnrecorded) {
		return quote(redact.Mark), nil //nolint:nilerr // a replay may lack its secrets
	}
	if err != nil {
		return "", err
	}

	r.secrets.AddURLs(text)
	if isUnrecorded {
		return "", r.file.errorAt(node,
			"the secret %s was not recorded; a pipeline that takes it from ${env.NAME} can be run again", at.name)
	}
	if at.secret {
		r.secrets.Add(text)
	}

	if r.template {
		if kept, ok := r.templateOf(node, text, usedEnv, at); ok {
			return quote(kept), nil
		}
	}

	if isCollectionAsText(node, text, schema) {
		parsed, err := r.parseCollection(node, text, schema, at)
		if err != nil {
			return "", err
		}
		return r.convert(parsed, schema, at)
	}

	if value, ok := r.typed(node, text, schema); ok {
		return value, nil
	}
	return "", r.mismatch(node, text, schema, at)
}

// plainText returns what a scalar says, even where a template is being written.
func (r *resolver) plainText(node *yaml.Node) (text string, usedEnv bool, err error) {
	plain := *r
	plain.template = false
	plain.keepSeed = false
	plain.usedEnv = false

	text, err = plain.expand(node, 0)
	if err != nil {
		return "", false, err
	}

	r.usedAsOf = r.usedAsOf || plain.usedAsOf
	return text, plain.usedEnv, nil
}

// templateOf returns the text to record in place of a value that must not be written out:
// the seed of a study, or a secret, of which only the environment variable's name is kept.
func (r *resolver) templateOf(node *yaml.Node, value string, usedEnv bool, at slot) (string, bool) {
	holdsSecretFromEnv := usedEnv && r.secrets.Text(value) != value
	hidden := *r
	hidden.keepEnv = at.secret || holdsSecretFromEnv
	text, _ := hidden.expand(node, 0) // it has just expanded without error

	// What stands beside a reference may be the secret part.
	if at.secret && (!usedEnv || hasLiteralPart(text)) {
		return redact.Mark, true
	}

	// Hide what is written next to the references, but not a reference that stands for a user or a password.
	text = redact.Credentials(text, func(credential string, isPassword bool) bool {
		isForWorkers := r.keepSeed // who need the user's name, and record nothing
		return hidden.keepEnv && hasReference(credential) || isForWorkers && !isPassword
	})
	return text, text != escape(value)
}

func hasReference(text string) bool {
	return slices.ContainsFunc(splitReferences(text), func(p part) bool { return p.isReference })
}

func hasLiteralPart(text string) bool {
	return slices.ContainsFunc(splitReferences(text), func(p part) bool { return !p.isReference })
}

// isCollectionAsText reports whether a reference has brought a list or a mapping as
// text, from --set or the environment, to a place that asks for one.
func isCollectionAsText(node *yaml.Node, text string, schema *jsonschema.Schema) bool {
	if !opensCollection(text) {
		return false
	}
	return soleReference(node) != "" && choose(schema, "array", "object") != nil && TypeName(schema) != anyValue
}

func opensCollection(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{")
}

// parseCollection reads such a text. Nothing in it is a reference, and messages about it point to node.
func (r *resolver) parseCollection(
	node *yaml.Node, text string, schema *jsonschema.Schema, at slot,
) (*yaml.Node, error) {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(escape(strings.TrimSpace(text))), &document); err != nil {
		return nil, r.file.errorAt(node, "%s must be %s, but %s is not valid YAML",
			at.name, TypeName(schema), node.Value)
	}
	relocate(&document, node)

	scratch := &File{Path: r.file.Path, used: map[string]bool{}}
	return scratch.flatten(document.Content[0])
}

// relocate gives a node, and all within it, the line and column of another.
func relocate(node, to *yaml.Node) {
	node.Line, node.Column = to.Line, to.Column
	for _, inner := range node.Content {
		relocate(inner, to)
	}
}

// typed gives a scalar the type that its schema wants.
func (r *resolver) typed(node *yaml.Node, text string, schema *jsonschema.Schema) (string, bool) {
	// Where any type will do, "007" in quotes stays text. A reference is often quoted only because it must be.
	if TypeName(schema) == anyValue && node.Tag == "!!str" && soleReference(node) == "" {
		return quote(r.literal(text)), true
	}

	if form := choose(schema, "number", "integer"); form != nil {
		if value, ok := number(text, form); ok {
			return value, true
		}
	}

	if choose(schema, "boolean") != nil {
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			return "true", true
		case "false", "no", "off":
			return "false", true
		}
	}

	form := choose(schema, "string")
	isAllowed := form != nil && (len(form.Enum) == 0 || slices.Contains(choices(form), text))
	return quote(r.literal(text)), isAllowed
}

// number returns a text as a JSON number, if it is one that the schema allows.
func number(text string, schema *jsonschema.Schema) (string, bool) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "_", "")
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return "", false
	}

	isTooSmall := schema.Minimum != nil && value < *schema.Minimum
	isTooLarge := schema.Maximum != nil && value > *schema.Maximum
	if isTooSmall || isTooLarge {
		return "", false
	}

	// A seed has more digits than a float64 keeps.
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return strconv.FormatInt(whole, 10), true
	}

	if schema.Type == "integer" {
		isWhole := value == math.Trunc(value) && math.Abs(value) <= largestWhole
		return strconv.FormatFloat(value, 'f', 0, 64), isWhole
	}
	return strconv.FormatFloat(value, 'g', -1, 64), true
}

// mismatch is the error for a text that a schema does not take. It gives away nothing of a secret.
func (r *resolver) mismatch(node *yaml.Node, text string, schema *jsonschema.Schema, at slot) error {
	if at.secret {
		return r.file.errorAt(node, "%s must be %s, not the value given", at.name, TypeName(schema))
	}
	shown := strconv.Quote(text[:min(len(text), longestQuoted)])

	// Where a list would do too, one word is more likely a list without its brackets than a mistyped choice.
	takesList := choose(schema, "array") != nil
	if form := choose(schema, "string"); form != nil && len(form.Enum) > 0 && !takesList {
		return r.file.errorAt(node, "%s cannot be %s; %s", at.name, shown, suggest.Hint(text, choices(form)))
	}

	digits, isPercentage := strings.CutSuffix(text, "%")
	if percent, err := strconv.ParseFloat(strings.TrimSpace(digits), 64); err == nil && isPercentage {
		shown += fmt.Sprintf("; write %.10g", percent/100)
	}
	return r.file.errorAt(node, "%s must be %s, not %s", at.name, TypeName(schema), shown)
}
