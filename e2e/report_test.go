package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// seen is what a browser makes of the report.
type seen struct {
	Text                             string
	Rows, Bars, Tail                 int
	Overflow, Foreign, Fetches, Tiny int
}

const inspect = `({
	Text: document.body.innerText,
	Rows: document.querySelector('tbody').rows.length,
	Bars: [...document.querySelectorAll('.lane i')].filter(bar => bar.offsetWidth > 0).length,
	Tail: [...document.querySelectorAll('.histogram i')].filter(bar => bar.offsetHeight > 0).length,
	Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
	Foreign: document.querySelectorAll('script, img, link, iframe, a').length,
	Fetches: performance.getEntriesByType('resource').length,
	Tiny: [...document.querySelectorAll('.lane')].filter(lane => lane.offsetWidth < 150).length,
})`

func TestTheReportInABrowser(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not installed")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	defer closeBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	const hostile = "<img src=x onerror=alert(1)><script>alert(1)</script>"
	for _, players := range []int{3, 200} {
		f, table := newFolder(t), hostile+","+strings.Repeat("long", 60)
		for cell := 2; cell < 41*players; cell++ {
			if table += map[bool]string{true: "\n", false: ","}[cell%players == 0]; cell < players {
				table += fmt.Sprint("desk ", cell)
			} else {
				table += fmt.Sprint(cell*cell*7919%1009 - 600)
			}
		}
		f.write("pnl.csv", table)
		f.pipeline("sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]", "measures: [{plugin: es, with: {confidence: 0.9}}]", "limits: [{measure: es, max: 0}]",
			"allocators: [{plugin: aumann-shapley}, {plugin: proportional}]", "sinks: [{plugin: html, with: {path: r.html}}]")
		f.exits(4, "run", "p.yaml")
		for _, width := range []int64{390, 1200} {
			f.must(chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), chromedp.Navigate("file://"+f.path("r.html"))))
			page, err := chromedp.Run(ctx, chromedp.Evaluate[seen](inspect))
			f.must(err)
			f.contains(page.Text, hostile, "Limits breached", "Diversification benefit", "Provenance")
			if page.Text = ""; page.Rows != players || page.Bars < min(players, 15) || page.Tail == 0 || page.Overflow+page.Foreign+page.Fetches+page.Tiny > 0 {
				t.Errorf("%d players at %d pixels: %+v", players, width, page)
			}
		}
	}
}
