package config

import (
	"maps"
	"slices"
	"sync"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// resolvedLater marks the parts of the file that the first pass leaves alone.
const resolvedLater = "resolved later"

// Kinds lists the kinds of plugin in the order that data flows through them.
var Kinds = []string{"source", "measure", "allocator", "sink"}

type properties = map[string]*jsonschema.Schema

// object returns the schema of a mapping that takes no keys but its members'.
func object(description string, required []string, members properties) *jsonschema.Schema {
	return &jsonschema.Schema{
		Type:                 "object",
		Description:          description,
		Required:             required,
		Properties:           members,
		AdditionalProperties: &jsonschema.Schema{Not: &jsonschema.Schema{}},
	}
}

func text(description string, choices ...any) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "string", Description: description, Enum: choices}
}

func list(description string, items *jsonschema.Schema, fewest int) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "array", Description: description, Items: items, MinItems: &fewest}
}

func whole(description string, least, most float64) *jsonschema.Schema {
	return &jsonschema.Schema{Type: "integer", Description: description, Minimum: &least, Maximum: &most}
}

const pluginDescription = `The plugin's name; "pipeline plugin list" shows them.`

func stepSchema(kind string) *jsonschema.Schema {
	step := object("", []string{"plugin"}, properties{
		"plugin": text(pluginDescription),
		"id":     text("The step's name in results and messages. Default: the plugin's name."),
		"with":   {Type: "object", Description: "The plugin's options.", Comment: resolvedLater},
		"timeout": {
			Description: "The time that the step may take in one run: 30s, 5m, or a number of seconds.",
			AnyOf:       []*jsonschema.Schema{text(""), {Type: "number"}},
		},
		"retries": whole("How often to try again after a crash, a timeout or an outage.", 0, 100),
		"env":     envSchema(),
	})

	if kind == "allocator" {
		step.Properties["measures"] = list("The ids of the measures to allocate. Default: all.", text(""), 1)
	}
	if kind == "measure" {
		step.Required = nil // a sum has no plugin
		step.Properties["scenarios"] = ownScenariosSchema()
		step.Properties["sum"] = &jsonschema.Schema{
			Type:                 "object",
			Description:          "In place of plugin: the ids of other measures, each with its weight.",
			AdditionalProperties: &jsonschema.Schema{Type: "number"},
		}
	}
	return step
}

func ownScenariosSchema() *jsonschema.Schema {
	return object("Those of the pipeline's scenarios that this measure sees. Default: all.", nil, properties{
		"window": whole("The last N scenarios.", 1, 1<<28),
		"from":   text("The first date of a fixed period, YYYY-MM-DD. Its moves are never scaled."),
		"to":     text("The last date of a fixed period, YYYY-MM-DD."),
	})
}

func envSchema() *jsonschema.Schema {
	return &jsonschema.Schema{
		Description: "The environment variables that the plugin gets: a list of names, or names with values.",
		AnyOf:       []*jsonschema.Schema{list("", text(""), 0), {Type: "object", AdditionalProperties: text("")}},
		WriteOnly:   true,
		Comment:     resolvedLater,
	}
}

var sharedFileSchema = sync.OnceValue(fileSchema)

func fileSchema() *jsonschema.Schema {
	return object("A riskpipe pipeline.", []string{"version", "name", "sources", "measures"}, properties{
		"version": {Type: "integer", Description: "The version of the file format, which is 1."},
		"name":    text("Identifies the pipeline in the audit trail."),
		"vars":    {Type: "object", Description: "Defaults for ${name}; --set overrides them.", Comment: resolvedLater},

		"sources":    list("Where the data comes from.", stepSchema("source"), 1),
		"measures":   list("How much capital a set of players needs.", stepSchema("measure"), 1),
		"allocators": list("How the firm's capital is divided.", stepSchema("allocator"), 0),
		"sinks":      list("Where the result goes.", stepSchema("sink"), 0),

		"scenarios": scenariosSchema(),
		"groups": {
			Type:                 "object",
			Description:          "Named sets of players and of other groups, for subtotals and the Owen value.",
			AdditionalProperties: list("", text(""), 1),
		},
		"level": whole("Makes the nodes this many steps below the firm the players. Default: the leaves.",
			1, limits.Level),

		"diagnostics": text("Which checks of the game to compute. Default: auto.", "auto", "full", "off"),
		"warnings":    warningsSchema(),
		"limits":      list("Caps whose breach ends the run with exit code 4.", limitSchema(), 0),
	})
}

