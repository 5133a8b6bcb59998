package tables

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestLayoutsOfPrices(t *testing.T) {
	const days = "[2024-01-12 2024-01-15] "
	const rows = "|2024-01-12,1,5|2024-01-15,2,7"
	const own = "|2024-01-12,1,,2024-01-15,7|2024-01-15,2"
	x := Options{Instrument: "X"}

	runCases(t, sdk.PricesTable, []layoutCase{
		{name: "three rows", text: "Start,2024-01-12||,A,B|,Last Price,Last Price|Dates,PX_LAST,PX_LAST" + rows,
			want: days + "A=[1 2] B=[5 7]"},
		{name: "currencies above", text: "Name,Alpha,Beta|Code,A,B|CURRENCY,USD,GBp" + rows,
			want: days + "A=[1 2]USD B=[5 7]GBp"},
		{name: "currencies beside Date", text: "Ticker,A,B|Date,USD,EUR" + rows, want: days + "A=[1 2]USD B=[5 7]EUR"},
		{name: "currencies below", text: "date,A,B|,USD,EUR" + rows, want: days + "A=[1 2]USD B=[5 7]EUR"},
		{name: "currencies as instruments", text: "date,USD,JPY" + rows, want: days + "USD=[1 2] JPY=[5 7]"},
		{name: "a merged name", text: ",A,,B,|Date,Open,Close,Open,Close|2024-01-12,9,1,9,5|2024-01-15,9,2,9,7",
			want: days + "A=[1 2] B=[5 7]"},
		{name: "metadata", text: "date,A,B|Source,Bank,Bank|Decimals,2,2" + rows,
			want: days + "A=[1 2] B=[5 7] !rows-skipped"},
		{name: "a damaged first date", text: "date,A,B|2024-13-45,1,1" + rows, want: "error: f.csv:2:1"},
		{name: "own dates", text: "Date,A,,Date,B" + own, want: days + "A=[1 2] B=[NaN 7]"},
		{name: "own dates under names", text: "A,,,B|Date,PX_LAST,,Date,PX_LAST" + own,
			want: days + "A=[1 2] B=[NaN 7]"},
		{name: "own dates, headed by names", text: "A,,,B," + own, want: days + "A=[1 2] B=[NaN 7]"},
		{name: "a price without its date", text: "Date,A,Date,B|2024-01-12,1,2024-01-12,5|2024-01-15,2,,7",
			want: "error: f.csv:3:4"},
		{name: "bars", text: "2024.01.12,00:00,1.5,3,0.5,1,90|2024.01.15,00:00,1,2,1,2,80", options: x,
			want: days + "X=[1 2]"},
		{name: "bars in microseconds", text: "1705017600000000,1.5,3,0.5,1,9|1705276800000000,1,2,1,2,8", options: x,
			want: days + "X=[1 2]"},
		{name: "bars of nothing", text: "2024-01-12,1.5,3,0.5,1", want: "error: option instrument"},
		{name: "no bars", text: "2024-01-12,1,2,3,4|2024-01-15,1,2,3,4", options: x, want: "error: no header"},
		{name: "a currency and a split",
			text:    "Date,Close,Stock Splits,Currency|2024-01-12,1,0.0,EUR|2024-01-15,2,4.0,EUR",
			options: x, want: days + "X=[1 2]EUR splits=[{2024-01-15 4}]"},
		{name: "a currency in the header", text: "Date,Open,Close (EUR)" + rows, options: x, want: days + "X=[5 7]EUR"},
		{name: "a currency in a title", text: "Currency,EUR||Date,Open,Close" + rows, options: x,
			want: days + "X=[5 7]EUR"},
		{name: "a currency in the cells", text: "Date,A|2024-01-12,€1|2024-01-15,€2", want: days + "A=[1 2]EUR"},
		{name: "a code in the cells", text: "Date,A|2024-01-12,USD1|2024-01-15,USD2", want: days + "A=[1 2]USD"},
		{name: "currencies over names", text: ",EUR,USD|Date,A,B" + rows, want: days + "A=[1 2]EUR B=[5 7]USD"},
		{name: "two currencies", text: "Date,Close,Currency|2024-01-12,1,EUR|2024-01-15,2,USD", options: x,
			want: "error: one currency"},
		{name: "long, with more", text: "date,ISIN,open,close|2024-01-12,A,9,1|2024-01-15,A,9,2",
			want: days + "A=[1 2] !ignored-column"},
		{name: "an unknown key", text: "date,sec,price|2024-01-12,A,1|2024-01-12,B,2", want: `error: of "sec"`},
	})
}

