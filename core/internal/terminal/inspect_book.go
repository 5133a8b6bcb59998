package terminal

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/inspect"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

func inspectedBook(w io.Writer, report *inspect.Report) {
	basis := &sdk.Result{
		AsOf:          report.AsOf,
		Players:       report.Book.Players,
		ScenarioCount: report.Book.ScenarioCount,
		Period:        report.Book.Period,
	}
	if report.Book.Currency != "" {
		basis.Currency = &report.Book.Currency
	}

	wrap(w, "", "  ", strings.TrimPrefix(report.Pipeline+", "+view.Basis(basis), ", "))
	if len(report.MarketValues) == 0 {
		paragraphs(w, "Players", []string{phrase.List(report.Book.Players, mostPlayers)})
	}
	Section(w, "Groups", cutShort(outlineOf(report.Book.Groups), mostPlayers))
}

// outlineOf gives each group a line, indented under its parent's.
func outlineOf(groups []inspect.Group) []string {
	const namedPlayers = 3

	children := map[string][]inspect.Group{}
	for _, group := range groups {
		children[group.Parent] = append(children[group.Parent], group)
	}

	var lines []string
	var add func(parent, indent string)
	add = func(parent, indent string) {
		for _, group := range children[parent] {
			members := phrase.Count(len(group.Players), "player")
			if children[group.Name] == nil {
				members = phrase.List(group.Players, namedPlayers)
			}
			lines = append(lines, indent+group.Name+": "+members)
			add(group.Name, indent+"· ")
		}
	}

	add("", "")
	return lines
}

func heldTerms(w io.Writer, rows *inspect.Rows) {
	if rows == nil {
		return
	}

	heading := "Holdings other than shares, as valued"
	if rows.MoreRows > 0 {
		heading += " (" + phrase.Count(rows.MoreRows, "more row") + ")"
	}
	fmt.Fprintf(w, "\n%s\n", heading)
	grid(w, rows.Keys, rows.Header, rows.Cells)
}

func marketValues(w io.Writer, report *inspect.Report) {
	if len(report.MarketValues) == 0 {
		return
	}

	var format view.Format
	hasCurrencies := false
	var unvalued []string
	for _, value := range report.MarketValues {
		format.Scale = max(format.Scale, value.Long, -value.Short)
		if value.Currency != "" && report.Book == nil { // a book has one currency, which its heading names
			hasCurrencies = true
		}
		if len(value.Unvalued) > 0 {
			unvalued = append(unvalued, value.Player+": "+phrase.List(value.Unvalued, mostInstruments))
		}
	}

	keys := []string{"player"}
	if hasCurrencies {
		keys = append(keys, "currency")
	}
	rows := lists.Map(report.MarketValues, func(value inspect.MarketValue) []string {
		labels := []string{value.Player, value.Currency}[:len(keys)]
		return slices.Concat(labels, valueCells(value, format))
	})

	if report.Book != nil {
		fmt.Fprintln(w, "\nMarket value")
	} else {
		fmt.Fprintln(w, "\nMarket value by the positions' own figures; a run may value quantities at its closes")
	}
	grid(w, len(keys), slices.Concat(keys, []string{"long", "short", "net"}), rows)
	paragraphs(w, "Not in these sums, for want of a price or a multiplier", cutShort(unvalued, mostEntries))
}

func valueCells(value inspect.MarketValue, format view.Format) []string {
	if len(value.Unvalued) > 0 && value.Long == 0 && value.Short == 0 {
		return []string{"?", "?", "?"} // zeros would read as an empty book
	}
	return []string{format.Text(value.Long), format.Text(value.Short), format.Text(value.Net)}
}
