package tables

import (
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

func TestTwoFilesStack(t *testing.T) {
	pnl := Options{Kind: sdk.PnLTable}
	prices := Options{Kind: sdk.PricesTable}
	amounts := Options{Kind: sdk.AmountsTable}
	const days = "[2024-06-27 2024-06-28] "

	for _, c := range []struct {
		name, a, b string
		options    Options
		want       string
	}{
		{"dates in two formats", "desk,2024-06-27,2024-06-28\nx,1.5,2\n", "28.06.2024;27.06.2024;Desk\n2,5;1;x\n", pnl,
			days + "x=[2.5 4.5]"},
		{"an extra scenario", "desk,s1,s2\nx,1,2\n", "desk,s1,s2,s3\nx,1,2,3\n", pnl, `!b.csv:1:4: the scenario "s3"`},
		{"a missing scenario", "desk,s1,s2,s3\nx,1,2,3\n", "desk,s1,s2\nx,1,2\n", pnl, `!"s3" of a.csv is missing`},
		{"longer vectors", "desk,vector\nx,1;2\n", "desk,vector\nx,1;2;3\n", pnl, "!b.csv:2:2: the vector has 3"},
		{"vectors and columns", "desk,vector\nx,1;2\n", "desk,s1,s2\nx,1,2\n", pnl, "!one has vectors"},
		{"trades and a wide table", "desk,s1,s2\nx,1,2\n", "x\n1\n2\n", pnl, "!layout"},
		{"an empty file", "desk,vector\n", "desk,vector\nx,1;2\n", pnl, "x=[1 2] !suspect-file"},
		{"a copy", "desk,vector\nx,1;2\n", "desk,vector\nx,1;2\n", pnl, "x=[2 4] !suspect-file"},
		{"a snapshot each", "date,desk,vector\n2024-06-27,x,1;2\n", "date,desk,vector\n2024-06-28,x,1;2\n", pnl,
			"!b.csv:2:1"},

		{"wide", "date,x,y\n2024-06-27,1,2\n", "date,y,x\n2024-06-28,3,4\n", pnl, days + "x=[1 4] y=[2 3]"},
		{"wide, other players", "date,x,y\n2024-06-27,1,2\n", "date,x\n2024-06-28,3\n", pnl,
			`!only one has the column "y"`},
		{"wide, one date twice", "date,x\n2024-06-27,1\n", "date,x\n2024-06-27,3\n", pnl, "!b.csv:2: the scenario"},
		{"long", "scenario,desk,value\np,x,1\nq,y,2\n", "scenario,desk,value\np,y,3\nq,x,4\np,x,5\n", pnl,
			"x=[6 4] y=[3 2]"},

		{"prices", "date,A\n2024-06-27,1\n", "date,B,A\n2024-06-27,5,1\n2024-06-28,6,2\n", prices,
			days + "A=[1 2] B=[5 6]"},
		{"two prices", "date,A\n2024-06-27,1\n", "date,A\n2024-06-27,2\n", prices,
			"[2024-06-27] A=[1] !@2024-06-27/A"},

		{"dated and not", "date,player,amount\n2024-06-27,x,1\n", "player,amount\ny,2\n", amounts,
			"!one dates its rows"},
		{"two currencies", "player,instrument,value in EUR\nx,A,1\n", "player,instrument,value in USD\nx,A,1\n",
			Options{Kind: sdk.PositionsTable}, "!in EUR and those of b.csv in USD"},
		{"options for one file each", "date,X,k\n2024-06-27,1,in\n", "date,x,k,z\n2024-06-28,3,out,9\n",
			Options{
				Kind: sdk.PnLTable, Ignore: []string{"z"}, Rename: map[string]string{"X": "x"},
				Where: map[string]Values{"k": {"in"}},
			}, "[2024-06-27] x=[1]"},
		{"an option for no file", "x\n1\n", "x\n2\n", Options{Kind: sdk.PnLTable, Rename: map[string]string{"q": "x"}},
			`!*.csv has no column "q"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			inFolder(t, "a.csv", c.a, "b.csv", c.b)
			table, err := readTexts(t.Context(), "*.csv", c.options, sdk.Request{Unrecorded: true})
			expectTable(t, table, err, c.want)
		})
	}
}

func TestStackedRowsKeepTheirFileAndNoPinMisreadsOne(t *testing.T) {
	inFolder(t, "2024-06-27.csv", "player,amount\nx,1.5\n", "2024-06-28.csv", "Title\nplayer;amount\ny;2,5\n")
	table, err := readTexts(t.Context(), "*.csv", Options{Kind: sdk.AmountsTable}, sdk.Request{})
	if err != nil {
		t.Fatal(err)
	}

	if row := table.Amounts[1]; row.Amount != 2.5 || table.Place(row.Line) != "2024-06-28.csv:3" {
		t.Errorf("got %v at %s", row.Amount, table.Place(row.Line))
	}
	if pin := string(table.Inputs[0].Reading.Pin); pin != `{"encoding":"utf-8"}` {
		t.Errorf("the pin is %s", pin)
	}
	if len(table.Warnings) != 1 || table.Warnings[0].Code != "suspect-snapshot" {
		t.Errorf("two days add up with the warnings %v", table.Warnings)
	}
}

func TestWhatAPatternMatches(t *testing.T) {
	inFolder(t, "d/b.csv", "x", "d/a.csv", "x", "d/~$a.csv", "x", "d/.a.csv", "x", "d/a.csv~", "x", "d/_SUCCESS", "",
		"[1]/e/f/c.csv", "x", "[1]/g.csv", "x")

	for pattern, want := range map[string]string{
		"d/*":          "d/a.csv d/b.csv",
		`d\?.csv`:      "d/a.csv d/b.csv",
		"*/[b-g].csv":  "[1]/g.csv d/b.csv",
		"[1]/**/*.csv": "[1]/e/f/c.csv [1]/g.csv",
		"[1]/*":        "matches the folder",
		"d/*.txt":      "no file matches",
		"d/[a":         "close each [",
	} {
		found, _, err := inputfile.Match(pattern)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && strings.Join(found, " ") != want {
			t.Errorf("%s: got %v, %v; want %s", pattern, found, err, want)
		}
	}
	if inputfile.IsPattern("[1]/g.csv") {
		t.Error("a file that exists is taken for a pattern")
	}
}