func TestLayoutsOfReturns(t *testing.T) {
	const months = "[2011-08-31 2011-09-30] "

	percent := Options{Scale: new(0.01)}

	runCases(t, sdk.ReturnsTable, []layoutCase{
		{name: "annual below", text: "Factors||,A|201108,2|201109,-1||Annual|,A|2011,9||Made up", options: percent,
			want: months + "A=[0.02 -0.01] !rows-skipped"},
		{name: "annual, no header", text: "date,A|201108,2|201109,-1||2011,9", options: percent,
			want: months + "A=[0.02 -0.01] !rows-skipped"},
		{name: "a pattern without a day", text: "date,A|201108,0.5|201109,0", options: Options{DateFormat: "YYYYMM"},
			want: months + "A=[0.5 0]"},
		{name: "a pattern with one", text: "date,A|201108,0.5", options: Options{DateFormat: "YYMMDD"},
			want: "[2020-11-08] A=[0.5]"},
		{name: "a code for no data", text: ",A|201108,-99.99|201109,2", options: percent,
			want: months + "A=[NaN 0.02] !suspect-return@2011-08-31/A"},
		{name: "logarithms", text: "date,ticker,LogReturn|201108,A,0.6931471805599453|201109,A,0",
			want: months + "A=[1 0]"},
		{name: "logarithms by option", text: "A|0.6931471805599453", options: Options{LogReturns: new(true)},
			want: "A=[1]"},
		{name: "a title of percent", text: "Returns in percent||date,A|201108,0.2|201109,0",
			want: months + "A=[0.2 0] !suspect-return"},
		{name: "a title of logarithms", text: "Log returns||date,A|201108,0.02|201109,0",
			want: months + "A=[0.02 0] !suspect-return"},
		{name: "probabilities", text: "A,probability|0.1,0.25|-0.2,0.75", want: "A=[0.1 -0.2] p=[0.25 0.75]"},
		{name: "a row of percent", text: "date,A|Unit,%|201108,2", want: "error: scale: 0.01"},
	})
}

func TestDamageIsLeftToTheRunnerWithItsDateAndInstrument(t *testing.T) {
	for _, c := range []struct {
		kind       sdk.TableKind
		text, want string
	}{
		{"prices", "date,A,B\n2024-01-15,1,oops\n2024-01-12,2,#REF!\n2024-01-16,3\n2024-01-17,1,1\n",
			"[2024-01-12/B 2024-01-16/]"},
		{"prices", "date,ticker,price\n2024-01-12,A,1\n2024-01-12,B,1\n2024-01-12,B,2\n", "[2024-01-12/B]"},
		{"pnl", "date,a,b\n2024-01-12,1,2\n2024-01-15,,2\n", "[2024-01-15/]"},
		{"positions", "date,desk,symbol,qty\n2024-01-12,a,A,x\n2024-01-15,a,A,1\n2024-01-16,a,,1\n",
			"[2024-01-12/ 2024-01-16/]"},
	} {
		table, _ := read(c.text, Options{Kind: c.kind})
		if table == nil {
			t.Errorf("%q was refused whole", c.text)
			continue
		}

		var scopes []string
		for _, flaw := range table.Flaws {
			if flaw.Warning == "" {
				scopes = append(scopes, fmt.Sprintf("%s/%s", flaw.Date, flaw.Column))
			}
		}
		if got := fmt.Sprint(scopes); got != c.want {
			t.Errorf("%q has the flaws %s, want %s", c.text, got, c.want)
		}
	}
}

func TestASchemaIsTheHeader(t *testing.T) {
	for _, c := range []struct {
		fields []Field
		rows   [][]string
		want   string
	}{
		{[]Field{{Name: "1001"}, {Name: "k", Index: true}}, [][]string{{"1", "-7"}}, "1001=[1]"},
		{[]Field{{Name: "a"}, {Name: "tags"}}, [][]string{{"1", Nested}}, "a=[1] !ignored-column"},
		{[]Field{{Name: "a"}, {Name: "b"}}, [][]string{{"1", "2"}, {"", ""}}, `f:2:1: the column "a" is blank`},
		{[]Field{{Name: "a"}}, [][]string{{"1"}, {Uncomputed}}, `f:2:1: the column "a" has a formula`},
		{[]Field{{Name: "a"}}, [][]string{{"1.234"}, {"950"}}, `f:1:1: in "1.234" the "." may mark`},
		{[]Field{{Name: "a"}}, [][]string{{"1.234"}, {"0.5"}}, "a=[1.234 0.5] !assumed-decimal"},
		{[]Field{{Name: "a"}}, [][]string{{"1.234"}, {"0.5"}, {"2,5"}}, "a=[1234 0.5 2.5]"},
	} {
		grid := &Grid{Name: "f"}
		err := grid.SetSchema(c.fields)
		for line := 0; line < len(c.rows) && err == nil; line++ {
			err = grid.AddRow(c.rows[line], line+1)
		}
		if err != nil {
			t.Fatal(err)
		}

		table, err := Read(context.Background(), grid, Options{Kind: sdk.PnLTable})
		got := fmt.Sprintf("%.*v", len(c.want), err)
		if err == nil {
			got = summary(table)
		}
		if got != c.want {
			t.Errorf("%v: got %s, want %s", c.rows, got, c.want)
		}
	}
}

