package notation

import (
	"testing"
	"time"
)

func TestDatesAsTheyAreWritten(t *testing.T) {
	for _, c := range []struct {
		cell, pattern string
		want          string // empty if it is no date
	}{
		{"20240628 16:00:00", "", "2024-06-28"},
		{"2024-06-28T23:30:00+09:00[Asia/Tokyo]", "", "2024-06-28"},
		{"2024 Jun 28", "", "2024-06-28"},
		{"2024M02", "", "2024-02-29"},
		{"2024-Q3", "", "2024-09-30"},
		{"Feb-23", "", "2023-02-28"},
		{"01/02/68", "DD/MM/YY", "2068-02-01"},
		{"01/02/69", "%m/%d/%y", "1969-01-02"},
		{"2023", "YYYY", "2023-12-31"},
		{"022024", "MMYYYY", "2024-02-29"},
		{"28062024", "DDMMYYYY", "2024-06-28"},
		{"20240628", "DD/MM/YYYY", "2024-06-28"},
		{"45471", "", "2024-06-28"},
		{"2023", "", ""},
		{"250001", "", ""},
		{"2024Q5", "", ""},
		{"24-Jan", "", ""},
		{"31/31/2024", "", ""},
		{"2023-02-29", "", ""},
		{"1.12,24", "", ""},
	} {
		written, ok := ParseDate(c.cell)
		if !ok {
			written, ok = NumericDate(c.cell, c.pattern)
		}

		got := ""
		if date, valid := written.As(OrderOf(c.pattern)); ok && valid {
			got = date.Format(time.DateOnly)
		}
		if got != c.want {
			t.Errorf("%q under %q is %q, want %q", c.cell, c.pattern, got, c.want)
		}
	}
}
