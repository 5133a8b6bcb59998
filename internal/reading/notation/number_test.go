package notation

import (
	"testing"
)

func TestNumbersAsTheyAreWritten(t *testing.T) {
	for _, c := range []struct {
		cell string
		mark byte
		want float64
	}{
		{"5.", '.', 5},
		{"Fr.5", '.', 5},
		{"-,5", ',', -0.5},
		{"12,34,567.5", '.', 1234567.5},
		{"(1 234,5 €)", ',', -1234.5},
		{"1.234e3", '.', 1234},
		{"2.5e1%", '.', 0.25},
		{"0.07%", '.', 0.0007},
		{"'12", '.', 12},
	} {
		n, ok := ParseNumber(c.cell)
		if got, fits := n.Value(c.mark); !ok || !fits || got != c.want {
			t.Errorf("%q is %v (%v, %v), want %v", c.cell, got, ok, fits, c.want)
		}
	}

	for _, cell := range []string{"-(5)", "5%%", "$5€", "1,23,4", "1e", "0x10", "-"} {
		if IsNumber(cell) {
			t.Errorf("%q passes for a number", cell)
		}
	}
}

func TestAMantissaIsNeverGrouped(t *testing.T) {
	if n, _ := ParseNumber("1,234e3"); n.Readings != Comma {
		t.Errorf("it can be read under the marks %b", n.Readings)
	}
}

func TestStoredNumbersAreWrittenBeyondDoubt(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 1.234: "1.2340", -12.5: "-12.5", 1e-7: "1e-07", 2e15: "2e+15"} {
		if got := Format(value, 64); got != want {
			t.Errorf("%v is written %q, want %q", value, got, want)
		}
	}
}
