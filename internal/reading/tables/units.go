package tables

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// This many rows under a header may describe the columns before the data begins.
const mostMetadataRows = 30

var (
	percentUnits = keyList("percent, pct, percentage, prozent")
	scaleUnits   = keyList("k, m, mm, mn, bn, mio, tsd, thousand, thousands, " +
		"million, millions, billion, billions, bp, bps")
	otherUnits = keyList("in, unit, units, shares, contracts, lots, points, index")
)

func isPercent(cell string) bool {
	return strings.Contains(cell, "%") || percentUnits.mentionedIn(cell)
}

func isScale(cell string) bool {
	return isPercent(cell) || strings.Contains(cell, "000") || scaleUnits.mentionedIn(cell)
}

// isUnit recognises "EUR", "%", "$m" and "(in thousands)".
func isUnit(cell string) bool {
	words := wordsOf(cell)
	isOther := func(word string) bool {
		return !currency.IsCode(word) && !percentUnits.has(word) && !scaleUnits.has(word) && !otherUnits.has(word)
	}

	if len(words) == 0 {
		return !notation.IsNumber(cell) && strings.ContainsAny(cell, "%$€£¥")
	}
	return !notation.IsNumber(cell) && !slices.ContainsFunc(words, isOther)
}

// isPlainlyUnits recognises a row of units that cannot be a header, as "EUR,USD" can.
func isPlainlyUnits(cells []string) bool {
	filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	if len(filled) == 0 || slices.ContainsFunc(filled, func(cell string) bool { return !isUnit(cell) }) {
		return false
	}
	return slices.Contains(filled[1:], filled[0]) || slices.ContainsFunc(filled, func(cell string) bool {
		return strings.ContainsAny(cell, "%$€£¥([ ")
	})
}

// trimMetadata leaves out the rows under the header that describe the columns, and takes what they say of
// units. Where there are dates, these are the rows that have a word or nothing for one; otherwise only units pass.
func (r *reader) trimMetadata(date int, valueColumns []int) error {
	if r.schema != nil {
		return nil
	}

	end := 0
	for end < min(len(r.body)-1, mostMetadataRows) && r.isMetadata(r.fullRow(r.body[end]), date, valueColumns) {
		end++
	}
	if date >= 0 && !r.isAnyDate(r.cell(r.body[end], date)) {
		return nil // this is no column of dates, which is said when it is read
	}

	for _, row := range r.body[:end] {
		if err := r.readMetadata(row, valueColumns); err != nil {
			return err
		}
	}
	r.body = r.body[end:]
	return nil
}

func (r *reader) isMetadata(cells []string, date int, valueColumns []int) bool {
	isPlaceholder := func(cell string) bool { return cell == "-" }
	if date >= 0 {
		describes := !isData(cells) && slices.ContainsFunc(pick(cells, valueColumns), func(cell string) bool {
			return isWord(cell) || isUnit(cell) || isPlaceholder(cell)
		})
		return isWord(cells[date]) || cells[date] == "" && describes
	}

	// Without dates, nothing tells a description from a damaged row but that every cell is a unit.
	isOther := func(cell string) bool {
		return cell != "" && !isUnit(cell) && !isPlaceholder(cell) && !unitLabels.has(keyOf(cell))
	}
	return slices.ContainsFunc(cells, isUnit) && !slices.ContainsFunc(cells, isOther)
}

func (r *reader) readMetadata(row record, valueColumns []int) error {
	cells := r.fullRow(row)
	label := keyOf(cells[r.firstColumn()])
	values := slices.DeleteFunc(pick(cells, valueColumns), func(cell string) bool { return cell == "" })
	areUnits := len(values) > 0 && (unitLabels.has(label) || !slices.ContainsFunc(values, func(cell string) bool {
		return !isUnit(cell)
	}))
	areCodes := areUnits && !slices.ContainsFunc(values, isNoCurrency)
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))

	warning := harmless
	switch {
	case r.isHistory() && (areCodes || currencyHeaders.has(label)):
		r.currencies = cells
	case areCodes && len(distinct) > 1 && r.isScenarios():
		return r.errorAt(row, valueColumns[0], "the columns are in %s; give all in the reporting currency",
			phrase.List(distinct, 5))
	case r.Kind == sdk.ReturnsTable && areUnits && slices.ContainsFunc(values, isPercent) && r.Scale == nil &&
		!strings.Contains(r.body[len(r.body)/2].text, "%"):
		return r.errorAt(row, valueColumns[0], "this row says that the returns are percentages; set scale: 0.01")
	case areUnits && r.Scale == nil && slices.ContainsFunc(values, isScale):
		r.omit([]record{row}, "units that are not applied; the option scale does that", rowsSkipped)
		return nil
	case len(values) == 0 || slices.ContainsFunc(values, notation.IsNumber):
		warning = rowsSkipped
	}

	r.omit([]record{row}, "a description of the columns", warning)
	return nil
}

