package ooxml

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestColumnName(t *testing.T) {
	for column, want := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 702: "AAA", 16383: "XFD"} {
		if got := ColumnName(column); got != want {
			t.Errorf("column %d is %s, want %s", column, got, want)
		}
	}
}

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"fx_x_1\t\n":    "fx_x_1\t\n",
		"_x0041":        "_x0041",
		"_x0041_":       "_x005F_x0041_",
		"_x41_":         "_x005F_x41_",
		"_x0041_x0042_": "_x005F_x0041_x005F_x0042_",
		"_x0041\r":      "_x005F_x0041_x000D_",
		"\x00\uffff":    "_x0000__xFFFF_",
	} {
		if got := Escape(text); got != want {
			t.Errorf("%q is written %q, want %q", text, got, want)
		}
	}
}

func TestUnescapeReversesEscape(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"_", "x", "_x", "0041", "005F", "D83D", "\r", "\x01", "株", "😀"})
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOf(pieces).Draw(t, "pieces"), "")
		if got := Unescape(Escape(text)); got != text {
			t.Fatalf("%q comes back as %q", text, got)
		}
	})
}
