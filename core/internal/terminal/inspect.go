package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/inspect"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Longer lists are cut short in the terminal.
const (
	mostInputs      = 3
	mostEntries     = 12
	mostInstruments = 8
	mostPlayers     = 100
)

// Inspection writes each source's reading, and ends with what a user checks first: the values and the warnings.
func Inspection(w io.Writer, report *inspect.Report) {
	for _, source := range report.Sources {
		inspectedSource(w, source, report.Pipeline == "")
		fmt.Fprintln(w)
	}
	if report.Failure != nil && len(report.MarketValues)+len(report.Warnings) == 0 {
		return
	}

	banner(w, "Summary")
	if report.Book != nil {
		inspectedBook(w, report)
	}
	heldTerms(w, report.Holdings)
	marketValues(w, report)
	inspectedWarnings(w, report.Warnings)

	switch {
	case report.Failure != nil:
		fmt.Fprintln(w) // the error follows
	case len(report.Warnings) == 0 && report.Book == nil:
		fmt.Fprintln(w, "\nNo warnings about the reading. Inspecting a pipeline also checks the values that it uses.")
	case len(report.Warnings) == 0:
		fmt.Fprintln(w, "\nNo warnings about the data.")
	}
}

func banner(w io.Writer, title string) {
	title = "══ " + phrase.Line(title) + " "
	fmt.Fprintln(w, title+strings.Repeat("═", max(0, width-widthOf(title))))
}

// inspectedSource writes one source. alone says that it stands for a file, outside any pipeline.
func inspectedSource(w io.Writer, source inspect.Source, alone bool) {
	title := fmt.Sprintf("Source %s: %s", source.ID, source.Kind)
	if source.ID != source.Plugin {
		title += ", from " + source.Plugin
	}
	banner(w, strings.TrimSuffix(title, ": "))

	switch {
	case source.Status == inspect.NotRead:
		Line(w, "Not read, because of the error below.")
	case source.Status == inspect.Failed && len(source.Inputs) == 0:
		Line(w, "FAILED: see the error below.")
	case source.Status == inspect.Read && len(source.Rows) == 0:
		Line(w, "Nothing was needed from it.")
	}

	inspectedInputs(w, source.Inputs)
	if source.Status == inspect.Failed && len(source.Inputs) > 0 {
		fmt.Fprintln(w, "\nFAILED: the table that this gives is refused; see the error below.")
	}

	flaws := cutShort(describeFlaws(source.Flaws), mostEntries)
	paragraphs(w, "Flaws, which count only for a run that uses that part", flaws)
	for _, rows := range source.Rows {
		firstRows(w, rows, source.Kind)
	}
	pin(w, source, alone)
}

func inspectedInputs(w io.Writer, inputs []inspect.Input) {
	shown := 0
	var others []string
	for _, input := range inputs {
		if input.Reading == nil || shown == mostInputs {
			others = append(others, fmt.Sprintf("%s (%s)", input.Name, phrase.Count(input.Rows, "row")))
			continue
		}

		if shown > 0 {
			fmt.Fprintln(w)
		}
		name := input.Name
		if input.Reading.RowsUsed > input.Rows { // the first of several parts carries the reading of all
			name += " and the other parts"
		}
		reading(w, name, input.Reading)
		shown++
	}

	if len(others) > 0 && shown > 0 {
		paragraphs(w, "Also read", []string{phrase.List(others, mostEntries)})
	} else if len(others) > 0 {
		wrap(w, "", "  ", "Read "+phrase.List(others, mostEntries))
	}
}

func describeFlaws(flaws []inspect.Flaw) []string {
	var lines []string
	for _, flaw := range flaws {
		outcome := "error"
		if flaw.Warning != "" {
			outcome = flaw.Warning
		}

		scope := strings.Trim(flaw.Column+", "+string(flaw.Date), ", ")
		if scope != "" {
			outcome += " (" + scope + ")"
		}
		lines = append(lines, outcome+": "+flaw.Message)
	}
	return lines
}

func firstRows(w io.Writer, rows inspect.Rows, kind sdk.TableKind) {
	var remarks []string
	if rows.MoreRows > 0 {
		remarks = append(remarks, phrase.Count(rows.MoreRows, "more row"))
	}
	if rows.MoreColumns > 0 {
		remarks = append(remarks, phrase.Count(rows.MoreColumns, "more column"))
	}

	heading := "First rows, as understood"
	switch kind {
	case sdk.PnLTable:
		heading += ", profit positive"
	case sdk.LossesTable:
		heading += ", loss positive"
	}
	if len(remarks) > 0 {
		heading += " (" + strings.Join(remarks, ", ") + ")"
	}

	fmt.Fprintf(w, "\n%s\n", heading)
	grid(w, rows.Keys, rows.Header, rows.Cells)
}

// pin writes a source's options as they would stand in a list of sources.
func pin(w io.Writer, source inspect.Source, alone bool) {
	if source.Pin == nil {
		return
	}

	fmt.Fprintln(w, "\nThe options that pin this reading")
	if alone {
		Line(w, "  - plugin: %s", source.Plugin)
	}
	for line := range strings.Lines(source.Pin.YAML) {
		Line(w, "    %s", strings.TrimSuffix(line, "\n"))
	}
	if len(source.Pin.Omitted) > 0 {
		Line(w, "      # and, as you have it: %s", strings.Join(source.Pin.Omitted, ", "))
	}
}

func inspectedWarnings(w io.Writer, list []inspect.Warning) {
	var failing, doubts, notes []sdk.Warning
	for _, warning := range list {
		switch {
		case warning.Fails:
			failing = append(failing, warning.Warning)
		case warning.Doubt:
			doubts = append(doubts, warning.Warning)
		default:
			notes = append(notes, warning.Warning)
		}
	}

	Warnings(w, "Warnings that would FAIL a run", failing)
	Warnings(w, doubtsHeading, doubts)
	Warnings(w, "Warnings", notes)
}
