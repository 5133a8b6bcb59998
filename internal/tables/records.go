package tables

import (
	"math"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// fieldFinder looks up the columns of a table of records, and keeps the first thing that goes wrong.
type fieldFinder struct {
	*reader
	absent []string
	used   []int
	err    error
}

func (f *fieldFinder) named(option, name string, words ...string) int {
	column, err := f.chosen(option, name, words...)
	if f.used = append(f.used, column); f.err == nil {
		f.err = err
	}
	if column < 0 {
		f.absent = append(f.absent, words[0])
	}
	return column
}

func (f *fieldFinder) optional(words ...string) int { return f.named("", "", words...) }

func (f *fieldFinder) require(column int, name string) int {
	if column < 0 && f.err == nil {
		f.err = f.errorAt(f.header, 0, "a table of %s needs a column %s, and this one has %s; head it so, or use the option rename", f.Kind, name, strings.Join(f.names, ", "))
	}
	return column
}

func (f *fieldFinder) required(words ...string) int {
	return f.require(f.optional(words...), `"`+words[0]+`"`)
}

func (f *fieldFinder) value(words ...string) int {
	return f.require(f.named("value_column", f.ValueColumn, words...), `"`+words[0]+`"`)
}

// finish refuses a column that is nearly one that would change the result, and trims the body.
func (f *fieldFinder) finish(valueColumn int) error {
	if f.err != nil {
		return f.err
	}
	for column, key := range f.keys {
		for _, word := range f.absent {
			if !slices.Contains(f.used, column) && key != word && len(key) < 20 && levenshtein.ComputeDistance(key, word) <= len(word)/5 {
				f.warn("ignored-column", "%s: the column %q is ignored; did you mean %q?", f.origin(), f.names[column], word)
			}
		}
	}
	return f.trimBody([]int{valueColumn})
}

// optionalNumbers is numbers for columns that may be absent, which read as missing. The first is scaled.
func (r *reader) optionalNumbers(columns ...int) ([][]float64, error) {
	present := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return column < 0 })
	// A row may stop after its last value.
	r.shortRows = true
	read, err := r.numbers(present, 1)
	values := make([][]float64, len(columns))
	for k := 0; k < len(columns) && err == nil; k++ {
		if columns[k] < 0 {
			values[k] = slices.Repeat([]float64{math.NaN()}, len(r.body))
		} else {
			values[k], read = read[0], read[1:]
		}
	}
	return values, err
}

func given(v float64) *float64 {
	if math.IsNaN(v) {
		return nil
	}
	return &v
}

// requiredTexts returns a column in which no cell may be blank.
func (r *reader) requiredTexts(column int) ([]string, error) {
	texts := r.texts(column)
	if row := slices.Index(texts, ""); row >= 0 {
		return nil, r.errorAt(r.body[row], column, "the column %q is blank here; name one on every row", r.names[column])
	}
	return texts, nil
}

// optionalTexts returns a column in which the marks for a missing value are blanks.
func (r *reader) optionalTexts(column int) []string {
	texts := r.texts(column)
	for row, text := range texts {
		// NA may be North America.
		if isMissing(text) && (text != "NA" || r.keys[column] != "group") {
			texts[row] = ""
		}
	}
	return texts
}

func (r *reader) readPositions() error {
	f := &fieldFinder{reader: r}
	player, instrument := f.required(playerWords...), f.required(instrumentWords...)
	amount, quantity := f.optional("amount", "market value"), f.optional("quantity", "qty", "shares")
	if r.ValueColumn != "" {
		if chosen := f.value("amount"); chosen == quantity {
			amount = -1
		} else {
			amount, quantity = chosen, -1
		}
	}
	size := f.require(max(amount, quantity), `"amount" or "quantity"`)
	price, group, currency := f.optional("price"), f.optional("group"), f.optional(currencyHeaders...)
	date := f.named("date_column", r.DateColumn, dateWords[:4]...)
	if err := f.finish(size); err != nil {
		return err
	}
	if err := r.refuseHiddenDates(date); err != nil {
		return err
	}
	r.dropSummaryRows(func(row record) bool {
		return (r.cell(row, instrument) == "" || r.cell(row, player) == "") && slices.ContainsFunc(r.cells(row), func(cell string) bool { return isTotal(keyOf(cell)) })
	})
	if price == amount {
		price = -1
	}
	values, err := r.optionalNumbers(amount, quantity, price)
	if err != nil {
		return err
	}
	players, err := r.requiredTexts(player)
	if err != nil {
		return err
	}
	instruments, err := r.requiredTexts(instrument)
	if err != nil {
		return err
	}
	dates := make([]sdk.Date, len(r.body))
	if date >= 0 {
		if dates, _, err = r.dates(date); err != nil {
			return err
		}
	}
	groups, currencies := r.optionalTexts(group), r.optionalTexts(currency)
	for row, line := range r.body {
		p := sdk.Position{Player: players[row], Instrument: instruments[row], Amount: given(values[0][row]), Quantity: given(values[1][row]),
			Price: given(values[2][row]), Group: groups[row], Currency: currencies[row], Date: dates[row], Line: line.line}
		if p.Amount == nil && p.Quantity == nil {
			return r.errorAt(line, size, "%s's position in %s has no %s; fill it in, or remove the row", p.Player, p.Instrument, r.keys[size])
		}
		r.table.Positions = append(r.table.Positions, p)
	}
	return nil
}

