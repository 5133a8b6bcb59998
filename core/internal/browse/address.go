package browse

import (
	"net/url"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Names stand in an address's query, never in its path, where a browser or a proxy would tidy ".." and "/" away.

// addressOf leaves out the parameters that are empty.
func addressOf(path string, query url.Values) string {
	given := url.Values{}
	for name := range query {
		if value := query.Get(name); value != "" {
			given.Set(name, value)
		}
	}
	return strings.TrimSuffix(path+"?"+given.Encode(), "?")
}

// with returns a query with one parameter set.
func with(query url.Values, name, value string) url.Values {
	changed := url.Values{name: {value}}
	for other, values := range query {
		if other != name {
			changed[other] = values
		}
	}
	return changed
}

func withPeriod(query url.Values, period ledger.Period) url.Values {
	return with(with(query, "from", string(period.From)), "to", string(period.To))
}

// keyOf writes a name so that it comes back from a form as it was: a browser changes line breaks, and
// the pages spell direction marks out.
func keyOf(name string) string {
	isPlain := name != "" && utf8.ValidString(name) && phrase.Line(name) == name
	if isPlain && !strings.HasPrefix(name, `"`) && name != view.AloneHeading {
		return name
	}
	return strconv.QuoteToASCII(name)
}

func nameOf(key string) string {
	if name, err := strconv.Unquote(key); err == nil && strings.HasPrefix(key, `"`) {
		return name
	}
	return key
}

func pipelineQuery(name string) url.Values { return url.Values{"pipeline": {keyOf(name)}} }

func runAddress(id string) string { return addressOf(runPath, url.Values{"id": {id}}) }

func diffAddress(from, to string) string {
	return addressOf(diffPath, url.Values{"from": {from}, "to": {to}})
}

func pipelineLink(name string) site.Link {
	return site.Link{Text: name, To: addressOf(runsPath, pipelineQuery(name))}
}

// fileName keeps the letters and digits of a name.
func fileName(name string) string {
	const longest = 80

	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	joined := []rune(strings.Join(words, "-"))
	return string(joined[:min(len(joined), longest)])
}

// redirectTo sends a page's reader on to a lasting address. A CSV is simply given.
func (r *request) redirectTo(address string, isThere bool) error {
	if isThere || r.isCSV {
		return nil
	}
	return redirect(address)
}

func (r *request) pipeline() (*ledger.Pipeline, error) {
	key := r.query.Get("pipeline")
	if key == "" {
		return nil, badRequest("The address names no pipeline.")
	}
	if pipeline := r.known.ledger.Pipeline(nameOf(key)); pipeline != nil {
		return pipeline, nil
	}

	names := lists.Map(r.known.ledger.Pipelines, func(p *ledger.Pipeline) string { return p.Name })
	return nil, unknownName("pipeline", nameOf(key), names)
}

func unknownName(noun, name string, known []string) *problem {
	hint := suggest.Hint(name, known)
	return notFound("There is no %s %q; %s", noun, name, hint)
}

func (r *request) period() (ledger.Period, error) {
	period := ledger.Period{From: sdk.Date(r.query.Get("from")), To: sdk.Date(r.query.Get("to"))}
	for _, date := range []sdk.Date{period.From, period.To} {
		if _, err := date.Time(); err != nil && date != "" {
			return period, badRequest("%q is no date. Write one as YYYY-MM-DD.", date)
		}
	}

	if period.To != "" && period.From > period.To {
		return period, badRequest("The period ends on %s, before it begins on %s.", period.To, period.From)
	}
	return period, nil
}

// run returns the one that a parameter names: by its id, as "latest", or by its date beside a pipeline.
func (r *request) run(parameter string) (*ledger.Run, error) {
	name := r.query.Get(parameter)
	if name == "" {
		return nil, badRequest("The address lacks %s, which names a run.", parameter)
	}
	if _, err := sdk.Date(name).Time(); err == nil {
		return r.runOn(sdk.Date(name))
	}

	runs := r.known.ledger.Named(name)
	switch len(runs) {
	case 0:
		return nil, notFound("This trail has no run %q. The link may be to another trail, or cut short.", name)
	case 1:
		return runs[0], nil
	}
	return nil, badRequest("%q is the start of %s. Give more of the id.", name, phrase.Count(len(runs), "run"))
}

func (r *request) runOn(date sdk.Date) (*ledger.Run, error) {
	pipeline, err := r.pipeline()
	if err != nil {
		return nil, err
	}

	before, on, after := pipeline.Around(date)
	if on != nil {
		return on, nil
	}

	var nearest []sdk.Date
	for _, run := range []*ledger.Run{before, after} {
		if run != nil {
			nearest = append(nearest, run.AsOf)
		}
	}

	missing := notFound("%s has no finished run for %s.", pipeline.Name, date)
	if len(nearest) > 0 {
		missing.text += " The nearest: " + phrase.List(nearest, len(nearest)) + "."
	}
	return nil, missing.with(monthLink(pipeline.Name, date))
}
