package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

//go:embed timeline.html
var timelineLayout string

// Moment is an amount and its limit on one date. Either may be nil, which breaks its line.
type Moment struct {
	Date          sdk.Date
	Amount, Limit *float64
	IsBreach      bool
}

// timeline is SVG paths in a square of 100 that is stretched to the page.
type timeline struct {
	Name                        string
	Line, Dots, Limit, Breaches string
	IsDense                     bool // it has dots only where there is no line
	Amounts, Dates              []tick
	AmountWidth                 int
}

// Timeline draws an amount against its limit. The moments are in order of date. Without any amount it draws nothing.
func Timeline(name string, moments []Moment) (template.HTML, error) {
	if !slices.ContainsFunc(moments, func(m Moment) bool { return m.Amount != nil }) {
		return "", nil
	}

	html, err := fillPage(timelineLayout, newTimeline(name, moments))
	return template.HTML(html), err
}

func newTimeline(name string, moments []Moment) timeline {
	const mostSparse = 70

	amounts := amountsOf(moments)
	y := func(amount *float64) float64 { return 100 - amounts.at(*amount) } // SVG counts from the top

	first := dayOf(moments[0].Date)
	last := dayOf(moments[len(moments)-1].Date)
	days := axis{first - 1, last + 1}

	// The moments beyond the ends are empty, and stand at the edges.
	at := func(k int) (Moment, float64) {
		switch {
		case k < 0:
			return Moment{}, 0
		case k >= len(moments):
			return Moment{}, 100
		}
		return moments[k], days.at(dayOf(moments[k].Date))
	}

	t := timeline{Name: name, IsDense: len(moments) > mostSparse, Dates: calendarTicks(first, last)}
	t.Amounts, t.AmountWidth = amounts.ticksFromTop()

	var line, dots, limit, breaches strings.Builder
	for k := range moments {
		before, left := at(k - 1)
		now, x := at(k)
		after, right := at(k + 1)

		// A limit holds half the way to each neighbour, so that one of a single date shows too.
		if now.Limit != nil {
			start := fmt.Sprintf("M%.2f ", (left+x)/2)
			if before.Limit != nil {
				start = "V"
			}
			if before.Limit == nil || *before.Limit != *now.Limit {
				fmt.Fprintf(&limit, "%s%.2f", start, y(now.Limit))
			}
			if after.Limit == nil || *after.Limit != *now.Limit {
				fmt.Fprintf(&limit, "H%.2f", (x+right)/2)
			}
		}
		if now.Amount == nil {
			continue
		}

		point := fmt.Sprintf("%.2f %.2f", x, y(now.Amount))
		if before.Amount == nil {
			line.WriteString("M" + point)
		} else {
			line.WriteString("L" + point)
		}

		if now.IsBreach {
			breaches.WriteString("M" + point + "h0")
		} else if !t.IsDense || before.Amount == nil && after.Amount == nil {
			dots.WriteString("M" + point + "h0")
		}
	}

	t.Line = line.String()
	t.Dots = dots.String()
	t.Limit = limit.String()
	t.Breaches = breaches.String()
	return t
}

// amountsOf returns an axis that holds zero, and every amount and limit with some room.
func amountsOf(moments []Moment) axis {
	const margin = 0.04

	var amounts axis
	for _, m := range moments {
		for _, value := range []*float64{m.Amount, m.Limit} {
			if value != nil {
				amounts = amounts.including(*value)
			}
		}
	}

	room := margin * (amounts.high - amounts.low)
	return axis{amounts.low - room, amounts.high + room}
}

const secondsPerDay = 24 * 60 * 60

func dayOf(date sdk.Date) float64 { return seconds(date) / secondsPerDay }

// calendarTicks marks an axis that runs from the day before first to the day after last.
func calendarTicks(first, last float64) []tick {
	const mostSteps = 20_000 // past that many days, a tick need not be on the very first of its year
	step := 1 + int(last-first)/mostSteps

	var dates []sdk.Date
	for day := int(first); day <= int(last); day += step {
		dates = append(dates, sdk.DateOf(time.Unix(int64(day)*secondsPerDay, 0).UTC()))
	}
	return dateTicks(dates, axis{-1 / float64(step), (last - first + 1) / float64(step)})
}
