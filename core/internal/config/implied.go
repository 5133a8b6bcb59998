package config

import "gopkg.in/yaml.v3"

// ImpliedRule returns an allocator with its default options, which a command needs and the file need not have.
func (p *Pipeline) ImpliedRule(plugin string) *Step {
	node := &yaml.Node{Kind: yaml.MappingNode, Line: 1, Column: 1}
	return &Step{ID: plugin, Plugin: plugin, Kind: "allocator", pipeline: p, node: node}
}
