package spreadsheet

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"
)

func must[Value any](value Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return value
}

func fileOf(cells ...Cell) []byte {
	return must(Write([]*Sheet{{Name: "a", Rows: []Row{{Cells: cells}}}}))
}

func open(file []byte) *excelize.File { return must(excelize.OpenReader(bytes.NewReader(file))) }

var awkwardText = rapid.Custom(func(t *rapid.T) string {
	pieces := rapid.SampledFrom([]string{
		"_", "_x", "0041", "=", "'", " ", "\r", "\n", "\x00", "\uffff", "<", "&amp;", `"`, "[", "/", "A", "a", "株", "😀",
		"History", strings.Repeat("n", 29),
	})
	return strings.Join(rapid.SliceOfN(pieces, 1, 8).Draw(t, "pieces"), "")
})

func TestCellsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := awkwardText.Draw(t, "text")
		number := rapid.Float64Range(-1e300, 1e300).Draw(t, "number")
		file := fileOf(Text(text, Style{}), Cell{}, Number(number, "0", Style{}))

		theirs := must(open(file).GetRows("a", excelize.Options{RawCellValue: true}))[0]
		ours := must(Read(string(file), "a", 3))[0]
		for _, cells := range [][]string{theirs, ours} {
			if cells[0] != text || cells[1] != "" || must(strconv.ParseFloat(cells[2], 64)) != number {
				t.Fatalf("got %q", cells)
			}
		}
	})
}

func TestNamesOfSheetsAreAllowedAndDistinct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var names Names
		var sheets []*Sheet
		for _, wanted := range rapid.SliceOfN(awkwardText, 1, 6).Draw(t, "names") {
			for range 2 {
				sheets = append(sheets, &Sheet{Name: names.Take(wanted), FrozenRows: 1})
			}
		}

		listed := open(must(Write(sheets))).GetSheetList()
		seen := map[string]bool{"history": true}
		for at, name := range listed {
			isUnfit := strings.ContainsAny(name, `[]:*?/\`) || name != strings.Trim(name, "'")
			isTooLong := len(utf16.Encode([]rune(name))) > 31
			if isUnfit || isTooLong || name != sheets[at].Name || seen[strings.ToLower(name)] {
				t.Fatalf("%q among %q", name, listed)
			}
			seen[strings.ToLower(name)] = true
		}
	})
}

func TestLongTextIsCutAndNotReadBack(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{strings.Repeat("a", 32767), strings.Repeat("a", 32767)},
		{strings.Repeat("a", 32768), strings.Repeat("a", 32766) + "…"},
		{"a" + strings.Repeat("😀", 16384), "a" + strings.Repeat("😀", 16382) + "…"},
	} {
		file := fileOf(Text(c.text, Style{}))
		if got := must(open(file).GetCellValue("a", "A1")); got != c.want {
			t.Errorf("got %d bytes, want %d", len(got), len(c.want))
		}
		if _, err := Read(string(file), "a", 1); (err == nil) != (c.text == c.want) {
			t.Errorf("reading %d bytes back gives the error %v", len(c.text), err)
		}
	}
}

func TestDates(t *testing.T) {
	for date, stored := range map[string]string{
		"2024-02-29": "45351", "1900-03-01": "61", "1969-12-31": "25568", "1900-02-28": "1900-02-28", "crash": "crash",
	} {
		file := fileOf(Date(date, Style{}))
		cell := must(Read(string(file), "a", 1))[0][0]
		if shown := must(open(file).GetCellValue("a", "A1")); cell != stored || DateOf(cell) != date || shown != date {
			t.Errorf("%s is stored as %s, and shown as %s", date, cell, shown)
		}
	}
}

func TestWriteRefusesWhatExcelCannotOpen(t *testing.T) {
	for want, cells := range map[string][]Cell{
		"cannot hold NaN": {Number(math.NaN(), "", Style{})},
		"16385 columns":   slices.Repeat([]Cell{{}}, 16385),
	} {
		_, err := Write([]*Sheet{{Name: "a", Rows: []Row{{Cells: cells}}}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
