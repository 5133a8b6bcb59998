package sql

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// The types' numbers, which are the same on every server. A domain has that of the type beneath it.
const (
	boolType        = 16
	textType        = 25
	jsonType        = 114
	float4Type      = 700
	float8Type      = 701
	moneyType       = 790
	charType        = 1042
	dateType        = 1082
	timestampType   = 1114
	timestamptzType = 1184
	numericType     = 1700
	jsonbType       = 3802

	moneyArrayType   = 791
	int2ArrayType    = 1005
	int4ArrayType    = 1007
	int8ArrayType    = 1016
	float4ArrayType  = 1021
	float8ArrayType  = 1022
	numericArrayType = 1231
)

// isText leaves out varchar, which the server compares as text.
func isText(dataType uint32) bool { return dataType == textType || dataType == charType }

// decoder writes a value that is not NULL as a cell. Its error completes "the column X …".
type decoder func(value []byte) (string, error)

func decodeRow(values [][]byte, decoders []decoder, cells []string) error {
	if len(values) != len(cells) {
		return fmt.Errorf("the server sent a row of %d values for %d columns", len(values), len(cells))
	}

	clear(cells)
	for i, value := range values {
		if value == nil {
			continue
		}

		cell, err := decoders[i](value)
		if err != nil {
			return &cellError{i, err.Error()}
		}
		cells[i] = cell
	}
	return nil
}

// decoderOf leaves most types as the server writes them: whole numbers, texts, enums, UUIDs, and bytes in hex.
func (c *column) decoderOf(dataType uint32) decoder {
	write := func(value []byte) string { return string(value) }

	switch dataType {
	case int2ArrayType, int4ArrayType, int8ArrayType, float4ArrayType, float8ArrayType, numericArrayType:
		return c.vector
	case moneyArrayType:
		write = func([]byte) string { return tables.Nested }
	case boolType:
		write = func(value []byte) string { return fmt.Sprint(string(value) == "t") }
	case float4Type, float8Type, numericType:
		write = func(value []byte) string { return string(appendNumber(nil, value)) }
	case dateType, timestampType:
		write = dateCell
	case timestamptzType:
		write = c.instant
	case jsonType, jsonbType:
		write = jsonCell
	}
	return func(value []byte) (string, error) { return write(value), nil }
}

// appendNumber keeps every digit, so that a number is rounded once, by the reader. NaN and Infinity stay words:
// as a blank, one might count as 0.
func appendNumber(cell, number []byte) []byte {
	point := bytes.IndexByte(number, '.')
	if point < 0 || bytes.IndexByte(number, 'e') >= 0 {
		return append(cell, number...)
	}

	number = bytes.TrimSuffix(bytes.TrimRight(number, "0"), []byte("."))
	cell = append(cell, number...)
	if len(number) == point+len(".234") {
		cell = append(cell, '0') // 1.234 could be a thousand and more
	}
	return cell
}

func moneyDecoder(digits int) decoder {
	return func(value []byte) (string, error) {
		var units int64
		if _, err := binary.Decode(value, binary.BigEndian, &units); err != nil {
			return "", fmt.Errorf("has money of %d bytes; cast it to numeric", len(value))
		}
		return fmt.Sprintf("%de%d", units, -digits), nil
	}
}

// dateCell moves an era to the front, where it is no date. At the end it would pass for a time zone.
func dateCell(value []byte) string {
	if date, isAncient := bytes.CutSuffix(value, []byte(" BC")); isAncient {
		return "BC " + string(date)
	}
	return string(value)
}

// instant gives the time on the clocks of the session's zone, without the offset.
func (c *column) instant(value []byte) string {
	cell := dateCell(value)
	clock := strings.IndexByte(cell, ':')
	offset := strings.LastIndexAny(cell, "+-")
	if clock < 0 || offset < clock {
		return cell // it is infinite
	}

	c.zonedInstant = cmp.Or(c.zonedInstant, cell[:offset])
	return cell[:offset]
}

// jsonCell gives a string's text, a number, or an array of numbers as a vector.
func jsonCell(value []byte) string {
	value = bytes.TrimSpace(value)
	compact := bytes.ToLower(bytes.Join(bytes.Fields(value), nil))

	var text string
	switch {
	case json.Unmarshal(value, &text) == nil: // null too
		return text
	case bytes.ContainsAny(compact, `{"`), bytes.Count(compact, []byte("[")) > 1:
		return tables.Nested
	case bytes.HasPrefix(compact, []byte("[")):
		return joinVector(bytes.Trim(compact, "[]"))
	}
	return string(appendNumber(nil, compact))
}

// vector turns {1,NULL,2.5} into [1;NULL;2.5]. An array that does not start at 1 says so: [0:2]={1,2,3}.
func (c *column) vector(value []byte) (string, error) {
	bounds, elements, _ := bytes.Cut(value, []byte("{"))
	elements = bytes.TrimSuffix(elements, []byte("}"))
	if bytes.IndexByte(elements, '{') >= 0 {
		return tables.Nested, nil
	}
	if len(elements) == 0 {
		return "", nil
	}

	if err := c.checkFirstIndex(string(bounds)); err != nil {
		return "", err
	}

	return joinVector(elements), nil
}

// joinVector rewrites numbers that have commas between them.
func joinVector(elements []byte) string {
	cell := append(make([]byte, 0, len(elements)+len(elements)/8+2), '[')
	for element := range bytes.SplitSeq(elements, []byte(",")) {
		cell = append(appendNumber(cell, element), ';')
	}

	cell[len(cell)-1] = ']'
	return string(cell)
}

// checkFirstIndex refuses vectors whose places would not be those of the same scenarios.
func (c *column) checkFirstIndex(bounds string) error {
	first := "1"
	if bounds != "" {
		first, _, _ = strings.Cut(bounds[1:], ":")
	}

	if c.firstIndex != "" && c.firstIndex != first {
		return fmt.Errorf("has an array that starts at index %s, and those above start at %s; "+
			"give all the same bounds", first, c.firstIndex)
	}
	c.firstIndex = first
	return nil
}
