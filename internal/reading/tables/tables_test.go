package tables

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func read(text string, options Options) (*sdk.Table, error) {
	data := []byte(text)
	grid, err := ParseText("f.csv", data, "", 0)
	if err != nil {
		return nil, err
	}

	table, err := Read(context.Background(), grid, options)
	if err != nil {
		return nil, err
	}

	// A large file is read where it lies, and may be written again before its table has been sent.
	before := everyText(table)
	clear(data)
	if after := everyText(table); after != before {
		return nil, fmt.Errorf("the table changed with its file, from\n%q\nto\n%q", before, after)
	}

	for _, flaw := range table.Flaws {
		if flaw.Warning == "" {
			return table, sdk.BadInput("%s", flaw.Message)
		}
	}
	return table, nil
}

func everyText(t *sdk.Table) string {
	return fmt.Sprintf("%+v %+v %+v", *t, *t.Inputs[0].Reading, slices.Collect(t.AllPositions()))
}

// summary writes what a table holds on one line.
func summary(t *sdk.Table) string {
	var parts []string
	add := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }

	if t.Dates != nil {
		add("%v", t.Dates)
	}
	for _, c := range t.Columns {
		add("%s=%.10v%s", c.Name, c.Values, c.Currency)
		if c.Closes != nil && fmt.Sprint(c.Closes) != fmt.Sprint(c.Values) {
			add("closes=%v", c.Closes)
		}
		if c.Splits != nil {
			add("splits=%v", c.Splits)
		}
		if c.MayBeTotal {
			add("(total?)")
		}
	}

	if t.Probabilities != nil {
		add("p=%v", t.Probabilities)
	}
	if t.ScenarioCount != 0 {
		add("%v of %d", t.Labels, t.ScenarioCount)
	}

	for p := range t.AllPositions() {
		add("%s", summaryOfPosition(p))
	}
	for _, i := range t.Instruments {
		add("%s", summaryOfPosition(sdk.Position{
			Instrument: i.Name, Type: i.Type, Multiplier: i.Multiplier, Price: i.Price, Currency: i.Currency,
			Date: i.Date, Terms: i.Terms,
		}))
	}
	for _, o := range t.Options {
		right := map[bool]string{false: "C", true: "P"}[o.Put]
		add("%s%s/%s/%s/%s%v=%v%s", o.Date, o.Player, o.Underlying, o.Expiry,
			right, o.Strike, o.Quantity*o.Multiplier, o.Currency)
	}
	for _, a := range t.Amounts {
		add("%s%s=%v%s", a.Date, a.Player, a.Amount, a.Currency)
	}

	for _, p := range t.Placements {
		add("%s%v%s", p.Date, p.Path, map[bool]string{true: "."}[p.Whole])
	}

	for _, w := range t.Warnings {
		add("!%s", w.Code)
	}
	for _, flaw := range t.Flaws {
		add("!%s@%s/%s", flaw.Warning, flaw.Date, flaw.Column)
	}
	return strings.Join(parts, " ")
}

// summaryOfPosition writes an amount after =, a quantity after #, and a reported value after ~.
func summaryOfPosition(p sdk.Position) string {
	text := fmt.Sprintf("%s%s/%s", p.Date, p.Player, p.Instrument)
	for k, v := range []*float64{p.Amount, p.Quantity, p.Multiplier, p.Price, p.ReportedValue} {
		if v != nil {
			text += fmt.Sprintf("%c%v", "=#*@~"[k], *v)
		}
	}
	if p.Type != "" && p.Type != sdk.Stock {
		text += ":" + string(p.Type)
	}
	return text + p.Currency + summaryOfTerms(p.Terms)
}

func expect(t *testing.T, options Options, want string, forms map[string]string) {
	t.Helper()
	for name, text := range forms {
		table, err := read(text, options)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}

		if got := summary(table); got != want {
			t.Errorf("%s:\n got %s\nwant %s\n%v", name, got, want, table.Warnings)
		}
		checkAccounts(t, text, options)
		checkPin(t, text, options)
	}
}

