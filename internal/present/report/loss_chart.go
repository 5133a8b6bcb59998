package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// lossChart plots each day's loss against its forecast, in a square of 100 that is stretched to the page.
type lossChart struct {
	Name, Caption string
	Losses        string // an SVG path: a stroke from zero for each day
	Threshold     string // the points of a polyline
	TailMean      string // the same, or empty for a quantile
	IsDense       bool   // its days are narrower than a pixel or two
	Zero          float64
	Exceptions    []exception
	Amounts       []tick // from the top
	Dates         []tick
	AmountWidth   int // in digits
}

type exception struct {
	X, Y                  float64
	Date                  sdk.Date
	Loss, Threshold, Over string
}

func newLossChart(name string, m scorecard.Measure, score *scorecard.Score) *lossChart {
	const margin, mostSparse = 0.04, 400

	points := score.Points
	var amounts axis
	for _, p := range points {
		amounts = amounts.including(p.Loss).including(p.Threshold).including(p.Forecast)
	}
	format := view.Format{Scale: max(amounts.high, -amounts.low)}
	room := margin * (amounts.high - amounts.low)
	amounts = axis{amounts.low - room, amounts.high + room}

	days := axis{-1, float64(len(points))}
	y := func(amount float64) float64 { return 100 - amounts.at(amount) } // SVG counts from the top
	c := &lossChart{Name: name, Zero: y(0), IsDense: len(points) > mostSparse, Dates: dateTicks(datesOf(points), days)}

	var losses, thresholds, forecasts strings.Builder
	for k, p := range points {
		x := days.at(float64(k))
		fmt.Fprintf(&losses, "M%.2f %.1fV%.1f", x, c.Zero, y(p.Loss))
		fmt.Fprintf(&thresholds, "%.2f,%.1f ", x, y(p.Threshold))
		fmt.Fprintf(&forecasts, "%.2f,%.1f ", x, y(p.Forecast))

		if p.IsException {
			c.Exceptions = append(c.Exceptions, exception{
				X: x, Y: y(p.Loss), Date: p.Date,
				Loss: format.Text(p.Loss), Threshold: format.Text(p.Threshold), Over: format.Text(p.Loss - p.Threshold),
			})
		}
	}

	c.Losses = losses.String()
	c.Threshold = thresholds.String()
	if m.Tail == sdk.TailMean {
		c.TailMean = forecasts.String()
	}

	c.Amounts, c.AmountWidth = amounts.ticksFromTop()
	c.Caption = fmt.Sprintf("%s: %s in %s. Losses point up, and gains down.",
		name, phrase.Count(score.Exceptions, "exception"), phrase.Count(score.Days, "day"))
	return c
}

func datesOf(points []scorecard.Point) []sdk.Date {
	return lists.Map(points, func(p scorecard.Point) sdk.Date { return p.Date })
}

// dateTicks marks the first day of years, months or days: the finest of which there are few enough.
func dateTicks(dates []sdk.Date, days axis) []tick {
	const most = 7

	units := []struct {
		layout string
		months int // 0 for days
	}{{"2 Jan", 0}, {"Jan 2006", 1}, {"Jan 2006", 2}, {"Jan 2006", 3}, {"Jan 2006", 6}, {"2006", 12}}

	unit := units[len(units)-1]
	first, _ := dates[0].Time() // all dates have been checked
	last, _ := dates[len(dates)-1].Time()
	span := monthOf(last) - monthOf(first)
	for _, finer := range units {
		if span < max(3, most*finer.months) {
			unit = finer
			break
		}
	}

	var ticks []tick
	previous := monthOf(first.AddDate(0, 0, -4)) // a period may start after a long weekend
	for k, day := range dates {
		date, _ := day.Time()
		if unit.months == 0 || monthOf(date)/unit.months != previous/unit.months {
			ticks = append(ticks, tick{days.at(float64(k)), date.Format(unit.layout)})
		}
		previous = monthOf(date)
	}

	var thinned []tick
	for k := 0; k < len(ticks); k += (len(ticks) + most - 1) / most {
		thinned = append(thinned, ticks[k])
	}
	return thinned
}

func monthOf(date time.Time) int { return 12*date.Year() + int(date.Month()) - 1 }
