package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// fixture is a workbook of one sheet. Style 1 is a date, and style 2 a time of day.
type fixture struct {
	rows     string
	before   string // the sheet's other sections
	after    string
	settings string // the workbook's
	strings  string
}

func (f fixture) sheet() string {
	return "<worksheet>" + f.before + "<sheetData>" + f.rows + "</sheetData>" + f.after + "</worksheet>"
}

func (f fixture) pack(t *testing.T, sheet string) []byte {
	t.Helper()
	link := func(kind, target string) string {
		return fmt.Sprintf(`<Relationships><Relationship Id="1" Type="x/%s" Target=%q/></Relationships>`, kind, target)
	}

	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"_rels/.rels":                link("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": link("worksheet", "/xl/Sheet.xml"),
		"xl/workbook.xml": `<workbook><sheets><sheet name="S" r:id="1"/></sheets>` +
			f.settings + "</workbook>",
		"xl/sharedStrings.xml": "<sst>" + f.strings + "</sst>",
		"xl/sheet.xml":         sheet,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="mmm yy"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="20"/></cellXfs>` +
			`<dxfs><dxf><numFmt numFmtId="164" formatCode="0"/></dxf></dxfs></styleSheet>`,
	} {
		part, err := archive.Create(name)
		must(t, err)
		_, err = part.Write([]byte(content))
		must(t, err)
	}

	must(t, archive.Close())
	return packed.Bytes()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// firstSheet returns the rows, with | between their cells, and the notes.
func firstSheet(t *testing.T, data []byte) (rows, notes []string, err error) {
	book, err := openWorkbook(t.Context(), "b.xlsx", data)
	if err != nil {
		return nil, nil, err
	}

	sheet, err := readSheet(t.Context(), book, book.tabs[0])
	if err != nil {
		return nil, nil, err
	}

	err = sheet.eachRow(t.Context(), func(cells []string, _ int) error {
		rows = append(rows, strings.ReplaceAll(strings.Join(cells, "|"), tables.Uncomputed, "?"))
		return nil
	})
	return rows, sheet.notes, err
}

func text(value string) string   { return `<c t="inlineStr"><is><t>` + value + "</t></is></c>" }
func number(value string) string { return "<c><v>" + value + "</v></c>" }
func result(value string) string { return "<c><f>A9</f><v>" + value + "</v></c>" }
func line(cells ...string) string {
	return "<row>" + strings.Join(cells, "") + "</row>"
}

func merged(areas ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(areas, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

func TestCells(t *testing.T) {
	const (
		blank = "<c/>"
		stale = `<calcPr fullCalcOnLoad="1"/>`
		array = `<c><f t="array" ref="A1:A2">B1:B2</f><v>0</v></c>`
	)

	for name, test := range map[string]struct {
		fixture
		want string
		note string
	}{
		"numbers are unambiguous, and text is as typed": {
			fixture: fixture{rows: line(number("7.667"), text("7.667"), number("7.6669999999999998"), number("1E-3"))},
			want:    "7.6670|7.667|7.6670|0.0010",
		},
		"a long whole number": {fixture: fixture{rows: line(number("1717372800000000"))}, want: "1717372800000000"},
		"words": {
			fixture: fixture{rows: line(`<c t="b"><v>1</v></c><c t="b"><v>0</v></c><c t="e"><v>#DIV/0!</v></c>`)},
			want:    "TRUE|FALSE|#DIV/0!",
		},
		"dates": {
			fixture: fixture{rows: line(`<c s="1"><v>45292.5</v></c><c s="2"><v>0.5</v></c>`,
				`<c t="d"><v>2024-01-02</v></c>`)},
			want: "2024-01-01 12:00:00|12:00:00|2024-01-02",
		},
		"a formula's text, and a text without its type": {
			fixture: fixture{rows: line(`<c t="str"><f>A9</f><v>a_x0020_b</v></c>`, number("rates"), number("NaN"))},
			want:    "a b|rates|NaN",
		},
		"1904": {
			fixture: fixture{rows: line(`<c s="1"><v>43830</v></c>`), settings: `<workbookPr date1904="true"/>`},
			want:    "2024-01-01 00:00:00",
		},
		"the ends of the calendar": {
			fixture: fixture{rows: line(`<c s="1"><v>1</v></c><c s="1"><v>61</v></c><c s="1"><v>20240628</v></c>`)},
			want:    "1900-01-01 00:00:00|1900-03-01 00:00:00|20240628",
		},
		"rich text": {
			fixture: fixture{
				rows:    line(`<c t="s"><v>1</v></c>`),
				strings: "<si/><si><r><t>a_x0020_</t></r><r><t>_x005F_x0041_</t></r><rPh><t>no</t></rPh></si>",
			},
			want: "a _x0041_",
		},
		"gaps": {fixture: fixture{rows: `<row><c r="C4"><v>1</v></c></row><row r="9"/>`}, want: "||1"},
		"formulas without results": {
			fixture: fixture{rows: line(result(""), `<c t="str"><f>A9</f></c><c><f t="shared" si="0"/></c>`)},
			want:    "?|?|?",
		},
		"an empty result": {fixture: fixture{rows: line(`<c t="str"><f>""</f><v/></c>`, number("1"))}, want: "|1"},
		"computed zeros":  {fixture: fixture{rows: line(result("0"), result("0"))}, want: "0|0"},
		"placeholder zeros": {
			fixture: fixture{rows: line(result("0"), `<c s="1"><f>A9</f><v>0</v></c>`, number("0")), settings: stale},
			want:    "?|?|0",
		},
		"a zero among results": {fixture: fixture{rows: line(result("0"), result("2")), settings: stale}, want: "0|2"},
		"an array of placeholders": {
			fixture: fixture{rows: line(array) + line(number("0")) + line(number("0")), settings: stale},
			want:    "?;?;0",
		},
		"an array of results": {fixture: fixture{rows: line(array) + line(number("3")), settings: stale}, want: "0;3"},
		"an array that is not filled": {
			fixture: fixture{rows: line(`<c><f t="array" ref="A1:A2">B1:B2</f></c>`) + line(blank, number("1"))},
			want:    "?;?|1",
		},
		"merged labels": {
			fixture: fixture{
				rows: line(text("EQ1"), `<c s="1"><v>45292</v></c>`) +
					line(blank, blank, text("x")) + line(blank, text("y")),
				after: merged("A1:A2", "B1:B2"),
			},
			want: "EQ1|2024-01-01 00:00:00;EQ1|2024-01-01 00:00:00|x;|y",
			note: "fill their rows: A1:A2, B1:B2",
		},
		"merged amounts": {
			fixture: fixture{
				rows:  line(number("5"), text("USD 1,000"), number("7")) + line(blank, blank, number("7"), text("x")),
				after: merged("A1:A2", "B1:B2", "C1:C2"),
			},
			want: "5|USD 1,000|7;|||x",
			note: "first row only: A1:A2, B1:B2, C1:C2",
		},
		"a value under a merge": {
			fixture: fixture{rows: line(text("a")) + line(text("b")), after: merged("A1:A2")},
			want:    "a;b",
			note:    "hide other values",
		},
		"merged sideways, and to the sheet's end": {
			fixture: fixture{
				rows:  line(text("a")) + line(blank, blank, text("x")),
				after: merged("A1:B1048576", "C2:D2"),
			},
			want: "a;a||x",
		},
		"hidden": {
			fixture: fixture{
				before: `<cols><col min="1" max="2" hidden="1"/></cols>`,
				rows:   `<row hidden="1">` + text("a") + "</row>",
			},
			want: "a",
			note: "others: 1. Hidden columns are read like the others: A:B",
		},
	} {
		t.Run(name, func(t *testing.T) {
			rows, notes, err := firstSheet(t, test.pack(t, test.sheet()))
			must(t, err)

			if got := strings.Join(rows, ";"); got != test.want {
				t.Errorf("the rows are %q, want %q", got, test.want)
			}
			if !strings.Contains(strings.Join(notes, " "), test.note) {
				t.Errorf("the notes %q lack %q", notes, test.note)
			}
		})
	}
}