func TestPricesAsPeopleSaveThem(t *testing.T) {
	const plain = "date,A,B\n2024-01-12,1234.5,7\n2024-01-15,1240,7.25\n"
	encoder := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	utf16, _ := encoder.String(strings.ReplaceAll(plain, ",", "\t"))
	dated := func(first, second string) string {
		return "Day;A;B\n" + first + ";1234.5;7\n" + second + ";1240;7.25\n"
	}

	const want = "[2024-01-12 2024-01-15] A=[1234.5 1240] B=[7 7.25]"
	expect(t, Options{Kind: sdk.PricesTable}, want, map[string]string{
		"plain":           plain,
		"mark and CRLF":   "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16 tabs":     utf16,
		"UTF-16 unmarked": utf16[2:],
		"pipes, padded":   " Date | A | B \n 2024-01-12 | 1234.5 | 7 \n2024-01-15|1240|7.25",
		"Excel's hint":    "sep=;\n" + strings.ReplaceAll(plain, ",", ";"),
		"German": "Kurse, Januar 2024\n\nDatum;A;B\n" +
			"12.01.2024;1.234,50;7\n15.01.2024;1.240;7,25\n\nQuelle: Börse, 2024\n",
		"French":        "Date;A;B\n12/01/2024;1\u202f234,5 $;7\n15/01/2024;1\u00a0240 $;7,25\n",
		"Swiss":         "Date;A;B\n12.01.24;Fr. 1'234.50;7\n15.01.24;Fr. 1'240;7.25\n",
		"American":      "Date,A,B\n1/12/2024,\"$1,234.50\",$7\n1/15/2024,\"$1,240\",$7.25\n",
		"quoted commas": "date,A,B\n2024-01-12,\"1234,5\",7\n2024-01-15,1240,\"7,25\"\n",
		"margins": ",,,,\n,Prices,,,\n,As of,2024-01-15,,\n,date,A,B,\n" +
			",2024-01-12,1234.5,7,\n,,,,\n,2024-01-15,1240,7.25,\n,Generated: today,,,\n",
		"comments": "# generated\ndate,A,B\n2024-01-12,1234.5,7\n" +
			"# a, b\ndate,A,B\n2024-01-15,1.24e3,7.25\nEnd of report\n",
		"pandas index":  ",date,A,B\n0,2024-01-12,1234.5,7\n1,2024-01-15,1240,7.25\n",
		"pandas dates":  ",A,B\n2024-01-12 00:00:00+09:00,1234.5,7\n2024-01-15 00:00:00+09:00,1240,7.25\n",
		"R write.csv":   "\"\",\"Tag\",\"A\",\"B\"\n\"1\",2024-01-12,1234.5,7\n\"2\",2024-01-15,1240,7.25\n",
		"R write.table": "\"A\" \"B\"\n\"2024-01-12\" 1234.5 7\n\"2024-01-15\" 1240 7.25\n",
		"yfinance": "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n" +
			"2024-01-12,1234.5,7,9,9\n2024-01-15,1240,7.25,9,9\n",
		"yfinance by ticker": "Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,\n" +
			"2024-01-12,9,1234.5,9,7\n2024-01-15,9,1240,9,7.25\n",
		"yfinance, one field": "Ticker,A,B\nDate,,\n2024-01-12,1234.5,7\n2024-01-15,1240,7.25\n",
		"quantmod": "Index,A.Open,A.Close,B.Open,B.Close\n" +
			"2024-01-12,9,1234.5,9,7\n2024-01-15,9,1240,9,7.25\n",
		"long": "Ticker,Close,DATE\nA,1234.5,2024-01-12\nB,7,2024-01-12\n" +
			"B,7.25,2024-01-15\nA,1240,2024-01-15\nA,1240,2024-01-15\n",
		"month names": dated("12-Jan-24", `"Mon, January 15th, 2024"`),
		"compact":     dated("20240112", "20240115"),
		"serial":      dated("45303", "45306.5"),
		"unix":        dated("1705017600", "1705276800000"),
		"stamps":      dated("2024-01-12T23:30:00-05:00", "2024/1/15 4:00 PM"),
		"year first":  dated("24-01-12", "24-01-15"),
		"Japanese":    dated("2024年1月12日", "2024年1月15日"),
	})

	runCases(t, sdk.PricesTable, []layoutCase{
		{name: "export", text: "Date,Open,Close,Adj Close,Volume|2024-01-12,1,3,2,4.5K",
			options: Options{Instrument: "X"}, want: "[2024-01-12] X=[2] closes=[3]"},
		{name: "gaps", text: "date,7203,101|2024-01,#N/A,1|2024-02,2,",
			want: "[2024-01-31 2024-02-29] 7203=[NaN 2] 101=[1 NaN]"},
		{name: "options", text: "when,A,B|01/02/2024,x,2", want: "[2024-01-02] b=[2]",
			options: Options{DateFormat: "MM/DD/YYYY", Columns: []string{"b"}, Rename: map[string]string{"B": "b"}}},
	})

	expect(t, Options{Kind: sdk.ReturnsTable, Scale: new(0.01)}, "[2024-01-12] A=[-0.015]", map[string]string{
		"signs": "date,A\n2024-01-12,-1.5%\n",
		"bare":  "date,A\n2024-01-12,-1.5\n",
	})
}