// currencyOf returns the currency that a row of the header or its own cells give a column, if any.
func (r *reader) currencyOf(column int) string {
	if column >= len(r.currencies) || notation.IsMissing(r.currencies[column]) {
		return codeOf(r.signs[column])
	}

	stated := tidy(r.currencies[column])
	if stated == "E" { // as Datastream writes it
		return "EUR"
	}
	return cmp.Or(codeOf(stated), stated)
}

// statedCurrency returns the currency that a column's header or cells name, if any.
func (r *reader) statedCurrency(column int) string {
	if column < 0 {
		return ""
	}

	_, code := cutCurrency(r.headers[column])
	return cmp.Or(code, r.currencyOf(column))
}

// titledCurrency returns the currency of a line such as "Currency,EUR" above the header, if there is one.
func (r *reader) titledCurrency() string {
	for _, title := range r.titles {
		if label, code := cutCurrency(title); currencyHeaders.has(keyOf(label)) {
			return code
		}
	}
	return ""
}

// refuseMixedSigns stops at players whose cells show different currencies.
func (r *reader) refuseMixedSigns(columns []int) error {
	first := ""
	for _, column := range columns {
		sign := cmp.Or(codeOf(r.signs[column]), r.signs[column])
		isDollars := func(sign string) bool { return sign == "$" || sign == "USD" }
		isSame := strings.EqualFold(sign, first) || isDollars(sign) && isDollars(first)
		if first != "" && sign != "" && !isSame {
			return r.errorAt(r.header, column, "%q is in %s, and a column before it in %s; "+
				"give all in the reporting currency", r.names[column], sign, first)
		}
		first = cmp.Or(first, sign)
	}
	return nil
}

var (
	largeUnits     = keyList("thousands, millions, billions")
	quantityTitles = keyList("shares, quantity, quantities, units, contracts, lots")
	priceTitles    = keyList("price, prices, close, closes")
	volumeTitles   = keyList("volume, volumes, turnover")
)

func namesLargeUnit(text string) bool {
	return strings.Contains(text, "000s") || largeUnits.mentionedIn(text)
}

// A title over quantities or prices may well give the unit of another column.
func isAboutQuantities(title string) bool { return quantityTitles.mentionedIn(title) }
func isAboutPrices(title string) bool {
	return priceTitles.mentionedIn(title) && !volumeTitles.mentionedIn(title)
}

// warnOfTitledUnits points to a header of the columns, or a title, that names a unit which no option has applied.
// applies selects among the titles; nil takes all.
func (r *reader) warnOfTitledUnits(applies func(title string) bool, columns ...int) {
	if r.Scale != nil {
		return
	}

	texts := pick(r.headers, columns)
	for _, title := range r.titles {
		if applies == nil || applies(title) {
			texts = append(texts, title)
		}
	}

	if at := slices.IndexFunc(texts, namesLargeUnit); at >= 0 {
		r.warn(rowsSkipped, "%s says %s, and that unit is not applied; the option scale does that",
			r.origin(), quoteCell(texts[at]))
	}
}

// warnOfTitledReturns points to a title or a header that calls the returns percentages or logarithms.
func (r *reader) warnOfTitledReturns(column int) {
	for _, text := range append([]string{r.roles[column].Header}, r.titles...) {
		isLog := keyList("log, logarithmic").mentionedIn(text) && r.roles[column].Role != roleLogReturns
		advice := ""
		switch {
		case r.Scale == nil && !r.inPercent[column] && isPercent(text) && !strings.ContainsAny(text, "0123456789"):
			advice = "percentages, set scale: 0.01"
		case r.LogReturns == nil && isLog && strings.Contains(strings.ToLower(text), "return"):
			advice = "logarithms, set log_returns: true"
		}

		if advice != "" {
			r.warnOnce("suspect-return", "%s says %s; if the returns are %s", r.origin(), quoteCell(text), advice)
		}
	}
}
