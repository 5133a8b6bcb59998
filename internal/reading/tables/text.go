package tables

import (
	"cmp"
	"strings"
	"unsafe"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/charset"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// otherFormats tells files that are no delimited text by their first bytes.
var otherFormats = []struct{ start, what string }{
	{"PK\x03\x04", "a workbook or a zip file; use the source xlsx, or unpack it"},
	{"PAR1\x15", "a Parquet file; use the source parquet"},
	{"\xD0\xCF\x11\xE0", "an old Excel workbook; save it as .xlsx or .csv"},
	{"%PDF-", "a PDF; export the table as CSV"},
	{"<!DOCTYPE", "a web page; download the table again"},
}

// ParseText finds the rows of delimited text, and keeps data. An empty encoding or a zero delimiter is detected.
func ParseText(name string, data []byte, encoding string, delimiter byte) (*Grid, error) {
	g := &Grid{Name: name}
	for _, format := range otherFormats {
		if strings.EqualFold(string(data[:min(len(data), len(format.start))]), format.start) {
			return nil, sdk.BadInput("%s is %s", g.origin(), format.what)
		}
	}

	text, err := g.decode(data, encoding)
	if err != nil {
		return nil, err
	}

	if endsLinesWithReturns(text) {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}

	text, firstLine := g.settleDelimiter(text, delimiter)
	return g, g.findRecords(text, firstLine)
}

// endsLinesWithReturns recognises the lone carriage returns of old Macs.
func endsLinesWithReturns(text string) bool {
	head := text[:min(len(text), 2*inputfile.MaxLine)]
	return strings.Count(head, "\r") > 2*strings.Count(head, "\n")
}

func (g *Grid) decode(data []byte, encoding string) (string, error) {
	detected, isMarked := charset.Detect(data)
	data, assumed, err := charset.Decode(data, encoding)
	if err != nil {
		return "", sdk.BadOption("encoding", "%s: %v", g.origin(), err)
	}
	g.assumedEncoding = assumed

	setting := sdk.Setting{Name: "encoding", Value: cmp.Or(detected, "utf-8"), By: sdk.ByGuess}

	switch {
	case isMarked:
		setting.By = sdk.ByHeader
	case encoding != "":
		setting.Value = encoding
		setting.By = sdk.ByOption
	case assumed:
		setting.Value = "windows-1252"
	}
	// Inline text has the encoding of its pipeline file.
	if g.Name != "" {
		g.Settings = append(g.Settings, setting)
	}

	const dosEndOfFile = "\x1a"
	text := strings.TrimRight(unsafe.String(unsafe.SliceData(data), len(data)), dosEndOfFile)
	if strings.IndexByte(text[:min(len(text), 4096)], 0) >= 0 {
		return "", sdk.BadOption("encoding", "%s is not text; check the file, or name its encoding", g.origin())
	}
	return text, nil
}

// settleDelimiter returns the text after any "sep=" line of Excel's, and the line on which that starts.
func (g *Grid) settleDelimiter(text string, chosen byte) (rest string, firstLine int) {
	firstLine = 1
	by := sdk.ByGuess

	first, afterFirst, _ := strings.Cut(text, "\n")
	hint, hinted := strings.CutPrefix(strings.ToLower(strings.Trim(first[:min(len(first), 10)], "\"\r")), "sep=")
	if hinted && len(hint) == 1 {
		g.delimiter = hint[0]
		text = afterFirst
		firstLine = 2
		by = sdk.ByHeader
	}

	if chosen != 0 {
		g.delimiter = chosen
		by = sdk.ByOption
	} else if g.delimiter == 0 {
		g.delimiter = detectDelimiter(text)
	}

	g.Settings = append(g.Settings, sdk.Setting{Name: "delimiter", Value: delimiterName(g.delimiter), By: by})
	return text, firstLine
}

func delimiterName(delimiter byte) string {
	names := map[byte]string{'\t': "tab", ' ': "space", noDelimiter: "none"}
	return cmp.Or(names[delimiter], string(rune(delimiter)))
}

const mostLinesInCell = 100

func (g *Grid) unclosedQuote(line int) error {
	return sdk.BadInput("%s:%d:1: a quote opens in this row and never closes; "+
		"close it, or write it twice inside a quoted cell", g.origin(), line)
}

func (g *Grid) findRecords(text string, line int) error {
	g.records = make([]record, 0, roomForLines(text))

	for text != "" {
		end := lineEnd(text, 0)
		lines := 1
		for strings.IndexByte(text[:end], '"') >= 0 && g.endsInQuotes(text[:end]) {
			if end == len(text) || lines > mostLinesInCell {
				return g.unclosedQuote(line)
			}
			end = lineEnd(text, end+1)
			lines++
		}

		if err := g.add(strings.TrimRight(text[:end], "\r"), line); err != nil {
			return err
		}
		text = text[min(end+1, len(text)):]
		line += lines
	}
	return nil
}

// roomForLines counts a text's lines, unless they are so long that a list of them grows quicker than they are counted.
func roomForLines(text string) int {
	const sample, longLine = 1 << 16, 1 << 10
	if len(text) > sample && strings.Count(text[:sample], "\n") < sample/longLine {
		return 0
	}
	return min(strings.Count(text, "\n")+1, inputfile.MaxLines)
}

func lineEnd(text string, from int) int {
	if end := strings.IndexByte(text[from:], '\n'); end >= 0 {
		return from + end
	}
	return len(text)
}
