package tables

import (
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

var hierarchy = Options{Kind: sdk.HierarchyTable}

func TestNodesAndParentsAsPeopleSaveThem(t *testing.T) {
	const rows = "top,\nlow,top\na,low\n"
	expect(t, hierarchy, "[top] [top low] [low a]", map[string]string{
		"plain":          "node,parent\n" + rows,
		"parent first":   "Parent ID;Node ID\n;top\ntop;low\nlow;a\n",
		"another word":   "Einheit,Reports To\n" + rows,
		"title and note": "Org chart\n\nnode,parent\n" + rows + "\nSource: the people office\n",
		"by keys":        "id,node,parent_id\n7,top,\n3,low,7.0\n5,a,3\n",
		"from SQL":       "child|parent\ntop|NULL\nlow|top\na|low\n",
		"from pandas":    ",node,parent\n0,top,\n1,low,top\n2,a,low\n",
		"from R":         "\"\",\"node\",\"parent\"\n\"1\",\"top\",NA\n\"2\",\"low\",\"top\"\n\"3\",\"a\",\"low\"\n",
	})

	for want, text := range map[string]string{
		"[10] [10 11]":               "node,parent\n10,\n11,10.0\n",
		"[2 a] [2 b] [c]":            ",node,parent\n0,a,2\n1,b,2\n2,c,\n",
		"[NA a]":                     "node,parent\na,NA\n",
		"[Fixed income and FX]":      "node,parent\nFixed income and FX,\n",
		"[x a] !ignored-column":      "node,parent,head\na,x,y\n",
		"[x a] [b] !assumed-default": "node,parent\na,x\nb\n",

		"2024-01-15[x a] 2024-02-15[y a]": "As Of,node,parent\n15/01/2024,a,x\n15/02/2024,a,y\n",
	} {
		expect(t, hierarchy, want, map[string]string{want: text})
	}
}

func TestLevelColumnsAsPeopleSaveThem(t *testing.T) {
	const rows = "top,low,a\ntop,,b\n,,c\n"
	expect(t, hierarchy, "[top low a]. [top b]. [c].", map[string]string{
		"plain":         "division,desk,player\n" + rows,
		"any headers":   "Sparte,Abteilung,Buch\n" + rows,
		"under a title": "Org chart\nAs of:,2024-06-28\nL1,L2,L3\n" + rows,
		"marked blanks": "Level 1\tLevel 2\tBook\ntop\tlow\ta\ntop\t-\tb\nn/a\tn/a\tc\n",
		"numbered rows": "#,division,desk,book\n1,top,low,a\n2,top,,b\n3,,,c\n",
	})

	for want, text := range map[string]string{
		"[x a].":                 "player,group\na,x\n",
		"[x b ].":                "division,desk,player\nx,b,\n",
		"[7 1001].":              "desk,book\n7,1001\n",
		"[x a]. !ignored-column": "desk,player,trader\nx,a,t\n",
		"[x b]. !ignored-column": "desk,book,comment\nx,b,new\n",
		"2024-01-15[x a].":       "desk,book,date\nx,a,2024-01-15\n",

		"[x 101 a]. [x b].":      "division,desk,book\nx,101.0,a\nx,,b\n",
		"[x 1.0 a]. [x 2.0 b].":  "division,desk,book\nx,1.0,a\nx,2.0,b\n",
		"[1.0 a]. [1.1 b]. [c].": "desk,book\n1.0,a\n1.1,b\n,c\n",

		"[x a]. [b]. [y c]. [d]. !suspect-hierarchy": "desk,book\nx,a\n,b\ny,c\n,d\n",

		"[7 x a]. [3 x b]. [9 y c]. [5 y d]. !suspect-hierarchy": "ref,desk,book\n7,x,a\n3,x,b\n9,y,c\n5,y,d\n",
	} {
		expect(t, hierarchy, want, map[string]string{want: text})
	}
}

func TestOptionsChooseAHierarchysColumnsAndRows(t *testing.T) {
	listed := Options{Kind: sdk.HierarchyTable, Columns: []string{"division", "desk", "book"}}
	expect(t, listed, "[top low a].", map[string]string{"inside out": "book,desk,division\na,low,top\n"})

	active := Options{Kind: sdk.HierarchyTable, Where: map[string]Values{"active": {"yes"}}}
	expect(t, active, "[x a].", map[string]string{"a filter": "desk,book,active\nx,a,yes\ny,a,no\nz,a,\n"})
}

func TestAHierarchyThatCannotBeReadIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"node,parnet\na,x\n":                               `needs a column "parent"`,
		"id,name,parent\n1,a,\n":                           `needs a column "node"`,
		"player,desk,division\na,x,y\n":                    "list the levels in that order under columns",
		"node,parent\na,x\n,y\n":                           `f.csv:3:1: the column "node" is blank`,
		"id,node,parent\n1,x,\n2,x,\n3,a,2\n":              `f.csv:3:1: this node and that of line 2 are both called`,
		"node,parent\na,#N/A\n":                            `f.csv:2:2: "#N/A" in the column "parent" is no name`,
		"desk,book\nx,a\nRates, Europe,b\n":                "f.csv:3:3: the row has 3 cells",
		"from,desk,book\n2024-01-15,x,a\n2024-02-15,y,b\n": `"from" holds several dates`,
	} {
		if _, err := read(text, hierarchy); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
