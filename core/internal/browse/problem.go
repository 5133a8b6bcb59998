package browse

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// problem is why a request gets no page, with ways on from there.
type problem struct {
	status      int
	title, text string
	links       []site.Link
}

func (p *problem) Error() string { return p.text }

func badRequest(format string, args ...any) *problem {
	const title = "This address cannot be used"
	return &problem{status: http.StatusBadRequest, title: title, text: fmt.Sprintf(format, args...)}
}

func notFound(format string, args ...any) *problem {
	return &problem{status: http.StatusNotFound, title: "Not found", text: fmt.Sprintf(format, args...)}
}

func (p *problem) with(links ...site.Link) *problem {
	p.links = append(p.links, links...)
	return p
}

var errBusy = errors.New("a run keeps the trail locked; reload this page in a moment")

func problemOf(err error) *problem {
	if known, isKnown := errors.AsType[*problem](err); isKnown {
		return known
	}

	if errors.Is(err, audit.ErrAltered) {
		return &problem{status: http.StatusConflict, title: "A run has been altered", text: err.Error()}
	}

	status := http.StatusInternalServerError
	if errors.Is(err, errBusy) {
		status = http.StatusServiceUnavailable
	}
	return &problem{status: status, title: "The trail cannot be read", text: err.Error()}
}

func (p *problem) page(root string) *site.Page {
	home := site.Link{Text: "All pipelines", To: root}
	return &site.Page{Heading: p.title, Lead: p.text, Actions: append(p.links, home)}
}

// redirect leads from an address whose meaning may change, as that of "latest" does, to one that can be sent.
type redirect string

func (r redirect) Error() string { return "see " + string(r) }
