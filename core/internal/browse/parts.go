package browse

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/site"
)

// rowsPerPage holds a quarter of a daily pipeline, with its reruns.
const rowsPerPage = 100

// count writes a whole number with thousands separators.
func count(n int) string {
	const withoutDecimals = 1e6
	return phrase.Amounts(withoutDecimals)(float64(n))
}

func monthOf(year int, month time.Month) ledger.Period {
	first := time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
	return ledger.Period{From: sdk.DateOf(first), To: sdk.DateOf(first.AddDate(0, 1, -1))}
}

// monthLink leads to a pipeline's runs in the month of a date.
func monthLink(pipeline string, date sdk.Date) site.Link {
	day, _ := date.Time() // a ledger holds only valid dates
	query := withPeriod(pipelineQuery(pipeline), monthOf(day.Year(), day.Month()))
	return site.Link{Text: day.Format("January 2006"), To: addressOf(runsPath, query)}
}

// periodMenus offers each year in which a pipeline has entries, and the months of the chosen or the latest one.
func periodMenus(pipeline *ledger.Pipeline, chosen ledger.Period, path string, query url.Values) []site.Menu {
	link := func(text string, period ledger.Period) site.Link {
		return site.Link{Text: text, To: addressOf(path, withPeriod(query, period)), IsHere: period == chosen}
	}

	var months []time.Time
	var previous sdk.Date
	for _, entry := range slices.Backward(pipeline.Entries) {
		if month := entry.Date[:len("2006-01")]; month != previous {
			first, _ := (month + "-01").Time()
			months = append(months, first)
			previous = month
		}
	}

	open := months[len(months)-1]
	if latest := pipeline.Latest(); latest != nil {
		open, _ = latest.AsOf.Time() // a failure without a date may stand years after it
	}
	if from, err := chosen.From.Time(); err == nil {
		open = from
	}

	years := site.Menu{Name: "Year", Links: []site.Link{link("All", ledger.Period{})}}
	inYear := site.Menu{Name: "In " + strconv.Itoa(open.Year())}
	for k, month := range months {
		year := month.Year()
		if k == 0 || months[k-1].Year() != year {
			whole := ledger.Period{From: monthOf(year, time.January).From, To: monthOf(year, time.December).To}
			years.Links = append(years.Links, link(strconv.Itoa(year), whole))
		}
		if year == open.Year() {
			inYear.Links = append(inYear.Links, link(month.Format("Jan"), monthOf(year, month.Month())))
		}
	}

	if len(inYear.Links) == 0 {
		return []site.Menu{years}
	}
	return []site.Menu{years, inYear}
}

func periodFields(period ledger.Period) []site.Field {
	return []site.Field{
		{Type: "date", Label: "From", Name: "from", Value: string(period.From)},
		{Type: "date", Label: "To", Name: "to", Value: string(period.To)},
	}
}

func pipelineField(name string) site.Field {
	return site.Field{Type: "hidden", Name: "pipeline", Value: keyOf(name)}
}

func periodText(period ledger.Period) string {
	switch {
	case period.From != "" && period.To != "":
		return fmt.Sprintf("from %s to %s", period.From, period.To)
	case period.From != "":
		return "from " + string(period.From)
	case period.To != "":
		return "up to " + string(period.To)
	}
	return "on all dates"
}

// paging names a page by its first row and not by a number, so that new runs do not move what a link shows.
type paging[Row any] struct {
	path  string
	query url.Values // without the start
	key   func(Row) string
	date  func(Row) sdk.Date
}

// cut returns the page of some rows, the latest first, that begins at start. A row that has gone, as a missing date
// does when it is run, is replaced by the next of its date or before.
func (p paging[Row]) cut(rows []Row, start string) ([]Row, *site.Pager, error) {
	first := 0
	if start != "" {
		date := sdk.Date(start[:min(len(start), len(time.DateOnly))])
		if _, err := date.Time(); err != nil {
			return nil, nil, badRequest("%q is not where a page starts.", start)
		}

		first = slices.IndexFunc(rows, func(row Row) bool { return p.key(row) == start })
		if first < 0 {
			first = slices.IndexFunc(rows, func(row Row) bool { return p.date(row) <= date })
		}
		if first < 0 {
			first = max(0, len(rows)-rowsPerPage)
		}
	}

	end := min(len(rows), first+rowsPerPage)
	if first == 0 && end == len(rows) {
		return rows, nil, nil
	}

	at := func(k int) string { return addressOf(p.path, with(p.query, "start", p.key(rows[k]))) }
	const position = "Rows %s to %s of %s. The CSV has all."
	pager := &site.Pager{Text: fmt.Sprintf(position, count(first+1), count(end), count(len(rows)))}
	if first > 0 {
		pager.Newer = at(max(0, first-rowsPerPage))
	}
	if end < len(rows) {
		pager.Older = at(end)
	}
	return rows[first:end], pager, nil
}

// cutList is a section with the first of some lines.
func cutList(heading string, lines []string, most int) site.Block {
	block := site.Block{Heading: site.Link{Text: heading}, List: lines[:min(len(lines), most)]}
	if len(lines) > most {
		block.Notes = []string{fmt.Sprintf("The CSV also has the other %s.", count(len(lines)-most))}
	}
	return block
}

func noteSection(heading string, notes ...string) site.Block {
	return site.Block{Heading: site.Link{Text: heading}, Notes: notes}
}

func columns(kind site.Kind, names ...string) []site.Column {
	var found []site.Column
	for _, name := range names {
		found = append(found, site.Column{Name: name, Kind: kind})
	}
	return found
}
