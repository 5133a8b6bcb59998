package tables

import (
	"encoding/json"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// pin is the options that would fix what was detected.
type pin struct {
	Sheet      string            `json:"sheet,omitempty"`
	Encoding   string            `json:"encoding,omitempty"`
	Delimiter  string            `json:"delimiter,omitempty"`
	Decimal    string            `json:"decimal,omitempty"`
	DateFormat string            `json:"date_format,omitempty"`
	DateColumn string            `json:"date_column,omitempty"`
	LogReturns bool              `json:"log_returns,omitempty"`
	Columns    []string          `json:"columns,omitempty"`
	Rename     map[string]string `json:"rename,omitempty"`
	Ignore     []string          `json:"ignore,omitempty"`
}

// The roles of columns. Those that a header can ask for are spelled like it.
const (
	roleDate          = "date"
	roleScenario      = "scenario"
	roleProbability   = "probability"
	rolePlayer        = "player"
	roleGroup         = "group"
	roleInstrument    = "instrument"
	roleCurrency      = "currency"
	roleAmount        = "amount"
	roleQuantity      = "quantity"
	rolePrice         = "price"
	roleReportedValue = "reported value"
	roleReportedPrice = "reported price"
	roleMultiplier    = "multiplier"
	roleSide          = "side"
	roleType          = "type"
	roleStrike        = "strike"
	roleUnderlying    = "underlying"
	roleExpiry        = "expiry"

	roleRight           = "put/call"
	roleProxy           = "proxy"
	roleVolatility      = "volatility"
	roleRate            = "rate"
	roleDividendYield   = "dividend_yield"
	roleVolatilityIndex = "volatility_index"
	roleDuration        = "duration"
	roleConvexity       = "convexity"
	roleSensitivity     = "sensitivity"
	roleCurvature       = "curvature"

	roleLogReturns = "log returns"
	roleCloses     = "closes"
	roleSplits     = "splits"
	roleWeight     = "scenario weight"
	roleRowNumber  = "row number"
	roleRowKind    = "kind of row"
	roleFilter     = "filter"
)

var renamableRoles = []string{
	roleScenario, roleProbability, rolePlayer, roleInstrument, roleCurrency, roleAmount, roleQuantity,
	roleReportedValue, roleReportedPrice, roleMultiplier, roleSide, roleType, roleStrike, roleUnderlying, roleExpiry,
	roleProxy, roleVolatility, roleRate, roleDividendYield, roleVolatilityIndex, roleDuration, roleConvexity,
	roleSensitivity, roleNode, roleParent,
}

// pinOf returns the options that would give this reading with nothing left to detect.
func (r *reader) pinOf(reading *sdk.Reading) json.RawMessage {
	for _, setting := range reading.Settings {
		switch {
		case setting.Name == "sheet" && setting.By != sdk.ByOption:
			r.pin.Sheet = setting.Value
		case setting.By != sdk.ByGuess:
		case setting.Name == "encoding":
			r.pin.Encoding = setting.Value
		case setting.Name == "delimiter" && r.delimiter != noDelimiter:
			r.pin.Delimiter = setting.Value
		}
	}

	// Under several header rows a column has no one name that an option could give.
	if r.fields == nil {
		r.pinColumns()
	}

	text, _ := json.Marshal(r.pin) // texts always marshal
	return text
}

func (r *reader) pinColumns() {
	uses := map[string]int{}
	for _, key := range r.keys {
		uses[key]++
	}

	for column, role := range r.roles {
		isUnique := r.headers[column] != "" && uses[r.keys[column]] == 1
		switch {
		case role.By == sdk.ByOption:
		case role.Role == sdk.RoleUnused && (r.headers[column] != "" || !r.isEmptyColumn(column)):
			if name := r.title(column); !slices.Contains(r.pin.Ignore, name) && r.isAllUnused(r.names[column]) {
				r.pin.Ignore = append(r.pin.Ignore, name)
			}
		case role.Role == roleDate && isUnique && r.layout != sideBySideLayout:
			r.pin.DateColumn = r.headers[column]
		case isPercent(r.headers[column]): // another name would lose the unit
		case r.layout == levelsLayout: // the option columns says it all
		case isUnique && slices.Contains(renamableRoles, role.Role) && uses[keyOf(role.Role)] == 0:
			if r.pin.Rename == nil {
				r.pin.Rename = map[string]string{}
			}
			r.pin.Rename[r.headers[column]] = role.Role
		}
	}
}

// isAllUnused reports whether ignoring a name would take no column that is used.
func (r *reader) isAllUnused(name string) bool {
	for column, other := range r.names {
		if name != "" && other == name && r.roles[column].Role != sdk.RoleUnused {
			return false
		}
	}
	return true
}
