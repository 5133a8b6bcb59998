package tables

import (
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/suggest"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// findHeader finds the header under any titles, and sets names and body.
func (r *reader) findHeader() error {
	if len(r.records) == 0 {
		return sdk.BadInput("%s is empty; it needs a header and rows of %s", r.origin(), r.Kind)
	}
	var rows [][]string
	for cells := 0; len(rows) < min(len(r.records), sampleRows) && (len(rows) < 30 || cells < 20_000); {
		rows = append(rows, r.cells(r.records[len(rows)]))
		cells += len(rows[len(rows)-1])
	}
	at := r.headerByWords(rows)
	if at < 0 {
		at = headerByShape(rows)
	}
	if at < 0 {
		return r.errorAt(r.records[0], 0, "no header found; the first row of the table must name its columns, such as %s", r.exampleHeader())
	}
	r.header, r.names, r.body = r.records[at], rows[at], r.records[at+1:]
	if r.Kind == sdk.PricesTable || r.Kind == sdk.ReturnsTable {
		r.readStackedHeader(rows, at)
	}
	if len(r.body) == 0 {
		return r.errorAt(r.header, 0, "there are no rows under the header; check that the file is complete")
	}
	r.makeRoomForRowNames(rows[len(r.records)-len(r.body):])
	if r.fields == nil && at > 0 && len(rows[at-1]) >= max(2, len(r.names)) && !slices.Contains(rows[at-1], "") {
		r.warn("rows-skipped", "%s:%d was taken for the header, and the row above it for a title", r.origin(), r.header.line)
	}
	r.rename()
	return nil
}

func (r *reader) exampleHeader() string {
	return map[sdk.TableKind]string{sdk.PnLTable: "date,rates,equity", sdk.LossesTable: "date,fire,motor", sdk.PricesTable: "date,AAPL,MSFT", sdk.ReturnsTable: "date,AAPL,MSFT",
		sdk.PositionsTable: "player,instrument,amount", sdk.OptionsTable: "player,strike,quantity", sdk.GameTable: "coalition,cost", sdk.AmountsTable: "player,amount"}[r.Kind]
}

// headerByWords returns the row before the data that has most headers with a meaning, the last of equals, or -1.
func (r *reader) headerByWords(rows [][]string) int {
	words := slices.Concat(dateWords, scenarioWords, probabilityWords, playerWords, instrumentWords, []string{"coalition", "cost", "strike", "quantity", "amount"},
		wire.Map(slices.Concat(r.Columns, slices.Collect(maps.Keys(r.Rename)), []string{r.DateColumn, r.ValueColumn}), keyOf))
	width, best, most := bodyWidth(rows), -1, 0
	for at, cells := range rows {
		known := 0
		for _, cell := range cells {
			if key := keyOf(cell); key != "" && slices.Contains(words, key) {
				known++
			}
		}
		fullRow := len(cells) >= width && isData(cells)
		switch {
		case best >= 0 && fullRow:
			return best
		case known >= max(most, 1) && len(cells) >= min(width, max(2, width-1)) && !slices.ContainsFunc(cells, IsDate):
			best, most = at, known
		case fullRow && at > 0 && len(rows[at-1]) >= width && isData(rows[at-1]) && !slices.ContainsFunc(cells, isWord):
			return -1 // the data has begun, so a later word is no header
		}
	}
	return best
}

// bodyWidth is the usual number of cells in the rows that hold data.
func bodyWidth(rows [][]string) int {
	var widths []int
	for _, cells := range rows {
		if isData(cells) {
			widths = append(widths, len(cells))
		}
	}
	width, _ := mode(widths)
	return width
}

// headerByShape returns the last row of words before the first row of numbers, or -1.
func headerByShape(rows [][]string) int {
	width, best, wordy := bodyWidth(rows), -1, -1
	for at, cells := range rows {
		switch hasWord := slices.ContainsFunc(cells, isWord); {
		case len(cells) == 0:
		case len(cells) < width-1 && hasWord:
			if at+1 < len(rows) && isData(rows[at+1]) && wordy < 0 && best < 0 && len(cells) > 1 {
				wordy = at // a header that the rows outgrow, which is reported as that
			}
		case hasWord && !isData(cells) || best < 0 && isPandasHeader(cells):
			if best < 0 || len(cells) >= len(rows[best]) {
				best = at
			}
		case !hasWord && len(cells) >= width || best >= 0 && len(rows[best]) >= max(2, len(cells)-1):
			if best < 0 || wordy > best && len(rows[wordy]) > len(rows[best]) {
				return wordy
			}
			return best
		case hasWord && (wordy < 0 || len(cells) > len(rows[wordy])):
			wordy = at
		}
	}
	if best < 0 {
		return wordy
	}
	return best
}

// readStackedHeader reads the headers that yfinance writes: a row of price fields, a row of
// tickers, in either order, and a row that only names the dates.
func (r *reader) readStackedHeader(rows [][]string, at int) {
	isFields := func(cells []string) bool {
		return len(cells) > 1 && !slices.ContainsFunc(cells[1:], func(cell string) bool { return !isPriceField(keyOf(cell)) })
	}
	isNames := func(cells []string) bool {
		return len(cells) > 1 && slices.Contains([]string{"", "ticker", "symbols", "symbol"}, keyOf(cells[0]))
	}
	end := at + 1
	for top := max(0, at-2); top <= at && top+1 < len(rows); top++ {
		names, fields := rows[top], rows[top+1]
		if isFields(names) {
			names, fields = fields, names
		}
		if isNames(names) && isFields(fields) && len(names) == len(fields) && (len(rows[at]) == 1 || at <= top+1) {
			r.names, r.fields, end = append([]string{"date"}, names[1:]...), wire.Map(fields, keyOf), max(end, top+2)
		}
	}
	if end < len(rows) && len(rows[end]) == 1 && slices.Contains(dateWords, keyOf(rows[end][0])) {
		r.names[0], end = "date", end+1
	}
	r.body = r.records[end:]
}

// makeRoomForRowNames heads the row names that R writes without a header cell.
func (r *reader) makeRoomForRowNames(rows [][]string) {
	if len(rows) == 0 || bodyWidth(rows) != len(r.names)+1 || len(rows[0]) != len(r.names)+1 {
		return
	}
	quotedNames := strings.HasPrefix(r.header.text, `"`) && strings.HasPrefix(r.body[0].text, `"`)
	undatedHeader := r.names[0] != "" && find(wire.Map(r.names, keyOf), dateWords...) < 0
	if quotedNames && rows[0][0] == "1" || undatedHeader && IsDate(rows[0][0]) {
		r.names = append([]string{""}, r.names...)
	}
}

// rename applies the option rename to the headers. A name that heads no column may be an
// instrument or a player in a long table, so it is checked later.
func (r *reader) rename() {
	for column, name := range r.names {
		r.names[column] = r.renamed(tidy(name))
	}
	r.keys = wire.Map(r.names, keyOf)
}

func (r *reader) renamed(name string) string {
	from := name
	if _, exact := r.Rename[name]; !exact {
		for _, candidate := range slices.Sorted(maps.Keys(r.Rename)) {
			if strings.EqualFold(strings.TrimSpace(candidate), name) {
				from = candidate
			}
		}
	}
	to, ok := r.Rename[from]
	if !ok {
		r.unrenamed = append(r.unrenamed, name)
		return name
	}
	r.usedRenames = append(r.usedRenames, from)
	return to
}

// checkRenames refuses a rename that changed nothing, which is nearly always a typo.
func (r *reader) checkRenames() error {
	for _, from := range slices.Sorted(maps.Keys(r.Rename)) {
		if !slices.Contains(r.usedRenames, from) {
			return sdk.BadOption("rename", "%s has no column %q to rename; %s", r.origin(), from, suggest.Hint(from, r.unrenamed))
		}
	}
	return nil
}

// column returns the column that an option names, by its header before or after renaming.
func (r *reader) column(option, name string) (int, error) {
	if at := locate(r.names, name, r.Rename); at >= 0 {
		return at, nil
	}
	return -1, sdk.BadOption(option, "%s has no column %q; %s", r.origin(), name, suggest.Hint(name, r.names))
}

func locate(names []string, name string, renames map[string]string) int {
	if at := slices.Index(names, name); at >= 0 {
		return at
	}
	if to, ok := renames[name]; ok {
		return slices.Index(names, to)
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, strings.TrimSpace(name)) })
}

// chosen returns the column that an option names or, if it is not set, the first that one of the words heads, or -1.
func (r *reader) chosen(option, name string, words ...string) (int, error) {
	if name != "" {
		return r.column(option, name)
	}
	at := find(r.keys, words...)
	if at >= 0 && r.keys[at] != "" && countOf(r.keys, r.keys[at]) > 1 {
		return -1, r.errorAt(r.header, at, "two columns are headed %q; remove or rename one", r.names[at])
	}
	return at, nil
}
