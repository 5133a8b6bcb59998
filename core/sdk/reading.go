package sdk

import "encoding/json"

// Reading accounts for every cell of a file: how it is written, what each column was taken
// for, and which rows were left out. It goes into the audit trail beside the file's hash.
type Reading struct {
	Layout     string    `json:"layout"`      // such as "wide", "long" or "records"
	HeaderLine int       `json:"header_line"` // 0 where a schema names the columns, or nothing does
	Settings   []Setting `json:"settings"`

	Columns []ColumnRole `json:"columns"`

	RowsUsed int       `json:"rows_used"`
	LeftOut  []LeftOut `json:"left_out"`
	Notes    []string  `json:"notes"` // anything else that was done to the cells

	// Pin is a JSON object of the options that, added to those given, leave nothing to detection.
	Pin json.RawMessage `json:"pin,omitempty"`
}

// Basis says what decided a part of a [Reading].
type Basis string

// The bases of a decision.
const (
	ByOption Basis = "option" // the pipeline file says so
	ByHeader Basis = "header" // the file says so: in a header, a schema or a byte-order mark
	ByGuess  Basis = "guess"  // it follows from the cells
)

// Setting is one fact about how a file is written: its "encoding", "delimiter", "decimal",
// "date_format" or "sheet".
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	By    Basis  `json:"by"`
}

// RoleUnused is the role of a column that has no effect on the result.
const RoleUnused = "unused"

// ColumnRole is what one column was taken for.
type ColumnRole struct {
	Column int    `json:"column"` // counted from 1
	Header string `json:"header"` // as the file has it
	Role   string `json:"role"`
	By     Basis  `json:"by"`
}

// LeftOut is a run of rows that are not part of the table, from one line to another.
type LeftOut struct {
	First  int    `json:"first"`
	Last   int    `json:"last"`
	Rows   int    `json:"rows"`
	Reason string `json:"reason"`
}

// Flaw is something wrong with a part of a table. It counts only for a book that uses that
// part, so that later rows and instruments that nobody holds change nothing.
//
// In a table with columns it counts if its Date is on or before the as-of date, and its
// Column is a player or a held instrument. In a table of positions, options or amounts it
// stands for a row that could not be read, and counts if the rows of its Date do.
type Flaw struct {
	Date    Date   // empty means every date
	Column  string // empty means every column
	Warning string // the code of the warning to give; without one the flaw is an input error
	Message string // what is wrong, where, and what to do
}
