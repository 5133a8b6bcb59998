package tables

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// findTable decides which cells are the table: it sets the header and the body, and leaves out the rest.
func (r *reader) findTable() error {
	if len(r.records) == 0 {
		return sdk.BadInput("%s is empty; it needs a header and rows of %s", r.origin(), r.Kind)
	}

	if r.schema != nil {
		r.takeHeader(0)
		r.headers = r.split(r.header.text, nil)
		return r.requireRows()
	}
	if r.isRecords() && r.Kind != sdk.HierarchyTable {
		if found, err := r.findRecordBlocks(); found || err != nil {
			return err
		}
	}

	if err := r.findHeader(r.topRows()); err != nil {
		return err
	}
	if !r.isRecords() {
		r.leaveOutLaterTables()
	}
	return r.requireRows()
}

// topRows returns the cells of the rows among which the header is looked for.
func (r *reader) topRows() [][]string {
	const fewestRows, enoughCells = 30, 20_000

	var rows [][]string
	cells := 0
	for _, row := range r.records[:min(len(r.records), sampleRows)] {
		if len(rows) >= fewestRows && cells >= enoughCells {
			break
		}
		rows = append(rows, r.cells(row))
		cells += len(rows[len(rows)-1])
	}
	return rows
}

func (r *reader) takeHeader(at int) {
	r.header = r.records[at]
	r.headers = r.cells(r.header)
	r.body = r.records[at+1:]
}

// findHeader finds the header under any titles.
func (r *reader) findHeader(rows [][]string) error {
	at := r.headerRow(rows)
	if r.Kind == sdk.PricesTable && (at < 0 || len(rows[at]) == 1) && r.readHeaderless(rows) {
		return nil
	}
	if at < 0 {
		return r.errorAt(r.records[0], 0,
			"no header found; the first row of the table must name its columns, such as %s",
			exampleHeaders[r.Kind])
	}

	r.takeHeader(at)
	top := at
	if r.isHistory() {
		top = r.readHeaderRows(rows, at)
	}
	if err := r.requireRows(); err != nil {
		return err
	}

	r.makeRoomForRowNames(rows[len(r.records)-len(r.body):])
	r.leaveOutTitles(r.records[:top])
	return nil
}

// headerRow returns the row that looks like the header, or -1.
func (r *reader) headerRow(rows [][]string) int {
	if r.Kind == sdk.HierarchyTable {
		return r.findHierarchyHeader(rows)
	}
	if at := r.headerByWords(rows); at >= 0 {
		return at
	}
	return headerByShape(rows)
}

// leaveOutTitles accounts for the rows above the header. One as wide as the table may be more than a title.
func (r *reader) leaveOutTitles(titles []record) {
	for at, title := range titles {
		cells := r.cells(title)
		r.titles = append(r.titles, strings.Join(r.filled(title), " "))

		isWide := len(cells) >= max(2, len(r.headers)) && !r.isComment(title)
		switch {
		case isWide && at == len(titles)-1 && r.fields == nil && r.currencies == nil && !slices.Contains(cells, ""):
			r.omit(titles[at:at+1], "taken for a title above the header", rowsSkipped)
		case isWide && slices.ContainsFunc(cells, notation.IsNumber) && !strings.HasSuffix(cells[0], ":"):
			r.omit(titles[at:at+1], "numbers above the header", rowsSkipped)
		default:
			r.omit(titles[at:at+1], "above the header", harmless)
		}
	}
}

var exampleHeaders = map[sdk.TableKind]string{
	sdk.PnLTable:         "date,rates,equity",
	sdk.LossesTable:      "date,fire,motor",
	sdk.PricesTable:      "date,AAPL,MSFT",
	sdk.ReturnsTable:     "date,AAPL,MSFT",
	sdk.LevelsTable:      "date,2 Yr,10 Yr",
	sdk.InstrumentsTable: "instrument,type,multiplier",
	sdk.PositionsTable:   "player,instrument,amount",
	sdk.OptionsTable:     "player,strike,quantity",
	sdk.GameTable:        "coalition,cost",
	sdk.AmountsTable:     "player,amount",
	sdk.HierarchyTable:   "node,parent or division,desk,player",
}