func scenariosSchema() *jsonschema.Schema {
	return object("How histories become scenarios.", nil, properties{
		"window":  whole("The last N scenarios on or before the as-of date. Default: all.", 1, 1<<28),
		"from":    text("The first date of a fixed period, YYYY-MM-DD."),
		"to":      text("The last date of a fixed period, YYYY-MM-DD."),
		"horizon": whole("Overlapping returns over this many observations. Default: 1.", 1, 100_000),
		"missing": text("What to do on a date when a held instrument has no value. Default: drop.",
			"drop", "carry", "fail"),
		"decay": {
			Type:        "number",
			Description: "The k-th newest scenario has a probability proportional to decay^k.",
		},
		"volatility_decay": {
			Type:        "number",
			Description: "Scales past moves to today's volatility, which is estimated with this decay, such as 0.94.",
		},
		"max_age":  whole("How many days older than the as-of date the data may be. Default: 7.", 0, 1_000_000),
		"currency": text("The reporting currency."),
	})
}

func limitSchema() *jsonschema.Schema {
	return object("", []string{"measure", "max"}, properties{
		"measure":    text("A measure's id."),
		"allocator":  text("An allocator's id."),
		"player":     text("A player or a group."),
		"max":        {Type: "number", Description: "The most capital allowed."},
		"standalone": {Type: "boolean", Description: "Caps what a player or a group would need alone."},
	})
}

// EditorSchema returns the JSON Schema of a pipeline file, given the options of the
// installed plugins by kind and name.
func EditorSchema(options map[string]map[string]*jsonschema.Schema) *jsonschema.Schema {
	file := fileSchema()
	file.Schema = "https://json-schema.org/draft/2020-12/schema"
	file.Title = "riskpipe pipeline"
	file.Properties["version"].Enum = []any{1}

	for _, kind := range Kinds {
		step := file.Properties[kind+"s"].Items
		plugin := step.Properties["plugin"]
		for _, name := range slices.Sorted(maps.Keys(options[kind])) {
			plugin.Enum = append(plugin.Enum, name)
			step.AllOf = append(step.AllOf, optionsRule(name, options[kind][name]))
		}
	}

	measure := file.Properties["measures"].Items
	measure.OneOf = []*jsonschema.Schema{{Required: []string{"plugin"}}, {Required: []string{"sum"}}}
	sum := measure.Properties["sum"]
	sum.MinProperties = new(1)
	sum.AdditionalProperties = orReference(sum.AdditionalProperties)

	allowReferences(file)
	return file
}

// optionsRule says that a step which names this plugin takes these options.
func optionsRule(plugin string, options *jsonschema.Schema) *jsonschema.Schema {
	isPlugin := &jsonschema.Schema{
		Required:   []string{"plugin"},
		Properties: properties{"plugin": {Enum: []any{plugin}}},
	}

	hasOptions := &jsonschema.Schema{Properties: properties{"with": options.CloneSchemas()}}
	if len(options.Required) > 0 {
		hasOptions.Required = []string{"with"}
	}
	return &jsonschema.Schema{If: isPlugin, Then: hasOptions}
}

// allowReferences lets "${name}" stand for any value that is not free text already.
func allowReferences(schema *jsonschema.Schema) {
	schema.Comment = "" // resolvedLater means nothing to an editor

	for _, rule := range schema.AllOf {
		allowReferences(rule.Then)
	}
	for name, property := range schema.Properties {
		schema.Properties[name] = orReference(property)
	}
	if schema.Items != nil {
		schema.Items = orReference(schema.Items)
	}
}

func orReference(schema *jsonschema.Schema) *jsonschema.Schema {
	allowReferences(schema)
	if schema.Type == "string" && len(schema.Enum) == 0 {
		return schema
	}

	reference := &jsonschema.Schema{Type: "string", Pattern: `\$\{[^}]+\}`}
	return &jsonschema.Schema{Description: schema.Description, AnyOf: []*jsonschema.Schema{schema, reference}}
}
