package report

import (
	"strings"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

func pointsFor(days int) []scorecard.Point {
	points := make([]scorecard.Point, days)
	for k := range points {
		points[k].Date = sdk.DateOf(time.Date(2020, 1, 2+k, 0, 0, 0, 0, time.UTC))
	}
	return points
}

func TestDateTicks(t *testing.T) {
	for days, want := range map[int]string{
		1:    "2 Jan",
		14:   "2 Jan, 4 Jan, 6 Jan, 8 Jan, 10 Jan, 12 Jan, 14 Jan",
		100:  "Jan 2020, Feb 2020, Mar 2020, Apr 2020",
		365:  "Jan 2020, Mar 2020, May 2020, Jul 2020, Sep 2020, Nov 2020",
		3650: "2020, 2022, 2024, 2026, 2028",
	} {
		ticks := dateTicks(datesOf(pointsFor(days)), axis{0, float64(days)})
		if got := strings.Join(lists.Map(ticks, func(t tick) string { return t.Label }), ", "); got != want {
			t.Errorf("%d days have the ticks %s, want %s", days, got, want)
		}
	}
}

func TestAnExceptionStandsAboveItsThreshold(t *testing.T) {
	points := pointsFor(2)
	points[0].Loss = -4
	points[1] = scorecard.Point{Date: points[1].Date, Loss: 4, Threshold: 2, Forecast: 2, IsException: true}

	chart := newLossChart("", scorecard.Measure{}, &scorecard.Score{Points: points})
	if len(chart.Exceptions) != 1 || chart.Exceptions[0].Y > 4 || chart.Threshold != "33.33,50.0 66.67,26.8 " {
		t.Errorf("got %+v", chart)
	}

	if flat := newLossChart("", scorecard.Measure{}, &scorecard.Score{Points: pointsFor(1)}); flat.Zero != middle {
		t.Errorf("a book without risk gives %+v", flat)
	}
}
