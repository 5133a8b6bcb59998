// Package jsontext writes JSON in which <, > and & stay as they are.
package jsontext

import (
	"bytes"
	"encoding/json"
	"io"
)

// Print writes a value as the commands print it: indented, and with a line break at its end.
func Print[Value any](to io.Writer, value Value) error {
	encoder := json.NewEncoder(to)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// Compact returns a value on one line.
func Compact[Value any](value Value) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSuffix(text.Bytes(), []byte("\n")), err
}
