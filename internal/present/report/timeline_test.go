package report

import (
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestATimelineBreaksAtGapsAndStepsItsLimit(t *testing.T) {
	// The axes run from the day before to the day after, and from -4 to 104.
	drawn := newTimeline("es", []Moment{
		{Date: "2024-03-04", Amount: new(50.0), Limit: new(100.0)},
		{Date: "2024-03-05", Amount: new(100.0), Limit: new(50.0), IsBreach: true},
		{Date: "2024-03-06"},
		{Date: "2024-03-07", Amount: new(0.0), Limit: new(50.0)},
	})

	for want, got := range map[string]string{
		"M20.00 50.00L40.00 3.70M80.00 96.30":             drawn.Line,
		"M20.00 50.00h0M80.00 96.30h0":                    drawn.Dots,
		"M40.00 3.70h0":                                   drawn.Breaches,
		"M10.00 3.70H30.00V50.00H50.00M70.00 50.00H90.00": drawn.Limit,
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if first := drawn.Dates[0]; first != (tick{20, "4 Mar"}) {
		t.Errorf("the first tick is %v", first)
	}
}

func TestTimelinesWithoutLength(t *testing.T) {
	for _, dates := range [][]sdk.Date{{"2024-03-04"}, {"0001-01-01", "9999-12-31"}} {
		var moments []Moment
		for _, date := range dates {
			moments = append(moments, Moment{Date: date, Amount: new(0.0)})
		}

		html, err := Timeline("es", moments)
		if err != nil || !strings.Contains(string(html), " 50.00h0") || strings.Contains(string(html), "NaN") {
			t.Errorf("%v: %v\n%s", dates, err, html)
		}
	}

	if html, err := Timeline("es", []Moment{{Date: "2024-03-04"}}); html != "" || err != nil {
		t.Errorf("without an amount: %v\n%s", err, html)
	}
}
