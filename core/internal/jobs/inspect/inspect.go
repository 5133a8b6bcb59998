// Package inspect shows how a pipeline's data, or one file, is understood, without computing anything from it.
package inspect

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Report is the outcome of the command inspect.
type Report struct {
	Pipeline string   `json:"pipeline,omitempty"` // empty for one file
	AsOf     sdk.Date `json:"as_of,omitempty"`
	Sources  []Source `json:"sources"`
	// Book is nil where the tables were not assembled.
	Book *Book `json:"book"`
	// MarketValues come from the book if there is one, and otherwise from the positions alone.
	MarketValues []MarketValue `json:"market_values"`
	// Holdings are those of the book that are no shares.
	Holdings *Rows     `json:"holdings,omitempty"`
	Warnings []Warning `json:"warnings"`
	Error    string    `json:"error,omitempty"`

	// Failure is why a run on this data would end before its computation, warnings aside unless the job is strict.
	Failure error `json:"-"`
}

// Source is how one step read its data.
type Source struct {
	ID     string         `json:"id"`
	Plugin string         `json:"plugin"`
	Kind   sdk.TableKind  `json:"kind"`
	Status Status         `json:"status"`
	Error  string         `json:"error,omitempty"`
	Inputs []Input        `json:"inputs"`
	Flaws  []Flaw         `json:"flaws"`
	Rows   []Rows         `json:"first_rows"` // by table; a service may yield exchange rates apart
	Pin    *config.Pinned `json:"pin"`        // nil where nothing was read as cells
}

// Status is how far a source got.
type Status string

// The statuses of a source. A market data service is not read while the other sources have a fault.
const (
	Read    Status = "read"
	Failed  Status = "failed"
	NotRead Status = "not read"
)

// Input is a file or a reply.
type Input struct {
	Name    string       `json:"name"`
	Rows    int          `json:"rows"`
	Reading *sdk.Reading `json:"reading"`
}

// Flaw is an [sdk.Flaw].
type Flaw struct {
	Date    sdk.Date `json:"date,omitempty"`
	Column  string   `json:"column,omitempty"`
	Warning string   `json:"warning,omitempty"`
	Message string   `json:"message"`
}

// Book is what the measures would be given.
type Book struct {
	Players       []string    `json:"players"`
	ScenarioCount int         `json:"scenario_count"`
	Period        *sdk.Period `json:"period"`
	Currency      string      `json:"currency,omitempty"`
	// Groups is the firm's tree, with each parent before its children.
	Groups []Group `json:"groups,omitempty"`
}

// Group is a node of the tree.
type Group struct {
	Name    string   `json:"name"`
	Parent  string   `json:"parent,omitempty"`
	Players []string `json:"players"` // at any depth
}

// Warning is a warning, and what the pipeline makes of it.
type Warning struct {
	sdk.Warning
	Doubt bool `json:"doubt"` // it puts the numbers in doubt, and is not allowed
	Fails bool `json:"fails"` // it would end a run
}

// Pipeline reads a job's sources and assembles their book. What goes wrong with the data is
// in the report; the error is about the pipeline file, or an interruption.
func Pipeline(ctx context.Context, e *engine.Engine, job engine.Job) (*Report, error) {
	survey, err := e.Survey(ctx, job)
	if err != nil {
		return nil, err
	}

	report, err := newReport(ctx, e, survey, survey.Assemble(ctx))
	if err == nil {
		report.Pipeline = survey.Pipeline.Name
	}
	return report, err
}

// File is [Pipeline] for a job of [PipelineFor], whose one table may need others to make a book.
func File(ctx context.Context, e *engine.Engine, job engine.Job) (*Report, error) {
	survey, err := e.Survey(ctx, job)
	if err != nil {
		return nil, err
	}

	source := survey.Sources[0]
	needsOthers := []sdk.TableKind{
		sdk.PositionsTable, sdk.InstrumentsTable, sdk.PricesTable, sdk.ReturnsTable, sdk.LevelsTable,
		sdk.HierarchyTable,
	}
	if !slices.Contains(needsOthers, source.Kind) {
		return newReport(ctx, e, survey, survey.Assemble(ctx))
	}

	survey.Failure = firstCertainError(source.Tables, job.AsOf) // in place of the complaint that others are missing
	if survey.Failure == nil && source.Kind == sdk.HierarchyTable && len(source.Tables) > 0 {
		survey.Failure = book.CheckHierarchy(source.Tables[0], job.AsOf)
	}
	return newReport(ctx, e, survey, nil)
}