// refuseHiddenDates stops snapshots of several dates from adding up because their column has an unknown header.
func (r *reader) refuseHiddenDates(date int) error {
	words := slices.Concat(dateWords, []string{"position date", "valuation date", "business date", "report date", "reporting date", "cob date", "snapshot date", "stichtag"})
	for column, key := range r.keys {
		if date < 0 && (slices.Contains(words, key) || isUnnamed(key)) && IsDate(r.cell(r.body[0], column)) && !r.isConstant(column) {
			return r.errorAt(r.header, column, "the column %q holds several dates; name it with the option date_column if each date is a snapshot, or rename it if all rows add up", r.names[column])
		}
	}
	return nil
}

func (r *reader) readOptions() error {
	f := &fieldFinder{reader: r}
	player, strike, quantity := f.required(playerWords...), f.required("strike", "strike price"), f.value("quantity", "qty")
	kind, multiplier := f.optional("type", "option type", "put/call", "call/put", "right"), f.optional("multiplier")
	underlying, expiry := f.optional("underlying"), f.optional("expiry", "expiration", "expiry date", "expiration date", "maturity")
	if err := f.finish(quantity); err != nil {
		return err
	}
	values, err := r.optionalNumbers(quantity, strike, multiplier)
	if err == nil {
		err = r.requireAll([]int{quantity, strike}, values)
	}
	if err != nil {
		return err
	}
	players, err := r.requiredTexts(player)
	if err != nil {
		return err
	}
	kinds, underlyings, expiries := r.texts(kind), r.texts(underlying), r.texts(expiry)
	for row, line := range r.body {
		put, known := map[string]bool{"": false, "call": false, "calls": false, "c": false, "put": true, "puts": true, "p": true}[strings.ToLower(kinds[row])]
		if !known {
			return r.errorAt(line, kind, "the type is %s; write call or put", quoteCell(kinds[row]))
		}
		if math.IsNaN(values[2][row]) {
			values[2][row] = 1
		}
		r.table.Options = append(r.table.Options, sdk.Option{Player: players[row], Quantity: values[0][row], Strike: values[1][row], Multiplier: values[2][row],
			Put: put, Underlying: underlyings[row], Expiry: expiries[row], Line: line.line})
	}
	return nil
}

// readPairs reads a table of one name and one number per row.
func (r *reader) readPairs(nameWords []string, valueWord string) (names []string, values []float64, err error) {
	f := &fieldFinder{reader: r}
	name, value := f.required(nameWords...), f.value(valueWord)
	if err := f.finish(value); err != nil {
		return nil, nil, err
	}
	columns, err := r.numbers([]int{value}, 1)
	if err == nil {
		err = r.requireAll([]int{value}, columns)
	}
	if err != nil {
		return nil, nil, err
	}
	if r.Kind == sdk.AmountsTable {
		r.dropTotalRow(name, columns)
	}
	names, err = r.requiredTexts(name)
	return names, columns[0], err
}

func (r *reader) readGame() error {
	coalitions, costs, err := r.readPairs([]string{"coalition"}, "cost")
	for row, coalition := range coalitions {
		players := strings.Split(coalition, "+")
		for k, player := range players {
			players[k] = strings.TrimSpace(player)
		}
		r.table.Costs = append(r.table.Costs, sdk.CoalitionCost{Players: players, Cost: costs[row], Line: r.body[row].line})
	}
	return err
}

func (r *reader) readAmounts() error {
	players, amounts, err := r.readPairs(playerWords, "amount")
	for row, player := range players {
		r.table.Amounts = append(r.table.Amounts, sdk.Amount{Player: player, Amount: amounts[row], Line: r.body[row].line})
	}
	return err
}
