package tables

import (
	"encoding/json"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// Options are those that all file sources share.
type Options struct {
	Kind sdk.TableKind `json:"kind" required:"true" enum:"pnl,losses,prices,returns,levels,positions,instruments,options,game,amounts,hierarchy" doc:"What the table holds."`

	Columns []string          `json:"columns" doc:"Keep only these value columns: players, instruments, or the scenarios of trades. Of a hierarchy, its levels in order."`
	Ignore  []string          `json:"ignore" doc:"Columns that are unused on purpose, whatever their headers say."`
	Rename  map[string]string `json:"rename" doc:"Maps a header in the file to the name to use."`
	Where   map[string]Values `json:"where" doc:"Keep only the rows that have this value, or one of these, in each column."`

	Player        string `json:"player" doc:"The name of the player in a file that holds just one."`
	Instrument    string `json:"instrument" doc:"The name of the instrument in a file that holds just one."`
	ScenarioCount int    `json:"scenario_count" min:"1" max:"268435456" doc:"The true number of scenarios in a table that lists only what is not zero."`

	Scale      *float64 `json:"scale" doc:"Multiplies the values: 0.01 reads percentages."`
	LogReturns *bool    `json:"log_returns" doc:"The returns are logarithmic. Default: where the header says so."`
	AsTraded   bool     `json:"as_traded" doc:"The closes are the prices that traded, not adjusted for later events."`

	DateColumn  string `json:"date_column" doc:"The header of the dates, if it is not detected."`
	ValueColumn string `json:"value_column" doc:"The header of the values, or of the positions' sizes, if it is not detected."`
	Decimal     string `json:"decimal" doc:"The decimal mark, a point or a comma, if it is not detected."`
	DateFormat  string `json:"date_format" doc:"How dates are written, such as DD/MM/YYYY, if it is not detected."`

	hasInstruments bool
}

// For returns the options with what a request says of the pipeline's other tables.
func (o Options) For(request sdk.Request) Options {
	o.hasInstruments = request.HasInstruments
	return o
}

// Values is an option that takes one text or a list of them.
type Values []string

// JSONSchema describes both forms. A number in a pipeline file arrives as the text written.
func (Values) JSONSchema() string {
	return `{"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}, "minItems": 1}]}`
}

// UnmarshalJSON accepts both forms.
func (v *Values) UnmarshalJSON(data []byte) error {
	var one string
	if json.Unmarshal(data, &one) == nil {
		*v = Values{one}
		return nil
	}
	return json.Unmarshal(data, (*[]string)(v))
}

// Traits tells the runner the kind of table.
func (o Options) Traits() sdk.SourceTraits { return sdk.SourceTraits{Yields: o.Kind} }

func (o Options) isHistory() bool {
	return o.Kind == sdk.PricesTable || o.Kind == sdk.ReturnsTable || o.Kind == sdk.LevelsTable
}

func (o Options) isScenarios() bool { return o.Kind == sdk.PnLTable || o.Kind == sdk.LossesTable }

// isRecords reports whether the table has a fixed set of fields, and one holding or cost to a row.
func (o Options) isRecords() bool { return !o.isHistory() && !o.isScenarios() }

// Check refuses options that make no sense.
func (o Options) Check() error {
	misplaced := func(option, purpose string) error {
		return sdk.BadOption(option, "%s %s; remove it from a table of %s", option, purpose, o.Kind)
	}

	isHierarchy := o.Kind == sdk.HierarchyTable
	hasNoSizes := isHierarchy || o.Kind == sdk.InstrumentsTable

	switch {
	case o.Scale != nil && *o.Scale == 0:
		return sdk.BadOption("scale", "scale cannot be 0; 0.01 reads percentages")
	case o.Decimal != "" && o.mark() == 0:
		return sdk.BadOption("decimal", "decimal must be \".\" or \",\", not %q", o.Decimal)
	case o.DateFormat != "" && notation.OrderOf(o.DateFormat) == notation.UnknownOrder &&
		!notation.IsYearPattern(o.DateFormat):
		return sdk.BadOption("date_format",
			"date_format must show where the day, month and year stand, such as DD/MM/YYYY, not %q", o.DateFormat)
	case o.Instrument != "" && !o.isHistory():
		return misplaced("instrument", "names the one series in a table of prices, returns or levels")
	case o.Columns != nil && isHierarchy && len(o.Columns) < 2:
		return sdk.BadOption("columns", "columns lists a hierarchy's levels, outermost first, and then the player; "+
			"it needs at least two")
	case o.Columns != nil && o.isRecords() && !isHierarchy:
		return misplaced("columns", "chooses among players or instruments that head columns")
	case o.Player != "" && (o.isHistory() || o.Kind == sdk.GameTable || hasNoSizes):
		return misplaced("player", "names the one player whose holdings or losses a file lists")
	case o.Scale != nil && hasNoSizes:
		return misplaced("scale", "multiplies sizes, prices or levels, and no terms")
	case o.ValueColumn != "" && hasNoSizes:
		return misplaced("value_column", "names the column of sizes or values")
	case o.ScenarioCount != 0 && !o.isScenarios():
		return misplaced("scenario_count", "counts the scenarios of a table of pnl or losses")
	case o.AsTraded && o.Kind != sdk.PricesTable:
		return misplaced("as_traded", "says that a table of prices is not adjusted")
	case o.LogReturns != nil && o.Kind != sdk.ReturnsTable:
		return misplaced("log_returns", "says how a table of returns is written")
	}
	return nil
}

// mark returns the decimal mark that the user chose, or 0.
func (o Options) mark() byte {
	switch strings.ToLower(o.Decimal) {
	case ".", "point", "dot":
		return '.'
	case ",", "comma":
		return ','
	}
	return 0
}
