package sdk

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// Numbers is an option that takes one number or a list of them.
type Numbers []float64

// JSONSchema describes both forms.
func (Numbers) JSONSchema() string {
	return `{"anyOf": [{"type": "number"}, {"type": "array", "items": {"type": "number"}, "minItems": 1}]}`
}

// UnmarshalJSON accepts both forms.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	var one float64
	if json.Unmarshal(data, &one) == nil && string(data) != "null" {
		*n = Numbers{one}
		return nil
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

func decodeOptions[Options any](defaults Options, text string) (Options, error) {
	options := defaults
	detach(reflect.ValueOf(&options).Elem())
	if text != "" {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&options); err != nil {
			return options, BadInput("invalid options: %v", err)
		}
	}
	if checked, ok := any(&options).(interface{ Validate() error }); ok {
		if err := checked.Validate(); err != nil {
			if _, isInput := errors.AsType[*InputError](err); !isInput {
				err = BadInput("%v", err)
			}
			return options, err
		}
	}
	return options, nil
}

// detach replaces what v points to by copies, because decoding would otherwise
// write one step's options into the defaults that all steps share.
func detach(v reflect.Value) {
	if !v.CanSet() && v.Kind() != reflect.Struct || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.Anonymous || optionName(field) != "" {
				detach(v.Field(i))
			}
		}
	case reflect.Pointer:
		clone := reflect.New(v.Type().Elem())
		clone.Elem().Set(v.Elem())
		detach(clone.Elem())
		v.Set(clone)
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			detach(v.Index(i))
		}
	case reflect.Map:
		clone := reflect.MakeMap(v.Type())
		for key, value := range v.Seq2() {
			clone.SetMapIndex(key, value)
		}
		v.Set(clone)
	default:
	}
}

func optionName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	if name == "-" || !field.IsExported() {
		return ""
	}
	return name
}

func optionsSchema[Options any](defaults Options) (string, error) {
	schema, err := schemaOf(reflect.ValueOf(defaults))
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(schema)
	return string(text), err
}

func schemaOf(v reflect.Value) (*jsonschema.Schema, error) {
	t, schema := v.Type(), &jsonschema.Schema{}
	if own, ok := reflect.New(t).Interface().(interface{ JSONSchema() string }); ok {
		return schema, json.Unmarshal([]byte(own.JSONSchema()), schema)
	}
	var err error
	switch {
	case t.Kind() == reflect.Pointer && v.IsNil():
		return schemaOf(reflect.Zero(t.Elem()))
	case t.Kind() == reflect.Pointer:
		return schemaOf(v.Elem())
	case t.Kind() == reflect.String:
		schema.Type = "string"
	case t.Kind() == reflect.Bool:
		schema.Type = "boolean"
	case v.CanInt() || v.CanUint():
		schema.Type = "integer"
	case v.CanFloat():
		schema.Type = "number"
	case t.Kind() == reflect.Slice:
		schema.Type = "array"
		schema.Items, err = schemaOf(reflect.Zero(t.Elem()))
	case t.Kind() == reflect.Map && t.Key().Kind() == reflect.String:
		schema.Type = "object"
		schema.AdditionalProperties, err = schemaOf(reflect.Zero(t.Elem()))
	case t.Kind() == reflect.Struct:
		schema.Type, schema.Properties = "object", map[string]*jsonschema.Schema{}
		schema.AdditionalProperties = &jsonschema.Schema{Not: &jsonschema.Schema{}}
		err = addFields(schema, v)
	default:
		err = fmt.Errorf("an option cannot have the type %s", t)
	}
	return schema, err
}

func addFields(schema *jsonschema.Schema, v reflect.Value) error {
	for i := range v.NumField() {
		field := v.Type().Field(i)
		name := optionName(field)
		if name == "" {
			if field.Anonymous && field.Type.Kind() == reflect.Struct {
				if err := addFields(schema, v.Field(i)); err != nil {
					return err
				}
			}
			continue
		}
		property, err := fieldSchema(field.Tag, v.Field(i))
		if err != nil {
			return fmt.Errorf("option %s: %w", name, err)
		}
		schema.Properties[name] = property
		schema.PropertyOrder = append(schema.PropertyOrder, name)
		if field.Tag.Get("required") == "true" {
			schema.Required = append(schema.Required, name)
		}
	}
	return nil
}

func fieldSchema(tag reflect.StructTag, v reflect.Value) (*jsonschema.Schema, error) {
	schema, err := schemaOf(v)
	if err != nil {
		return nil, err
	}
	schema.Description, schema.WriteOnly = tag.Get("doc"), tag.Get("secret") == "true"
	if choices := tag.Get("enum"); choices != "" {
		for choice := range strings.SplitSeq(choices, ",") {
			schema.Enum = append(schema.Enum, choice)
		}
	}
	for key, bound := range map[string]**float64{"min": &schema.Minimum, "max": &schema.Maximum} {
		if text := tag.Get(key); text != "" {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return nil, fmt.Errorf("tag %s: %w", key, err)
			}
			*bound = &value
		}
	}
	if (!v.IsZero() || v.Kind() == reflect.Bool) && !schema.WriteOnly {
		schema.Default, err = json.Marshal(v.Interface())
	}
	return schema, err
}
