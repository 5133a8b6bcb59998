package browse

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// integrity is what can be said of the chain.
type integrity string

const (
	intact    integrity = "intact"
	broken    integrity = "broken"
	unchecked integrity = "unchecked" // as it now is
	unknown   integrity = "unknown"   // it cannot be checked
)

// chain is the last check, held against the trail as it now is.
type chain struct {
	state
	integrity integrity
	isStale   bool // the trail has changed since the check
	err       error
}

// chainOf calls a trail intact only if a whole check has found so of these very bytes.
func chainOf(known state, path string) chain {
	stamp, err := audit.StampOf(path)
	last := known.check
	c := chain{state: known, integrity: unchecked, isStale: last != nil && last.stamp != stamp, err: err}

	switch {
	case last != nil && last.isBroken():
		c.integrity = broken
	case err != nil:
		c.integrity = unknown
	case last == nil || c.isStale:
	case last.err != nil:
		c.integrity = unknown
		c.err = last.err
	default:
		c.integrity = intact
	}
	return c
}

func (c chain) percent() *int {
	if c.progress == nil {
		return nil
	}
	return new(min(99, int(*c.progress*100)))
}

func (c chain) banner() site.Chain {
	switch c.integrity {
	case intact:
		const details = "Every record was checked, and the file has not changed since."
		return site.Chain{Tone: site.Good, Short: "Chain intact", Details: details}

	case broken:
		faults := c.check.verdict.Faults
		details := "Do not rely on these pages. The fault: " + faults[0] + "."
		if len(faults) > 1 {
			details = fmt.Sprintf("Do not rely on these pages. The first of %d faults: %s.", len(faults), faults[0])
		}
		if c.isStale {
			details += " The file has changed since, and will be checked again."
		}
		return site.Chain{Tone: site.Alarm, Short: "The chain is broken", Details: details}

	case unknown:
		return site.Chain{Tone: site.Alarm, Short: "The chain cannot be checked", Details: c.err.Error()}
	}

	waiting := site.Chain{Tone: site.Caution, Short: "Chain not yet checked"}
	waiting.Details = "A check starts as soon as no run is writing."
	if percent := c.percent(); percent != nil {
		waiting.Short = fmt.Sprintf("Checking the chain: %d%%", *percent)
		waiting.Details = "Reload this page to see how far the check has got."
	}
	if c.isStale {
		waiting.Details = "The file has changed since the last check, as it does with every run. " + waiting.Details
	}
	return waiting
}

const chainProves = "This is the check of \"pipeline audit verify\". It finds accidents and careless edits. " +
	"Someone who can write the file could rewrite every later hash too, so keep the head where they cannot reach it. " +
	"While this server runs, it holds each check to the head of the one before."

// chainPage works even where the runs cannot be read.
func (r *request) chainPage() (*content, error) {
	const mostFaults = 200

	c := chainOf(r.known, r.server.path)
	r.chain = &c
	banner := c.banner()

	verdict := site.Block{
		Notices: []site.Notice{{Tone: banner.Tone, Title: banner.Short, Text: banner.Details}},
		Percent: c.percent(),
		Facts:   c.facts(),
	}
	const lead = "A run adds a record as it starts and one as it ends. Each record's hash covers all those before it."
	page := &site.Page{Heading: "The chain", Lead: lead}
	page.Blocks = append(page.Blocks, verdict)

	if c.integrity == broken {
		faults := c.check.verdict.Faults
		page.Blocks = append(page.Blocks, cutList(phrase.Count(len(faults), "fault"), faults, mostFaults))
	}

	kept, err := c.keptHead(r.query.Get("head"))
	if err != nil {
		return nil, err
	}
	page.Blocks = append(page.Blocks, kept)

	return &content{page: page, name: "chain", csv: func() [][]string { return c.csv(kept.Notices) }}, nil
}

// checkedHead returns the head that the last check arrived at, if one has ended.
func (c chain) checkedHead() (began time.Time, verdict *audit.Verdict) {
	if c.check == nil || c.check.err != nil {
		return time.Time{}, nil
	}
	return c.check.began.UTC(), c.check.verdict
}

func (c chain) facts() []site.Fact {
	facts := []site.Fact{{Name: "Records now", Value: count(len(c.ledger.Records))}}
	began, verdict := c.checkedHead()
	if verdict == nil {
		return facts
	}

	found := "no fault"
	if !verdict.OK {
		found = phrase.Count(len(verdict.Faults), "fault")
	}

	when := began.Format(time.DateTime + " MST")
	return append(facts,
		site.Fact{Name: "Last checked", Value: "as it was at " + when + ", with " + found},
		site.Fact{Name: "Records checked", Value: count(verdict.Records)},
		site.Fact{Name: "Head then", Value: verdict.Head},
	)
}

func (c chain) keptHead(given string) (site.Block, error) {
	block := site.Block{
		Heading: site.Link{Text: "A head that you have kept"},
		Form: &site.Form{Action: "chain", Button: "Look for it", Fields: []site.Field{
			{Type: "text", Label: "Head", Name: "head", Value: given},
		}},
		Notes: []string{chainProves},
	}
	if given == "" {
		return block, nil
	}

	kept, err := audit.ParseHead(given)
	if err != nil {
		return block, badRequest("A head is %v.", err)
	}

	block.Notices = []site.Notice{c.lookFor(kept)}
	return block, nil
}

func (c chain) lookFor(head string) site.Notice {
	if c.integrity != intact || c.stamp != c.check.stamp {
		const why = "A head proves something only in a chain that has passed its check."
		return site.Notice{Tone: site.Caution, Title: "Not looked for", Text: why}
	}

	for _, record := range c.ledger.Records {
		if strings.HasPrefix(record.Hash, head) {
			proof := fmt.Sprintf("It is that of record %d, so nothing up to there has changed.", record.Seq)
			return site.Notice{Tone: site.Good, Title: "Found", Text: proof}
		}
	}

	const why = "No record has this head: the trail was cut short or rewritten since, or is another one."
	return site.Notice{Tone: site.Alarm, Title: "Not found", Text: why}
}

// csv has a row for each fault, or one without any.
func (c chain) csv(kept []site.Notice) [][]string {
	var checked, records, head, keptHead string
	if began, verdict := c.checkedHead(); verdict != nil {
		checked = began.Format(time.RFC3339)
		records = strconv.Itoa(verdict.Records)
		head = flat.Text(verdict.Head)
	}
	if len(kept) > 0 {
		keptHead = kept[0].Text
	}

	faults := []string{""}
	switch c.integrity {
	case broken:
		faults = c.check.verdict.Faults
	case unknown:
		faults = []string{c.err.Error()}
	}

	rows := [][]string{{"state", "records", "checked_at", "records_checked", "head", "kept_head", "fault"}}
	now := strconv.Itoa(len(c.ledger.Records))
	for _, fault := range faults {
		rows = append(rows, []string{string(c.integrity), now, checked, records, head, keptHead, flat.Text(fault)})
	}
	return rows
}