func TestDateFormats(t *testing.T) {
	dates := []string{
		"mmm yy", "yyyy", "mm", "D", `[$-409]mmmm\ d\,\ yyyy;@`, "[Red]yyyy-mm-dd hh:mm:ss.000", `"Q"yyyy`, "mmm h:mm",
		`yyyy"年"m"月"`, `[$-411]ggge"年"`, "[$-F800]dddd", "m/d/yy h:mm AM/PM", `"0;"yy`,
	}
	others := []string{
		"", "General", "GENERAL", "@", "0.00", "# ##0.00", "0.00E+00", "0.0,,M", `0 "days"`,
		`General" dm"`, `General\d`,
		"[Red]General", "[$USD] General", "#,##0 USD", "h:mm", "mm:ss.0", "h AM/PM", "[h]:mm", "[mm]", "General_d*y",
	}

	for _, code := range slices.Concat(dates, others) {
		if got := isDateFormat(code); got != slices.Contains(dates, code) {
			t.Errorf("isDateFormat(%q) is %v", code, got)
		}
	}
}

func TestTextThatIsAnAmount(t *testing.T) {
	amounts := []string{"1.000,5", "(12)", "1e3", "12 €", "R$ 5", "100 kr", "eur 7"}
	labels := []string{"rates", "EQ1", "Desk 2", "USD", "2024-06-03", "EUR 10y swaps"}

	for _, text := range slices.Concat(amounts, labels) {
		if got := isAmount(cell{text: text}); got != slices.Contains(amounts, text) {
			t.Errorf("isAmount(%q) is %v", text, got)
		}
	}
}