func TestProfitsAsPeopleSaveThem(t *testing.T) {
	pnl := Options{Kind: sdk.PnLTable}
	expect(t, pnl, "a=[-1234.5 0 3] b=[2 4 -6]", map[string]string{
		"accounting":     "a,b\n\" $(1,234.50)\",2\n $-   ,4\n $3.00 ,(6)\n",
		"other minuses":  "a;b\n1234,5-;+2\n0;4\n3;−6\n",
		"titles":         "Daily P&L\n\na,b\n-1234.5,2\n0,4\n3,-6\nSource: the back office\n",
		"index":          ",a,b\n0,-1234.5,2\n1,0,4\n2,3,-6\n",
		"read back":      "Unnamed: 0,a,b\n7,-1234.5,2\n8,0,4\n9,3,-6\n",
		"R's row names":  "\"a\",\"b\"\n\"1\",-1234.5,2\n\"2\",0,4\n\"3\",3,-6\n",
		"labels":         "a, SCENARIO ,b,\n-1234.5,Lehman,2,\n0,Total war,4,\n3,\"Black\nMonday\",-6,\n",
		"long, adding":   "scenario,player,value\n1,a,-1234.5\n1,b,2\n2,b,4\n2,a,0\n3,a,1\n3,a,2\n3,b,-6\n",
		"Excel's quotes": "=\"a\",b\n=\"-1234.5\",2\n0,4\n3,-6\n",
	})

	expect(t, pnl, "a=[1 2] GrandTotal=[9 1] (total?)", map[string]string{"for the runner": "a,GrandTotal\n1,9\n2,1\n"})
	expect(t, pnl, "a=[1 2] !total-row", map[string]string{"labelled": "scenario,a\nup,1\ndown,2\nTotal,3\n"})
	expect(t, pnl, "a=[1 2] p=[0.25 0.75]", map[string]string{"percent": "a,Probability\n1,25%\n2,75%\n"})
	expect(t, pnl, "a=[1] !ignored-column", map[string]string{"remarks": "a,Remarks\n1,checked\n"})
	expect(t, pnl, "a=[1] b c=[-1643.11]", map[string]string{
		"a trailing minus is no date": "a,b\u00a0c\n1,1643.11-\n",
		"nor is this":                 "a,b c\n1,-1643.11\n",
	})
	expect(t, pnl, "a=[1.5 2.25]", map[string]string{"one column": "a\n1,5\n2,25\n"})
	expect(t, pnl, "a=[1234 5] b=[1.5 2]", map[string]string{"settled by a neighbour": "a;b\n1.234;1,5\n5;2\n"})
}

func TestPositionsAsPeopleSaveThem(t *testing.T) {
	positions := Options{Kind: sdk.PositionsTable}
	expect(t, positions, "Zürich/A=1.25e+06 rates/B C=-500", map[string]string{
		"plain": "player,instrument,amount\nZürich,A,1250000\nrates,B C,-500\n",
		"decomposed": "Positions at 2024-01-12\nAmount ,Group,PLAYER,Instrument\n" +
			"\"12,50,000\",\"a, b\",Zu\u0308rich,A\n(500),,rates,B C\n\nPrepared by operations\n",
		"synonyms": "Desk;Ticker;Market Value;Group\nZürich;A;1.250.000\nrates;B C;-500;\n",
	})

	expect(t, positions, "Zürich/A=5 !assumed-encoding",
		map[string]string{"Windows-1252": "player,instrument,amount\nZ\xfcrich,A,5\n"})
	expect(t, positions, "a/A=440000 !assumed-decimal",
		map[string]string{"thousands": "player,instrument,amount\na,A,\"440,000\"\n"})
	expect(t, positions, "a/A=5 !total-row",
		map[string]string{"total": "player,instrument,amount\na,A,5\nTotal,,5\n"})
}

