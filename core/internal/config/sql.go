package config

import "gopkg.in/yaml.v3"

// sqlFormat marks, in a plugin's schema, an option that a database will run.
const sqlFormat = "sql"

// refuseSplicing keeps values from becoming part of a statement. One reference may stand for the whole of it.
func (r *resolver) refuseSplicing(node *yaml.Node, at slot) error {
	if soleReference(node) != "" {
		return nil
	}

	const refusal = "${%s} cannot stand inside %s, since no value is written into SQL; "
	for _, part := range splitReferences(node.Value) {
		switch {
		case !part.isReference || part.unclosed:
		case part.text == "as_of":
			return r.file.errorAt(node, refusal+"write :as_of, without quotes", part.text, at.name)
		default:
			return r.file.errorAt(node, refusal+`write :value, without quotes, and add parameters: {value: "${%[1]s}"}`,
				part.text, at.name)
		}
	}
	return nil
}
