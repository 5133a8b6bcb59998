package config

import (
	"encoding/json"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
)

func TestTheEditorSchemaKnowsEachPluginsOptions(t *testing.T) {
	schema, err := EditorSchema(map[string]map[string]*jsonschema.Schema{
		"source":  {"csv": anyPlugin},
		"measure": {"es": object("", []string{"alpha"}, properties{"alpha": {Type: "number"}})},
	}).Resolve(nil)
	must(t, err)

	for measure, isValid := range map[string]bool{
		`{"plugin":"es","with":{"alpha":0.1}}`:          true,
		`{"plugin":"es","with":{"alpha":"${level}"}}`:   true,
		`{"plugin":"es","with":{"alpha":"high"}}`:       false,
		`{"plugin":"es","with":{"alpha":1,"path":"a"}}`: false,
		`{"plugin":"es"}`:  false,
		`{"plugin":"csv"}`: false,

		`{"sum":{"a":1,"b":"${weight}"},"scenarios":{"window":5}}`: true,
		`{"plugin":"es","with":{"alpha":0.1},"sum":{"a":1}}`:       false,
		`{"sum":{"a":1},"scenarios":{"decay":0.9}}`:                false,
		`{"sum":{"a":"much"}}`:                                     false,
		`{"sum":{}}`:                                               false,
		`{"id":"neither"}`:                                         false,
	} {
		var file any
		text := `{"version":1,"name":"n","sources":[{"plugin":"csv"}],"measures":[` + measure + `]}`
		must(t, json.Unmarshal([]byte(text), &file))

		if err := schema.Validate(file); (err == nil) != isValid {
			t.Errorf("%s: got %v, want it valid: %v", measure, err, isValid)
		}
	}
}