func TestErrorsNameThePlaceAndTheFix(t *testing.T) {
	for _, c := range []struct {
		kind       sdk.TableKind
		text, says string
	}{
		{"pnl", "", "is empty"},
		{"pnl", "a,b\n", "no rows"},
		{"pnl", "1,2\n3,4\n", "no header"},
		{"pnl", "a,b\n1,2\n3,\n", `f.csv:3:2: the column "b" is blank`},
		{"pnl", "a,b\n1,2\n3,n/a\n", "f.csv:3:2"},
		{"pnl", "a\n1\n\"\"\n2\n", "f.csv:3:1"},
		{"pnl", "a,b\n1,2\n3", "f.csv:3:2: the row ends"},
		{"pnl", "a,b\n1,2\n3,4,5\n", "f.csv:3:3"},
		{"pnl", "a,b\n1,2\nx,y\n3,4\n5,6\n7,8\n", "f.csv:3:1"},
		{"pnl", "a,b\n1,2\noops,4\n", "f.csv:3:1"},
		{"pnl", "a,b\n1,2\n#REF!,#REF!\n", "f.csv:3:1"},
		{"pnl", "a,b\n1,Inf\n", "not a number"},
		{"pnl", "a,b\n1,1e999\n", "past the limit"},
		{"pnl", "a,a\n1,2\n", "two columns"},
		{"pnl", "a;b\n1.234;5\n", "option decimal"},
		{"pnl", "a;b\n1.5;5\n2,5;6\n", "mixes decimal points"},
		{"pnl", "a,b\n$1,5\n€2,6\n", "mixes the currencies"},
		{"pnl", "a,b\n1,\"2\n3,4\n", "never closes"},
		{"pnl", "scenario,player,value\n1,a,1\n1,b,1\n2,a,1\n", `no row for the player "b"`},
		{"prices", "date,A\n01/02/2024,1\n03/04/2024,2\n", "date_format"},
		{"prices", "date,A\n13/02/2024,1\n02/14/2024,2\n", "mixes day-first"},
		{"prices", "date,A\n2024-01-12,1\n2024-02-30,2\n", "f.csv:3:1"},
		{"prices", "date,open,high,low,close\n2024-01-12,1,1,1,1\n", "option instrument"},
		{"prices", "date,instrument,price\n2024-01-12,A,1\n2024-01-12,A,2\n", "two values"},
		{"returns", "date,A\n2024-01-12,1%\n2024-01-15,2\n", "mixes percentages"},
		{"positions", "player,instrument\na,A\n", `"amount" or "quantity"`},
		{"positions", "player,instrument,amount\nrates,A,1\nrates,B", "f.csv:3:3"},
		{"positions", "player,instrument,amount\nrates,A,1\nrat", "f.csv:3:2"},
		{"positions", ",player,instrument,amount\n2024-01-12,a,A,1\n2024-01-15,a,A,1\n", "date_column"},
		{"options", "player,strike,quantity,type\na,1,1,swap\n", "call or put"},
		{"pnl", "PK\x03\x04", "source xlsx"},
		{"pnl", "a" + strings.Repeat(",", MaxColumns+5) + "b\n1" + strings.Repeat(",", MaxColumns+5) + "2",
			"past the limit"},
	} {
		table, err := read(c.text, Options{Kind: c.kind})
		_, isInput := errors.AsType[*sdk.InputError](err)
		if err == nil {
			t.Errorf("%.80q read as %s", c.text, summary(table))
		} else if !isInput || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%.80q gave %q, want %q", c.text, err, c.says)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	const columns, rows = 200, 5000

	var text strings.Builder
	for cell := range columns * (1 + rows) {
		end := ","
		if cell%columns == columns-1 {
			end = "\n"
		}

		if cell < columns {
			fmt.Fprintf(&text, "d%d%s", cell, end)
		} else {
			fmt.Fprintf(&text, "%.6f%s", float64(cell*7919%30011)/1000-15, end)
		}
	}

	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		if _, err := read(text.String(), Options{Kind: sdk.PnLTable}); err != nil {
			b.Fatal(err)
		}
	}
}