func TestChoosingAmongPrices(t *testing.T) {
	const day = "[2024-01-12] "
	const long = "date,ticker,price|2024-01-12,A,1|2024-01-12,B,2"
	const stacked = "Price,Close,Close,Open,Open|Ticker,A,B,A,B|Date,,,,|2024-01-12,1,2,3,4"
	x := Options{Instrument: "X"}
	only := func(names ...string) Options { return Options{Columns: names} }

	runCases(t, sdk.PricesTable, []layoutCase{
		{name: "a field", text: "Date,Open,Close|2024-01-12,3,1", want: day + "X=[3]",
			options: Options{Instrument: "X", ValueColumn: "Open"}},
		{name: "a field that is absent", text: "Date,Close|2024-01-12,1", want: `error: did you mean "Close"`,
			options: Options{Instrument: "X", ValueColumn: "Clse"}},
		{name: "the only numbers", text: "Date,Fixing|2024-01-12,3", options: x, want: day + "X=[3]"},
		{name: "the only numbers, beside words", text: "Date,Fixing,Remark|2024-01-12,3,late", options: x,
			want: day + "X=[3]"},
		{name: "two unknown fields", text: "Date,Early,Late|2024-01-12,3,4", options: x, want: "error: value_column"},
		{name: "two closes", text: "Date,Close,close|2024-01-12,3,4", options: x, want: "error: two columns"},
		{name: "no date", text: "ticker,price|A,1|B,2", want: "error: date_column"},
		{name: "a counter before the dates", text: ",Fixed on,A|1,2024-01-12,5|2,2024-01-15,6",
			want: "[2024-01-12 2024-01-15] A=[5 6]"},
		{name: "long, one kept", text: long, options: only("B"), want: day + "B=[2]"},
		{name: "long, one mistyped", text: long, options: only("BB"), want: `error: no rows for "BB"`},
		{name: "long, named as one", text: long, options: x, want: "error: several instruments"},
		{name: "long, with currencies", text: "date,ticker,price,currency|2024-01-12,A,1,EUR|2024-01-12,B,2,GBp",
			want: day + "A=[1]EUR B=[2]GBp"},
		{name: "long, with splits", text: "date,ticker,close,Stock Splits|2024-01-12,A,1,4|2024-01-12,B,2,0",
			want: day + "A=[1] splits=[{2024-01-12 4}] B=[2]"},
		{name: "stacked, one kept", text: stacked, options: only("B", "B"), want: day + "B=[2]"},
		{name: "stacked, one mistyped", text: stacked, options: only("C"), want: `error: no instrument "C"`},
		{name: "stacked, a field", text: stacked, options: Options{ValueColumn: "open"}, want: day + "A=[3] B=[4]"},
		{name: "stacked, no such field", text: stacked, options: Options{ValueColumn: "Mid"},
			want: "error: none of the columns of A"},
		{name: "two columns and no header", text: "2024-01-12,3|2024-01-15,4", options: x,
			want: "[2024-01-12 2024-01-15] X=[3 4]"},
		{name: "another date format", text: "date,A|13/01/2024,1", options: Options{DateFormat: "MM/DD/YYYY"},
			want: "error: f.csv:2:1"},
	})
}

func TestStackedFilesKeepTheirOwnNamesAndLines(t *testing.T) {
	grid := &Grid{Name: "folder", Parts: []Part{{"one", "1a", 2}, {"two", "2b", 1}}}
	if err := grid.SetSchema([]Field{{Name: "date"}, {Name: "a"}}); err != nil {
		t.Fatal(err)
	}
	for line, row := range [][]string{{"2024-01-12", "1"}, {"2024-01-15", "2"}, {"2024-01-16", Nested}} {
		if err := grid.AddRow(row, line+1); err != nil {
			t.Fatal(err)
		}
	}

	table, err := Read(t.Context(), grid, Options{Kind: sdk.PnLTable})
	if err != nil {
		t.Fatal(err)
	}
	if len(table.Flaws) != 1 || !strings.HasPrefix(table.Flaws[0].Message, `two:1:2: the column "a" holds lists`) {
		t.Errorf("the flaws are %+v", table.Flaws)
	}
	if in := table.Inputs; len(in) != 2 || in[0].Reading == nil || in[1].SHA256 != "2b" || in[1].Rows != 1 {
		t.Errorf("the inputs are %+v", in)
	}
}
