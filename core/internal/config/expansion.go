package config

import (
	"fmt"
	"os"
	"strings"

	"gopkg.in/yaml.v3"
)

// A few lines of aliases or references can stand for billions of values. So what they stand for
// is added up first, each anchor and variable once, and only then written out.
const (
	maxValues        = 4_000_000
	maxExpandedBytes = 64 << 20
)

// extent is the size of a value when it is written out. A reference counts as a value too, since
// it takes time even if it is empty.
type extent struct{ values, bytes int }

func extentOfText(text string) extent {
	return extent{values: 1 + strings.Count(text, "${"), bytes: len(text)}
}

// add returns the limit that the sum has passed, or "".
func (e *extent) add(more extent) string {
	e.values += more.values
	e.bytes += more.bytes

	switch {
	case e.values > maxValues:
		return fmt.Sprintf("%d values", maxValues)
	case e.bytes > maxExpandedBytes:
		return fmt.Sprintf("%d MiB", maxExpandedBytes>>20)
	}
	return ""
}

// addContent adds to a total all that a node holds, and stops where that passes a limit.
func (f *File) addContent(total extent, node *yaml.Node, measure func(*yaml.Node) (extent, error)) (extent, error) {
	for _, inner := range node.Content {
		size, err := measure(inner)
		if err != nil {
			return total, err
		}
		if limit := total.add(size); limit != "" {
			return total, f.expandsTooFar(inner, limit)
		}
	}
	return total, nil
}

func (f *File) expandsTooFar(at *yaml.Node, limit string) error {
	return f.errorAt(at, "with its aliases and references written out, the file passes the limit of %s here; "+
		"repeat less, or move the data to a file that a source reads", limit)
}

// aliasMeter measures YAML as it is parsed.
type aliasMeter struct {
	file    *File
	anchors map[*yaml.Node]extent // those that are complete
}

func (f *File) measureAliases(node *yaml.Node) (extent, error) {
	meter := aliasMeter{file: f, anchors: map[*yaml.Node]extent{}}
	return meter.measure(node)
}

func (m aliasMeter) measure(node *yaml.Node) (extent, error) {
	if node.Kind == yaml.AliasNode {
		// An anchor stands before its aliases, so one that is not complete is around this one.
		size, isComplete := m.anchors[node.Alias]
		if !isComplete {
			return size, m.file.errorAt(node, "the alias *%s stands inside its own anchor; remove it", node.Value)
		}
		return size, nil
	}

	total, err := m.file.addContent(extentOfText(node.Value), node, m.measure)
	if err == nil && node.Anchor != "" {
		m.anchors[node] = total
	}
	return total, err
}

// referenceMeter measures a file whose aliases are expanded.
type referenceMeter struct {
	file  *File
	set   map[string]string
	known map[string]extent
	open  map[string]bool // the variables that are being measured
}

// checkExpansion refuses references that loop or stand for too much. A variable counts only where it is used.
func (f *File) checkExpansion(set map[string]string) error {
	meter := referenceMeter{file: f, set: set, known: map[string]extent{}, open: map[string]bool{}}

	used := &yaml.Node{Kind: yaml.SequenceNode}
	for key, value := range entries(f.root) {
		if key.Value != "vars" {
			used.Content = append(used.Content, value)
		}
	}

	_, err := meter.measure(used)
	return err
}

func (m referenceMeter) measure(node *yaml.Node) (extent, error) {
	total := extent{values: 1, bytes: len(node.Value)}
	for _, part := range splitReferences(node.Value) {
		if !part.isReference || part.unclosed {
			continue
		}

		size, err := m.reference(node, part.text)
		if err != nil {
			return total, err
		}
		if limit := total.add(size); limit != "" {
			return total, m.file.expandsTooFar(node, limit)
		}
	}

	return m.file.addContent(total, node, m.measure)
}

// reference measures ${name}. One that is not set is reported when it is resolved.
func (m referenceMeter) reference(at *yaml.Node, name string) (size extent, err error) {
	if known, ok := m.known[name]; ok {
		return known, nil
	}

	text, isSet := m.set[name]
	if variable, fromEnv := strings.CutPrefix(name, envPrefix); fromEnv {
		text = os.Getenv(variable)
	}

	value := m.file.vars[name]
	switch {
	case isSet || value == nil:
		size, err = m.outsideText(at, text)
	case m.open[name]:
		err = m.file.errorAt(at, "the variable %s refers to itself; give it a value of its own", name)
	case len(m.open) == maxDepth:
		err = m.file.chainTooLong(at, name, maxDepth)
	default:
		m.open[name] = true
		size, err = m.measure(value)
		delete(m.open, name)
	}

	m.known[name] = size
	return size, err
}

// outsideText measures a value from --set or the environment, which may be a list or a mapping with aliases.
func (m referenceMeter) outsideText(at *yaml.Node, text string) (extent, error) {
	var document yaml.Node
	isCollection := opensCollection(text) && yaml.Unmarshal([]byte(text), &document) == nil
	if !isCollection {
		return extent{values: 1, bytes: len(text)}, nil
	}

	relocate(&document, at)
	size, err := m.file.measureAliases(&document)
	size.bytes = max(size.bytes, len(text))
	return size, err
}

func (f *File) chainTooLong(at *yaml.Node, name string, limit int) error {
	return f.errorAt(at, "the variable %s is reached through a chain of variables past the limit of %d; shorten it",
		name, limit)
}