// newReport describes a survey. assembly is nil if its tables make no book.
func newReport(ctx context.Context, e *engine.Engine, survey *engine.Survey, assembly *book.Assembly) (*Report, error) {
	report := &Report{MarketValues: []MarketValue{}, Warnings: []Warning{}}
	if survey.Pipeline.Bindings.AsOfGiven {
		report.AsOf = survey.Pipeline.Bindings.AsOf
	}

	var tables []*book.Table
	var failures []error
	for _, surveyed := range survey.Sources {
		source, err := newSource(e, surveyed)
		if err != nil {
			return nil, err
		}
		report.Sources = append(report.Sources, source)
		tables = append(tables, surveyed.Tables...)
		failures = append(failures, surveyed.Failure)
	}
	failures = append(failures, survey.Failure)

	found := slices.Clone(survey.Pipeline.File.Warnings)
	if assembly == nil {
		found = append(found, warningsOf(tables, report.AsOf)...)
		report.MarketValues = valuesOfPositions(tables, report.AsOf)
	} else {
		found = append(found, assembly.Warnings...)
		report.addBook(assembly)
	}

	policy := survey.Pipeline.Warnings
	for _, warning := range found {
		warning.Message = e.Secrets.Text(warning.Message)
		weighed := Warning{Warning: warning, Doubt: policy.Doubts(warning.Code), Fails: policy.Fails(warning.Code)}
		report.Warnings = append(report.Warnings, weighed)
	}
	if survey.Pipeline.Bindings.Strict {
		failures = append(failures, policy.Check(found))
	}

	report.Failure = e.Redact(errors.Join(failures...))
	if report.Failure != nil {
		report.Error = report.Failure.Error()
	}
	return report, context.Cause(ctx)
}

func (r *Report) addBook(assembly *book.Assembly) {
	b := assembly.Book
	r.AsOf = assembly.AsOf
	r.Book = &Book{Players: b.Players, ScenarioCount: b.Scenarios(), Period: assembly.Period, Currency: b.Currency}
	for _, node := range b.Nodes() {
		players := lists.Map(node.Players, func(i int) string { return b.Players[i] })
		r.Book.Groups = append(r.Book.Groups, Group{Name: node.Name, Parent: node.Parent, Players: players})
	}

	r.MarketValues = valuesOfBook(b)
	r.Holdings = holdingRows(b)
}

func newSource(e *engine.Engine, surveyed engine.SurveyedSource) (Source, error) {
	source := Source{
		ID:     surveyed.Step.ID,
		Plugin: surveyed.Step.Plugin,
		Kind:   surveyed.Kind,
		Status: Read,
		Inputs: []Input{},
		Flaws:  []Flaw{},
		Rows:   []Rows{},
	}
	if surveyed.Failure != nil {
		source.Status = Failed
		source.Error = e.Secrets.Text(surveyed.Failure.Error())
	} else if surveyed.Tables == nil {
		source.Status = NotRead
	}

	inputs := surveyed.Refused
	for _, table := range surveyed.Tables {
		inputs = append(inputs, table.Inputs...)
		source.Rows = append(source.Rows, firstRows(table))
		for _, flaw := range table.Flaws {
			source.Flaws = append(source.Flaws, Flaw(flaw))
		}
	}

	var pins []json.RawMessage
	for _, input := range inputs {
		source.Inputs = append(source.Inputs, Input{Name: input.Name, Rows: input.Rows, Reading: input.Reading})
		if input.Reading != nil {
			pins = append(pins, input.Reading.Pin)
		}
	}
	if len(pins) == 0 {
		return source, nil
	}

	var err error
	source.Pin, err = surveyed.Step.Pin(pins)
	return source, err
}
