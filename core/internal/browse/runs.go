package browse

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/site"
)

// runsPage lists a pipeline's runs and missing dates in a period.
func (r *request) runsPage() (*content, error) {
	pipeline, err := r.pipeline()
	if err != nil {
		return nil, err
	}
	period, err := r.period()
	if err != nil {
		return nil, err
	}

	isOutside := func(entry ledger.Entry) bool { return !period.Has(entry.Date) }
	inPeriod := slices.DeleteFunc(slices.Clone(pipeline.Entries), isOutside)

	show := r.query.Get("show")
	listed, what, err := narrow(inPeriod, show)
	if err != nil {
		return nil, err
	}

	query := with(withPeriod(pipelineQuery(pipeline.Name), period), "show", show)
	dateOf := func(entry ledger.Entry) sdk.Date { return entry.Date }
	shown, pager, err := paging[ledger.Entry]{runsPath, query, entryKey, dateOf}.cut(listed, r.query.Get("start"))
	if err != nil {
		return nil, err
	}

	fields := slices.Concat([]site.Field{pipelineField(pipeline.Name)}, periodFields(period), showField(show))
	list := site.Block{
		Menus:   periodMenus(pipeline, period, runsPath, query),
		Form:    &site.Form{Action: runsPath, Button: "Show", Fields: fields},
		Figures: troubleFigures(pipeline.Name, inPeriod, period),
		Pager:   pager,
		Notes:   r.missingNotes(),
	}
	if len(shown) > 0 {
		list.Table = entryTable(what, shown)
	} else {
		list.Notes = append([]string{"There are none in this period."}, list.Notes...)
	}

	page := &site.Page{
		Crumbs:  []site.Link{pipelineLink(pipeline.Name)},
		Heading: pipeline.Name,
		Lead:    what + " " + periodText(period) + ", the latest first.",
		Actions: pipelineActions(pipeline, period),
		Blocks:  []site.Block{list},
	}

	csv := func() [][]string {
		totals := totalsIn(listed)
		lines := [][]string{entryHeader(totals)}
		for _, entry := range listed {
			lines = append(lines, entryLine(pipeline.Name, entry, totals))
		}
		return lines
	}
	return &content{page: page, name: pipeline.Name + " runs " + string(period.From+" "+period.To), csv: csv}, nil
}

// narrow returns the entries that the parameter show asks for, and what to call them.
func narrow(entries []ledger.Entry, show string) (listed []ledger.Entry, what string, err error) {
	if show == "" {
		return entries, "Runs", nil
	}

	for _, t := range troubles {
		if string(t.state) == show {
			return inState(entries, t.state), t.name, nil
		}
	}
	return nil, "", badRequest("show is %q. It may be breached, failed, unended or missing.", show)
}

func showField(show string) []site.Field {
	options := []site.Option{{Text: "Everything"}}
	for _, t := range troubles {
		options = append(options, site.Option{Text: t.name, Value: string(t.state)})
	}
	return []site.Field{{Label: "Only", Name: "show", Value: show, Choices: []site.Choices{{Options: options}}}}
}

func entryKey(entry ledger.Entry) string {
	if entry.Run == nil {
		return string(entry.Date)
	}
	return string(entry.Date) + "." + entry.Run.ID
}