// noise returns a text that hardly packs.
func noise(length int) string {
	random := rand.New(rand.NewPCG(1, 2))
	letters := make([]byte, length)
	for i := range letters {
		letters[i] = 'a' + byte(random.IntN(26))
	}
	return string(letters)
}

func TestRefusals(t *testing.T) {
	if testing.Short() {
		t.Skip("it packs and reads tens of megabytes")
	}

	long := strings.Repeat("x", 1<<20)
	for want, book := range map[string]fixture{
		"limit of 1048576 rows":      {rows: `<row r="2000000000"/>`},
		"limit of 16384 columns":     {rows: line(`<c r="ZZZZZZZZZZZZZZZ1"/>`)},
		"row 1 comes after row 2":    {rows: `<row r="2"/><row r="1"/>`},
		"A1 is out of order":         {rows: line(`<c r="A1"/><c r="A1"/>`)},
		`A1: it refers to the text`:  {rows: line(`<c t="s"><v>0</v></c>`)},
		`A1: it refers to the style`: {rows: line(`<c s="9"><v>0</v></c>`)},
		"A1:A3 and A2:A4 overlap":    {after: merged("A1:A3", "A2:A4")},
		"a text is past the limit":   {strings: "<si><t>" + strings.Repeat(long, 20) + "</t></si>"},
		`the unknown type "z"`:       {rows: line(`<c t="z"><v>0</v></c>`)},
		"nest past the limit":        {rows: strings.Repeat("<a>", 1000)},
		"b.xlsx[S]:129:1: the workbook": {
			rows:    strings.Repeat(line(`<c t="s"><v>0</v></c>`), 5000),
			strings: "<si><t>" + long + "</t></si>",
		},
		"b.xlsx[S]:1:1: the workbook": {
			rows:  line(text(long)) + strings.Repeat(line("<c/>", number("1")), 5000),
			after: merged("A1:A5000"),
		},
		"128 MiB for repeats": {
			rows:    strings.Repeat(line(`<c t="s"><v>0</v></c>`), 900),
			strings: "<si><t>" + noise(1<<20) + "</t></si>",
		},
		"over 100 times their size": {strings: strings.Repeat("<si/>", 7<<20)},
		"128 MiB as text": {
			rows: `<row><c><f t="array" ref="A1:XFD9000"/></c></row>` + strings.Repeat(line(number("1")), 9000),
		},
	} {
		data := book.pack(t, book.sheet())

		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := firstSheet(t, data)
		runtime.ReadMemStats(&after)

		if _, ok := errors.AsType[*sdk.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %.200v, want %q", err, want)
		}
		if used := (after.TotalAlloc - before.TotalAlloc) >> 20; used > 64 {
			t.Errorf("%q took %d MiB", want, used)
		}
	}
}

func TestASheetCutAnywhereIsRefused(t *testing.T) {
	book := fixture{rows: line(text("a"), number("1")) + line(text("b"), result("2")), after: merged("A1:A2")}
	whole := book.sheet()

	for size := range len(whole) {
		if _, _, err := firstSheet(t, book.pack(t, whole[:size])); err == nil {
			t.Errorf("%q was read", whole[:size])
		}
	}
}

// What another library writes reads back exactly, whatever the row and the neighbours' formats.
func TestRandomWorkbooksReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))

	for _, date1904 := range []bool{false, true} {
		book := excelize.NewFile()
		must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))

		var want []string
		for row := range 500 {
			date := time.Unix(random.Int64N(4e9), 0).UTC()
			amount := float64(random.IntN(2e6)-1e6) / 1000
			typed := strconv.FormatFloat(amount, 'f', 3, 64)

			values := []any{date, amount, typed}
			cells := []string{date.Format(time.DateTime), notation.Format(amount, 64), typed}
			random.Shuffle(len(values), func(i, j int) {
				values[i], values[j] = values[j], values[i]
				cells[i], cells[j] = cells[j], cells[i]
			})

			must(t, book.SetSheetRow("Sheet1", "A"+strconv.Itoa(row+1), &values))
			want = append(want, strings.Join(cells, "|"))
		}

		data, err := book.WriteToBuffer()
		must(t, err)
		rows, _, err := firstSheet(t, data.Bytes())
		must(t, err)

		if !slices.Equal(rows, want) {
			t.Errorf("with date1904 %v, the rows are\n%v\nwant\n%v", date1904, rows, want)
		}
	}
}

func TestASheetInADeclaredEncoding(t *testing.T) {
	for encoding, name := range map[string]string{"ISO-8859-1": "Z\xfcrich", "UTF-16": "Zürich"} {
		book := fixture{rows: line(text(name))}
		declaration := `<?xml version="1.0" encoding="` + encoding + `"?>`

		rows, _, err := firstSheet(t, book.pack(t, declaration+book.sheet()))
		if err != nil || !slices.Equal(rows, []string{"Zürich"}) {
			t.Errorf("%s: got %q and %v", encoding, rows, err)
		}
	}
}
