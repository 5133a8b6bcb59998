package tables

import (
	"reflect"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

var mine = Options{Player: "me"}

func TestColumnsThatChangeASize(t *testing.T) {
	runCases(t, sdk.PositionsTable, []layoutCase{
		{name: "side", text: "desk,symbol,Side,qty|a,A,Long,5|a,B,Short,7|a,C,SELL,-2", want: "a/A#5 a/B#-7 a/C#-2"},
		{name: "side in CamelCase", text: "desk,symbol,LongShort,amount|a,A,L,5|a,B,S,7", want: "a/A=5 a/B=-7"},
		{name: "side headed position", text: "desk,symbol,Position,Shares|a,A,short,5", want: "a/A#-5"},
		{name: "side as a sign", text: "desk,symbol,side,qty|a,A,1,5|a,B,-1,5", want: "a/A#5 a/B#-5"},
		{name: "a side that is none", text: "desk,symbol,side,qty|a,A,long,5|a,B,shrot,5", want: "error: f.csv:3:3"},
		{name: "a side of something else", text: "desk,symbol,side,qty|a,A,left,5", want: "a/A#5 !ignored-column"},
		{name: "long and negative", text: "desk,symbol,side,qty|a,A,long,-5", want: "a/A#-5 !suspect-side"},
		{name: "a side cut off", text: "desk,symbol,qty,side|a,A,5,short|a,B,5", want: "a/A#-5 a/B#5 !suspect-side"},
		{name: "a side ignored", text: "desk,symbol,side,qty|a,A,short,5", want: "a/A#5",
			options: Options{Ignore: []string{"side"}}},
		{name: "multiplier", text: "desk,symbol,qty,Contract Size|a,A,5,50|a,B,5,|a,C,1,0",
			want: "a/A#5*50 a/B#5 a/C#1"},
		{name: "a multiplier cut off", text: "desk,symbol,qty,mult|a,A,5,50|a,B,5",
			want: "a/A#5*50 a/B#5 !assumed-default"},
		{name: "types", text: "desk,symbol,qty,Asset Class|a,A,1,Bond ETF|a,B,1,Equity Options|a,C,1,FUT|a,D,1,Crypto",
			want: "a/A#1 a/B#1:option a/C#1:future a/D#1:crypto"},
		{name: "currency", text: "desk,symbol,qty,CurrencyCode|a,A,1,GBp", want: "a/A#1GBp"},
		{name: "snapshots", text: "ValuationDate,desk,symbol,amount|20240102,a,A,1|20240103,a,A,2",
			want: "2024-01-02a/A=1 2024-01-03a/A=2"},
		{name: "one date that is open", text: "Report Date,desk,symbol,amount|01/02/2024,a,A,1",
			want: "a/A=1 !ignored-column"},
		{name: "lots", text: "Trade Date,desk,symbol,qty|2024-01-02,a,A,1|2024-01-03,a,A,2",
			want: "a/A#1 a/A#2 !ignored-column"},
		{name: "two sizes", text: "desk,symbol,Market Value,Shares,Price|a,A,50,5,10", want: "a/A=50#5@10"},
		{name: "shares headed amount", text: "desk,symbol,Amount,Last Price,Value|a,A,5,10,50",
			want: "error: value_column"},
		{name: "amount beside a price of 1", text: "desk,symbol,Amount,Close,Value|a,A,50,1,50",
			want: "a/A=50 !ignored-column"},
		{name: "a position of what", text: "desk,symbol,Position|a,A,5", want: `error: "amount" or "quantity"`},
		{name: "short by type", text: "desk,symbol,type,qty|a,A,Short Stock,5|a,B,Short Term Fund,5",
			want: "a/A#-5 a/B#5"},
		{name: "advice", text: "desk,symbol,action,qty|a,A,Sell,5", want: "a/A#5 !ignored-column"},
		{name: "shares and a lot", text: "desk,symbol,shares,contract size|a,A,5,100", want: "a/A#5 !ignored-column"},
		{name: "a price in euros", text: "desk,symbol,qty,price|a,A,5,€10", want: "a/A#5@10EUR"},
		{name: "a value of some currency", text: "desk,symbol,currency,Position Value|a,A,EUR,50", want: "a/A~50EUR"},
		{name: "an amount beside a price", text: "desk,symbol,amount,price|a,A,5,10", want: "a/A=5 !ignored-column"},
		{name: "times of trades", text: "desk,symbol,qty,Time|a,A,5,2024.01.02 10:00|a,B,5,2024.01.03 11:00",
			want: "error: date_column"},
		{name: "times of snapshots", text: "desk,symbol,qty,Time|a,A,5,2024-01-02|a,A,6,2024-01-03",
			want: "2024-01-02a/A#5 2024-01-03a/A#6"},
		{name: "dates of lots", text: "desk,symbol,qty,Date|a,A,5,2024-01-02|a,B,6,2024-01-03",
			want: "2024-01-02a/A#5 2024-01-03a/B#6 !suspect-snapshot@2024-01-03/"},
		{name: "two snapshots a day", text: "desk,symbol,qty,Date|a,A,5,2024-01-02 09:00|a,A,6,2024-01-02 17:00",
			want: "2024-01-02a/A#5 2024-01-02a/A#6 !suspect-snapshot@2024-01-02/"},
		{name: "a failed lookup for a desk", text: "desk,symbol,qty|#N/A,A,5|b,A,5", want: "error: f.csv:2:1"},
	})
}

func TestPlayersOfPositions(t *testing.T) {
	runCases(t, sdk.PositionsTable, []layoutCase{
		{name: "one account", text: "symbol,qty|A,5", options: mine, want: "me/A#5"},
		{name: "none", text: "symbol,qty|A,5", want: "error: option player"},
		{name: "twice", text: "desk,symbol,qty|a,A,5", options: mine, want: "error: remove the option player"},
		{name: "accounts", text: "AccountNumber,symbol,qty|7,A,5", want: "7/A#5"},
		{name: "books or funds", text: "Book,Fund,symbol,qty|a,b,A,5", want: `error: "Book", "Fund"`},
		{name: "where", text: "desk,symbol,qty,live|a,A,5,Y|b,A,6,n|c,A,7,y", want: "a/A#5 c/A#7",
			options: Options{Where: map[string]Values{"Live": {"y"}}}},
		{name: "where, mistyped", text: "desk,symbol,qty|rates,A,5", want: `error: did you mean "rates"`,
			options: Options{Where: map[string]Values{"desk": {"rate"}}}},
		{name: "where, one absent", text: "desk,symbol,qty|a,A,5", want: "a/A#5 !unmatched-where",
			options: Options{Where: map[string]Values{"desk": {"a", "b"}}}},
		{name: "where above a note", text: "desk,symbol,qty|a,A,5|b,A,6||Prices are indicative.", want: "a/A#5",
			options: Options{Where: map[string]Values{"desk": {"a"}}}},
		{name: "where above half a name", text: "desk,symbol,qty|rates,A,5|fx,A,6|rat", want: "rates/A#5 !rows-skipped",
			options: Options{Where: map[string]Values{"desk": {"rates"}}}},
		{name: "where hides no cut row", text: "desk,symbol,qty,live|a,A,5,y|b,A,6", want: "a/A#5 !rows-skipped",
			options: Options{Where: map[string]Values{"live": {"y"}}}},
	})
}

func TestRowsOfPositionsNeverVanish(t *testing.T) {
	const top = "desk,symbol,amount|rates,A,100|credit,B,250|"
	const parts = "Holdings|desk,symbol,qty|a,A,5||Top ten|desk,symbol,qty|a,A,5"
	const both = "rates/A=100 credit/B=250"

	runCases(t, sdk.PositionsTable, []layoutCase{
		{name: "a failed lookup", text: top + "Global Macro Desk,Z,#N/A", want: "error: f.csv:4:3"},
		{name: "the same, apart", text: top + "|Global Macro Desk,Z,#REF!", want: "error: f.csv:5:3"},
		{name: "a blank", text: top + "Global Macro Desk,Z,", want: "error: f.csv:4:3"},
		{name: "cut after a known name", text: top + "Global Macro Desk,A", want: "error: f.csv:4:3"},
		{name: "cut after a new name", text: top + "Global Macro Desk,Z", want: both + " !rows-skipped"},
		{name: "cut in the name", text: top + "Global Mac", want: both + " !rows-skipped"},
		{name: "a disclaimer", text: top + "|Past results, as ever, are no guide, we say|Page 1", want: both},
		{name: "subtotals", text: "desk,symbol,amount|a,A,100|a,B,50|a Total,,150|b,A,7|b,Subtotal,7|,Grand Total,157",
			want: "a/A=100 a/B=50 b/A=7 !total-row"},
		{name: "a total on top", text: "desk,symbol,amount|Total,,350|rates,A,100|credit,B,250",
			want: both + " !total-row"},
		{name: "a total without a label", text: top + ",,350", want: both + " !total-row"},
		{name: "a total that misses a row", text: top + "Total,,900", want: both + " !suspect-total"},
		{name: "totals by instrument", text: top + "Total,A,100|Total,B,250", want: both + " !total-row"},
		{name: "a total of every column", text: "desk,symbol,qty,price|a,A,5,2|b,B,70,3|Total,,75,5",
			want: "a/A#5@2 b/B#70@3 !total-row"},
		{name: "a currency for a number", text: "desk,symbol,qty|rates,AAA,USD|b,B,7", want: "error: f.csv:2:3"},
		{name: "the oil company", text: top + "oil,TOTAL,90", want: both + " oil/TOTAL=90"},
		{name: "no symbol, and an equal size", text: "desk,symbol,amount|a,B,700|a,,700", want: "error: f.csv:3:2"},
		{name: "no symbol", text: "desk,name,symbol,amount|a,Alpha,,5|a,Beta,B,700", want: "error: f.csv:2:3"},
		{name: "cash", text: "desk,name,symbol,amount|a,EUR Cash,--,5|a,Beta,B,700",
			want: "a/CASH=5:cashEUR a/B=700 !assumed-cash !ignored-column"},
		{name: "units", text: "desk,symbol,amount|,,USD m|a,A,5", want: "a/A=5 !rows-skipped"},
		{name: "blocks with other columns", text: "Stocks|desk,symbol,qty|a,A,5||Futures|symbol,desk,qty,mult|F,b,2,50",
			want: "a/A#5 b/F#2*50"},
		{name: "a block of shorts", text: "Long positions|desk,symbol,qty|a,A,5||Short positions|desk,symbol,qty|a,B,2",
			want: "a/A#5 a/B#-2"},
		{name: "subheadings", text: "desk,symbol,qty|Equities,,|a,A,5|Securities sold short,,|a,B,2",
			want: "a/A#5 a/B#-2"},
		{name: "parts that may not add up", text: parts, want: "error: the column section"},
		{name: "one part", text: parts, want: "a/A#5",
			options: Options{Where: map[string]Values{"section": {"Holdings"}}}},
		{name: "titles as players", text: "One|symbol,qty|A,5||Two|symbol,units|A,2", want: "One/A#5 Two/A#2",
			options: renaming("section", "player")},
		{name: "a desk that is the firm", text: top + "Firm,A,100|Firm,B,250", want: both + " !total-row"},
		{name: "closed positions", text: "desk,symbol,qty|a,A,5||Closed positions|desk,symbol,qty|a,B,2",
			want: "a/A#5 !rows-skipped"},
		{name: "a summary first", text: "Account,Net worth|7,900||desk,symbol,qty|a,A,5", want: "a/A#5"},
	})
}

// The figures are made up; the layouts follow what brokers export.
func TestStatementsInTheShapeOfBrokers(t *testing.T) {
	rows := func(rows ...string) string { return strings.Join(rows, "|") }
	runCases(t, sdk.PositionsTable, []layoutCase{
		{name: "sections", options: mine, text: rows(
			"Statement,Header,Field Name,Field Value", "Statement,Data,Period,\"June 28, 2024\"",
			"Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Close Price,Value",
			"Open Positions,Data,Summary,Stocks,USD,A,10,1,20.5,205",
			"Open Positions,Data,Lot,Stocks,USD,A,10,1,20.5,205",
			"Open Positions,Total,,Stocks,USD,,,,,205",
			"Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Close Price,Value",
			"Open Positions,Data,Summary,Futures,EUR,F,-2,50,4,-400",
			"Trades,Header,DataDiscriminator,Symbol,Date/Time,Quantity,Proceeds",
			"Trades,Data,Order,A,2024-06-03,10,-200"),
			want: "me/A#10*1~205USD me/F#-2*50~-400:futureEUR !rows-skipped"},
		{name: "only trades", options: mine, want: "error: open positions",
			text: "Trades,Header,Symbol,Quantity,Proceeds|Trades,Data,A,10,-200"},
		{name: "a sweep fund and a disclaimer", text: rows(
			"Account Number,Account Name,Symbol,Description,Quantity,"+
				"Last Price,Last Price Change,Current Value,Type",
			"X1,Mine,SWEEP**,HELD IN MONEY MARKET,,,,$90.10,Cash,",
			"X1,Mine,A,ALPHA,10,$20.50,-$0.10,$205.00,Cash,",
			"X1,Mine,Pending Activity,,,,$12.00,,", "",
			`"The data is for information only, and is no advice."`, "",
			`"Date downloaded 06/28/2024 5:00 PM ET"`),
			want: "X1/SWEEP**~90.1:cash X1/A#10~205:cash !ignored-column !rows-skipped"},
		{name: "a title, cash and a total", options: mine, text: rows(
			`"Positions for account Individual ...123 as of 05:00 PM ET, 2024/06/28"`, `""`,
			`"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Security Type",`,
			`"A","ALPHA","1,000","$20.50","$20,500.00","Equity",`,
			`"Cash & Cash Investments","--","--","--","$90.10","Cash and Money Market",`,
			`"Account Total","--","--","--","$20,590.10","--",`),
			want: "me/A#1000@20.5~20500 me/Cash & Cash Investments~90.1:cash !ignored-column !total-row"},
		{name: "holdings under trades", text: rows(
			"Account Number,Trade Date,Transaction Type,Symbol,Shares", "7,2024-06-03,Buy,A,4", "", "",
			"Account Number,Symbol,Shares,Share Price,Total Value,", "7,A,10,20.5,205,"),
			want: "7/A#10~205 !rows-skipped"},
		{name: "a fund's weights", text: rows(
			"date,fund,ticker,shares,market value ($),weight (%)", `06/28/2024,F,A,"1,000","$20,500.00",9.5%`,
			`"Holdings are subject to change, and are no advice."`),
			want: "2024-06-28F/A#1000~20500 !ignored-column"},
	})
}

func TestOptionsAndAmounts(t *testing.T) {
	runCases(t, sdk.OptionsTable, []layoutCase{
		{name: "brokers' headers",
			text: "Desk,UnderlyingSymbol,Put/Call,StrikePrice,ExpirationDate,Buy/Sell,Contracts,Mult|" +
				"a,X,P,100,21-Jun-24,Sell,2,100", want: "a/X/2024-06-21/P100=-200"},
		{name: "the right beside a type", text: "desk,type,right,strike,qty|a,OPT,Put,1,1",
			want: "a///P1=1 !ignored-column"},
		{name: "tickers", text: "desk,ticker,strike,qty|a,X,1,1|a,Y,1,1", want: "a/X//C1=1 a/Y//C1=1"},
		{name: "clearing symbols", text: "desk,symbol,strike,qty|a,X   240621P00100000,100,1|a,-X240719C95,95,1",
			want: "a/X/2024-06-21/P100=1 a/X/2024-07-19/C95=1"},
		{name: "symbols in words", text: "desk,symbol,strike,qty|a,X 21JUN24 100 P,100,1",
			want: "a/X/2024-06-21/P100=1"},
		{name: "symbols of other markets", text: "desk,symbol,strike,qty|a,BTC-28JUN24-9-P,9,1|a,ESM4 P5,5,1|a,D05,4,1",
			want: "a/BTC/2024-06-28/P9=1 a/ESM4//P5=1 a/D05//C4=1"},
		{name: "puts by title", text: "Calls|desk,strike,qty|a,1,1||Puts|desk,strike,qty|a,2,1",
			want: "a///C1=1 a///P2=1"},
		{name: "names of legs", text: "desk,instrument,strike,qty|a,short leg,10,-1|a,long leg,20,1",
			want: "a///C10=-1 a///C20=1 !ignored-column"},
		{name: "a blank size", text: "desk,strike,qty,multiplier|a,1,1,100|a,2,1,",
			want: "a///C1=100 a///C2=1 !assumed-default"},
		{name: "names of contracts", text: "desk,instrument,strike,qty|a,C10,10,1|a,C20,20,-1",
			want: "a///C10=1 a///C20=-1 !ignored-column"},
		{name: "expiries", text: "desk,expiry,strike,qty|a,20240621,1,1|a,21.06.2024,1,1|a,Jun 2024,1,1|a,near,1,1",
			want: "a//2024-06-21/C1=1 a//2024-06-21/C1=1 a//2024-06/C1=1 a//near/C1=1"},
		{name: "snapshots", text: "as_of,desk,strike,qty,ccy|2024-01-02,a,1,1,EUR", want: "2024-01-02a///C1=1EUR"},
	})

	runCases(t, sdk.AmountsTable, []layoutCase{
		{name: "all columns", text: "date,desk,side,amount,multiplier,ccy|2024-01-02,a,short,5,10,EUR",
			want: "2024-01-02a=-50EUR"},
		{name: "subtotals", text: "desk,amount|a,10|b,25|Subtotal,35|c,40|Total,75", want: "a=10 b=25 c=40 !total-row"},
		{name: "portfolios", text: "desk,amount|Portfolio A,5|Portfolio B,5", want: "Portfolio A=5 Portfolio B=5"},
	})
}

func TestUnusedColumnsAreExplained(t *testing.T) {
	const text = "desk,symbol,qty,flag,version\na,A,5,short,1\na,A,5,short,2\n"
	table, err := read(text, Options{Kind: sdk.PositionsTable})
	if err != nil {
		t.Fatal(err)
	}

	for _, words := range []string{
		`"flag", "version" are not used`, `if "flag" is the side`, `2 and 3 differ in "version"`,
	} {
		if !strings.Contains(table.Warnings[0].Message, words) {
			t.Errorf("%q lacks %q", table.Warnings[0].Message, words)
		}
	}
}

func TestChoosingTheSizeOfPositions(t *testing.T) {
	const sizes = "desk,symbol,Shares,Price,Exposure|a,A,5,10,70"
	runCases(t, sdk.PositionsTable, []layoutCase{
		{name: "a quantity", text: sizes, options: Options{ValueColumn: "Shares"}, want: "a/A#5@10 !ignored-column"},
		{name: "an amount", text: sizes, options: Options{ValueColumn: "Exposure"}, want: "a/A=70 !ignored-column"},
		{name: "a title of thousands", text: "Holdings in thousands||desk,symbol,amount|a,A,5",
			want: "a/A=5 !rows-skipped"},
		{name: "a short's amount without its sign", text: "desk,symbol,qty,amount|a,A,-5,50", want: "a/A=-50#-5"},
	})

	runCases(t, sdk.OptionsTable, []layoutCase{
		{name: "a failed underlying", text: "desk,underlying,strike,qty|a,X,1,1|a,#REF!,1,1", want: "error: f.csv:3:2"},
		{name: "a failed expiry", text: "desk,expiry,strike,qty|a,near,1,1|a,#REF!,1,1", want: "error: f.csv:3:2"},
	})
}

func TestCoalitionsAreSplitAtPlusSigns(t *testing.T) {
	table, err := read("Coalition,Cost\na,1\na + b c,2.5\n", Options{Kind: sdk.GameTable, Scale: new(2.0)})
	if err != nil {
		t.Fatal(err)
	}

	want := []sdk.CoalitionCost{
		{Players: []string{"a"}, Cost: 2, Line: 2},
		{Players: []string{"a", "b c"}, Cost: 5, Line: 3},
	}
	if !reflect.DeepEqual(table.Costs, want) {
		t.Errorf("got %+v", table.Costs)
	}
}