// headerWords lists the keys that mark a row as the header: the plainest words, and those that the options name.
func (r *reader) headerWords() wordList {
	words := slices.Concat(dateWords, scenarioWords, probabilityWords, playerWords, instrumentWords,
		keyList("coalition, cost, strike, quantity, amount, series id"))
	renamed := slices.Collect(maps.Keys(r.Rename))
	for _, name := range slices.Concat(r.Columns, renamed, []string{r.DateColumn, r.ValueColumn}) {
		words = append(words, keyOf(name))
	}
	return words
}

// headerByWords returns the row before the data that has most headers with a meaning, the last of equals, or -1.
func (r *reader) headerByWords(rows [][]string) int {
	words := r.headerWords()
	width := bodyWidth(rows)

	best := -1
	most := 1

	for at, cells := range rows {
		known := 0
		for _, cell := range cells {
			if key := keyOf(cell); key != "" && words.has(key) {
				known++
			}
		}

		isFullRow := len(cells) >= width && isData(cells)
		followsFullRow := at > 0 && len(rows[at-1]) >= width && isData(rows[at-1])
		switch {
		case best >= 0 && isFullRow:
			return best
		case known >= most && len(cells) >= min(width, max(2, width-1)) && !slices.ContainsFunc(cells, notation.IsDate):
			best = at
			most = known
		case isFullRow && followsFullRow && !slices.ContainsFunc(cells, isWord):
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
	width := bodyWidth(rows)
	best := -1  // of the rows without a number
	wordy := -1 // of the rows that mix words and numbers, or are too short

	for at, cells := range rows {
		hasWord := slices.ContainsFunc(cells, isWord)
		var below []string
		if at+1 < len(rows) {
			below = rows[at+1]
		}

		switch {
		case len(cells) == 0, best >= 0 && isPlainlyUnits(cells):
		case len(cells) < width-1 && hasWord:
			if isData(below) && wordy < 0 && best < 0 && len(cells) > 1 {
				wordy = at // a header that the rows outgrow, which is reported as that
			}
		case hasWord && !isData(cells), best < 0 && isNumberedHeader(cells, below):
			if best < 0 || len(cells) >= len(rows[best]) {
				best = at
			}
		case !hasWord && len(cells) >= width, best >= 0 && len(rows[best]) >= max(2, len(cells)-1):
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

// isNumberedHeader recognises players or instruments that are whole numbers, by the blank corner above the rows' keys.
func isNumberedHeader(cells, below []string) bool {
	if len(cells) < 2 || cells[0] != "" {
		return false
	}

	counts := true // from 0, as in a frame of pandas whose columns were never named
	for i, cell := range cells[1:] {
		if cell == "" || !notation.AllDigits(cell) {
			return false
		}
		counts = counts && cell == strconv.Itoa(i)
	}
	return counts || len(below) == len(cells) && (below[0] == "0" || isDateKey(below[0]))
}

func isDateKey(cell string) bool { return notation.IsDate(cell) || notation.IsCompactDate(cell, "") }

// makeRoomForRowNames heads the row names that R writes without a header cell.
func (r *reader) makeRoomForRowNames(rows [][]string) {
	if len(rows) == 0 || r.fields != nil || bodyWidth(rows) != len(r.headers)+1 || len(rows[0]) != len(r.headers)+1 {
		return
	}

	quotedNames := strings.HasPrefix(r.header.text, `"`) && strings.HasPrefix(r.body[0].text, `"`)
	undatedHeader := len(r.headers) > 0 && r.headers[0] != "" && find(r.keysOf(r.headers), dateWords) < 0
	if quotedNames && rows[0][0] == "1" || undatedHeader && notation.IsDate(rows[0][0]) {
		r.headers = append([]string{""}, r.headers...)
	}
}
