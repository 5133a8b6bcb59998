package sql

import (
	"encoding/binary"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

func TestValuesBecomeCells(t *testing.T) {
	for _, test := range []struct {
		dataType    uint32
		value, want string
	}{
		{numericType, "1.234", "1.2340"},
		{numericType, "100.000", "100"},
		{numericType, "9007199254740993", "9007199254740993"},
		{float8Type, "1.5e+300", "1.5e+300"},
		{float8Type, "NaN", "NaN"},
		{boolType, "f", "false"},
		{timestampType, "2024-06-28 00:00:00 BC", "BC 2024-06-28 00:00:00"},
		{timestamptzType, "2024-06-28 23:30:00.5-05", "2024-06-28 23:30:00.5"},
		{timestamptzType, "1880-01-02 05:53:28+05:53:28", "1880-01-02 05:53:28"},
		{timestamptzType, "-infinity", "-infinity"},
		{jsonbType, `"r\u00e9"`, "ré"},
		{jsonbType, "null", ""},
		{jsonbType, "1.234", "1.2340"},
		{jsonType, "[1.234, null,\n1.50E10]", "[1.2340;null;1.50e10]"},
		{jsonType, "[[1], [2]]", tables.Nested},
		{jsonType, ` {"a": 1}`, tables.Nested},
		{numericArrayType, "{1.234,NULL,-2.50}", "[1.2340;NULL;-2.5]"},
		{int4ArrayType, "[0:1]={1,234}", "[1;234]"},
		{int4ArrayType, "{{1,2},{3,4}}", tables.Nested},
		{int4ArrayType, "{}", ""},
	} {
		if got, err := (&column{}).decoderOf(test.dataType)([]byte(test.value)); got != test.want || err != nil {
			t.Errorf("%s is %q (%v), want %q", test.value, got, err, test.want)
		}
	}
}

func TestMoneyHasTheFractionOfItsCurrency(t *testing.T) {
	stored, _ := binary.Append(nil, binary.BigEndian, int64(-1234))
	for digits, want := range map[int]float64{0: -1234, 2: -12.34, 3: -1.234} {
		cell, _ := moneyDecoder(digits)(stored)
		if got, _ := strconv.ParseFloat(cell, 64); got != want {
			t.Errorf("with %d digits it is %s, want %v", digits, cell, want)
		}
	}
}

func TestANumberKeepsItsValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?\d{1,20}(\.\d{1,5}0{0,3})?(e[+-]\d0)?`).Draw(t, "number")
		want, _ := strconv.ParseFloat(text, 64)

		cell := string(appendNumber(nil, []byte(text)))
		if got, err := strconv.ParseFloat(cell, 64); got != want || err != nil {
			t.Fatalf("it is written as %s", cell)
		}
	})
}
