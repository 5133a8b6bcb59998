package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

const (
	// A longer value, or one of several lines, is inline data.
	longestShown = 200
	// A list or mapping whose texts add up to more than this gets a line for each entry.
	longestInFlow = 60
)

// Pinned is a step's options, with what its plugin detected written into them.
type Pinned struct {
	With    json.RawMessage `json:"with"`
	YAML    string          `json:"yaml"`    // the same, as the key with of a pipeline file
	Omitted []string        `json:"omitted"` // the options that are secret or hold inline data
}

// Pin lays the pins of a source's readings over its options. References stay as the user wrote them.
func (s *Step) Pin(pins []json.RawMessage) (*Pinned, error) {
	with := &yaml.Node{Kind: yaml.MappingNode}
	pinned := &Pinned{Omitted: []string{}}
	resolved := nodeOf(s.With)
	written := s.resolver().follow(cmp.Or(child(s.node, "with"), with))
	if written.Kind != yaml.MappingNode {
		written = resolved // they all came as one text, from --set or the environment
	}

	for key, value := range entries(written) {
		switch {
		case isNull(value):
		case s.mustOmit(key.Value, value):
			pinned.Omitted = append(pinned.Omitted, key.Value)
		default:
			with.Content = append(with.Content, copyOf(key), copyOf(value))
		}
	}

	for _, pin := range pins {
		for key, value := range entries(nodeOf(pin)) {
			if !slices.Contains(pinned.Omitted, key.Value) {
				overlay(with, key, value, child(resolved, key.Value))
			}
		}
	}

	text, err := yamlOf(with)
	if err != nil {
		return nil, fmt.Errorf("writing the options of %s: %w", s, err)
	}

	pinned.YAML = s.pipeline.secrets.Text(text)
	pinned.With = json.RawMessage(s.pipeline.secrets.JSON(jsonOf(with)))
	return pinned, nil
}

// yamlOf writes options under the key with, each on a line of its own.
func yamlOf(with *yaml.Node) (string, error) {
	style(with)
	with.Style = 0

	// A query keeps its lines.
	for _, value := range entries(with) {
		joined := strings.ReplaceAll(value.Value, "\n", " ")
		if joined != value.Value && phrase.Line(joined) == joined {
			value.Style = yaml.LiteralStyle
		}
	}

	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := encoder.Encode(map[string]*yaml.Node{"with": with})
	return text.String(), err
}

// mustOmit reports whether an option, as it is written, holds a secret or inline data.
func (s *Step) mustOmit(option string, node *yaml.Node) bool {
	if soleReference(node) != "" {
		return false
	}

	schema := &jsonschema.Schema{}
	if s.schema != nil {
		schema = cmp.Or(s.schema.Properties[option], schema)
	}

	isLong := len(node.Value) > longestShown || strings.Contains(node.Value, "\n")
	isData := isLong && schema.Format != sqlFormat
	holdsSecret := s.pipeline.secrets.Text(node.Value) != node.Value
	return schema.WriteOnly || isData || holdsSecret ||
		slices.ContainsFunc(node.Content, func(inner *yaml.Node) bool { return s.mustOmit(option, inner) })
}

// overlay sets one option. A list or a mapping, such as ignore or rename, gains the pin's entries.
func overlay(with, key, pin, resolved *yaml.Node) {
	own := child(with, key.Value)
	switch {
	case strings.Contains(jsonOf(pin), redact.Mark):
		// Pasted, the mark would be taken for the value.
	case own == nil:
		with.Content = append(with.Content, key, pin)
	case resolved != nil && jsonOf(resolved) == jsonOf(pin):
		// The option says so already, perhaps through a reference that is worth keeping.
	case pin.Kind == yaml.ScalarNode:
		*own = *pin
	default:
		// A reference to a whole list cannot be added to, so what it stands for takes its place.
		if own.Kind != pin.Kind && resolved != nil {
			*own = *resolved
		}
		merge(own, pin)
	}
}

func merge(own, pin *yaml.Node) {
	switch {
	case own.Kind != pin.Kind:
		*own = *pin
	case pin.Kind == yaml.SequenceNode:
		for _, item := range pin.Content {
			if !slices.ContainsFunc(own.Content, func(known *yaml.Node) bool { return known.Value == item.Value }) {
				own.Content = append(own.Content, item)
			}
		}
	default:
		for key, value := range entries(pin) {
			overlay(own, key, value, nil)
		}
	}
}

// nodeOf turns JSON into YAML in which no text is a reference. It returns nil for what is not JSON.
func nodeOf(data json.RawMessage) *yaml.Node {
	if !json.Valid(data) {
		return nil
	}

	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return nextNode(decoder, false)
}

func nextNode(decoder *json.Decoder, isKey bool) *yaml.Node {
	token, _ := decoder.Token() // the text is valid
	switch token := token.(type) {
	case string:
		if isKey {
			return textNode(token) // keys take no references
		}
		return textNode(escape(token))
	case json.Delim:
		node := &yaml.Node{Kind: yaml.SequenceNode}
		if token == '{' {
			node.Kind = yaml.MappingNode
		}
		for decoder.More() {
			keyIsNext := node.Kind == yaml.MappingNode && len(node.Content)%2 == 0
			node.Content = append(node.Content, nextNode(decoder, keyIsNext))
		}
		_, _ = decoder.Token() // the closing bracket
		return node
	case nil:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	default:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(token)}
	}
}

// copyOf returns a node without its comments, anchors and style.
func copyOf(node *yaml.Node) *yaml.Node {
	copied := &yaml.Node{Kind: node.Kind, Tag: node.Tag, Value: node.Value}
	for _, inner := range node.Content {
		copied.Content = append(copied.Content, copyOf(inner))
	}
	return copied
}

// style puts short collections on one line, and returns about how long that line would be.
func style(node *yaml.Node) (length int) {
	if node.Kind == yaml.ScalarNode {
		// Between double quotes, the escapes that make a text safe for a terminal still mean the same.
		// A bare mark is hard to see, and a bare << would merge.
		isMark := strings.Trim(node.Value, ".,;<") == ""
		if isMark || phrase.Line(node.Value) != node.Value {
			node.Style = yaml.DoubleQuotedStyle
		}
		return len(node.Value) + len(", ")
	}

	for _, inner := range node.Content {
		length += style(inner)
	}
	if length <= longestInFlow {
		node.Style = yaml.FlowStyle
	}
	return length
}

func jsonOf(node *yaml.Node) string {
	var members []string
	switch node.Kind {
	case yaml.MappingNode:
		for key, value := range entries(node) {
			members = append(members, quote(key.Value)+":"+jsonOf(value))
		}
		return "{" + strings.Join(members, ",") + "}"
	case yaml.SequenceNode:
		for _, item := range node.Content {
			members = append(members, jsonOf(item))
		}
		return "[" + strings.Join(members, ",") + "]"
	}

	if node.ShortTag() != "!!str" && json.Valid([]byte(node.Value)) {
		return node.Value
	}
	return quote(node.Value)
}
