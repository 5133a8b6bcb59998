//go:build unix

package e2e

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// servedPage is what a browser makes of a page.
type servedPage struct {
	IsStyled                                bool
	Overflow, Foreign, Unlabelled, Headings int
}

const inspectServed = `({
	IsStyled: getComputedStyle(document.querySelector('.bar')).display == 'flex',
	Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
	Foreign: document.querySelectorAll('script, img, link, iframe').length +
		performance.getEntriesByType('resource').length,
	Unlabelled: [...document.querySelectorAll('input:not([type=hidden]), select')].filter(e => !e.labels.length).length,
	Headings: document.querySelectorAll('h1').length,
})`

// focused is the element that has the keyboard.
type focused struct {
	Text    string
	IsShown bool
}

const inspectFocus = `(e => ({
	Text: e.name || e.innerText,
	IsShown: e.getBoundingClientRect().bottom > 0 && (getComputedStyle(e).outlineStyle != 'none' || e.matches('.row')),
}))(document.activeElement)`

// keyboard uses a page without a mouse.
type keyboard struct {
	*folder
	tab func() context.Context
}

func (k keyboard) press(keys string) {
	k.Helper()
	k.must(chromedp.Do(k.tab(), chromedp.KeyEvent(keys)))
}

// tabTo presses Tab until the focus is on a text or a field, and checks that it shows all the way.
func (k keyboard) tabTo(text string) {
	k.Helper()
	for range 100 {
		k.press(kb.Tab)
		now, err := chromedp.Run(k.tab(), chromedp.Evaluate[focused](inspectFocus))
		k.must(err)
		if !now.IsShown {
			k.Fatalf("on the way to %q, the focus on %.80q does not show", text, now.Text)
		}
		if now.Text == text {
			return
		}
	}
	k.Fatalf("Tab does not reach %q", text)
}

// open presses Enter on a link or a button, and returns the next page's text.
func (k keyboard) open(text string) string {
	k.Helper()
	k.tabTo(text)
	_, err := chromedp.RunResponse(k.tab(), chromedp.KeyEvent(kb.Enter))
	k.must(err)

	page, err := chromedp.Run(k.tab(), chromedp.Evaluate[string]("document.body.innerText"))
	k.must(err)
	return page
}

func TestTheServedPagesInABrowser(t *testing.T) {
	ctx := openBrowser(t)
	f := newFolder(t)
	marchTrail(f)
	s := startServer(t, f.command(serveArgs("audit.db")...))
	s.awaitChain("intact")

	pipeline := "?pipeline=" + url.QueryEscape(awkwardPipeline)
	for _, width := range []int64{360, 1200} {
		for _, address := range []string{
			"", "runs" + pipeline, "run" + pipeline + "&id=2024-03-05", "run?id=latest",
			"history" + pipeline + "&of=group:markets", "diff" + pipeline, "chain", "no/such/page",
		} {
			f.must(chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), chromedp.Navigate(s.root+address)))
			page, err := chromedp.Run(ctx, chromedp.Evaluate[servedPage](inspectServed))
			f.must(err)
			if page != (servedPage{IsStyled: true, Headings: 1}) {
				t.Errorf("%s at %d pixels: %+v", address, width, page)
			}
		}
	}

	// An auditor looks at March, by keyboard.
	k := keyboard{f, func() context.Context { return ctx }}
	f.must(chromedp.Do(ctx, chromedp.Navigate(s.root)))
	k.tabTo("Skip to the content")
	k.press(kb.Enter + kb.Tab)
	first, err := chromedp.Run(ctx, chromedp.Evaluate[focused](inspectFocus))
	f.must(err)
	f.contains(first.Text, "Download CSV")

	k.open(awkwardPipeline)
	f.contains(k.open("Mar"), "from 2024-03-01 to 2024-03-31", "missing", "superseded")
	k.tabTo("show")
	k.press(kb.ArrowDown)
	if page := k.open("Show"); !strings.Contains(page, "over its limit") || strings.Contains(page, "superseded") {
		t.Errorf("the breaches are\n%s", page)
	}

	f.contains(k.open("2024-03-05"), "Limits breached")
	f.contains(k.open("Difference from 2024-03-04"), "2024-03-04 to 2024-03-05")
	k.open("The second run")
	f.contains(k.open("markets"), "es under shapley", "over its limit", "missing")

	const drawn = `['.amount', '.limit', '.exception'].map(kind =>
		document.querySelector('.plot path' + kind).getBBox().x > 0)`
	paths, err := chromedp.Run(ctx, chromedp.Evaluate[[]bool](drawn))
	f.must(err)
	f.contains(fmt.Sprint(paths), "[true true true]")

	// The awkward name, which sorts first among the players, comes back from the form.
	k.tabTo("of")
	k.press(kb.ArrowDown)
	f.contains(k.open("Show"), "Chain intact\n"+`=1+1 \u202e../%<script>#`, "Last limit\nnone")
	f.contains(k.open("Chain intact"), "Records checked")
}
