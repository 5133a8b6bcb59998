package ledger

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// in2024 takes dates as MM-DD.
func in2024(dates string) []sdk.Date {
	return lists.Map(strings.Fields(dates), func(date string) sdk.Date { return sdk.Date("2024-" + date) })
}

func TestMissingDates(t *testing.T) {
	for _, c := range []struct{ name, dates, holidays, rhythm, missing string }{
		{"one date", "03-01", "", "", ""},
		{"a weekend", "03-01 03-04", "", "daily", ""},
		{"two dates", "03-04 03-06", "", "daily", "03-05"},
		{"Good Friday", "03-27 03-28 04-01 04-02", "", "daily", "03-29"},
		{"Good Friday, as a holiday", "03-27 03-28 04-01 04-02", "03-29", "daily", ""},
		{"every day", "03-01 03-02 03-03 03-04 03-05 03-06 03-07 03-08 03-10", "", "daily", "03-09"},
		{
			"Sunday to Thursday", "03-03 03-04 03-05 03-06 03-07 03-10 03-11 03-12 03-13 03-14 03-18 03-19 03-20", "",
			"daily", "03-17",
		},
		{
			"one Saturday", "03-04 03-05 03-06 03-07 03-08 03-09 03-11 03-12 03-13 03-14 03-15 03-18 03-19", "",
			"daily", "",
		},
		{"Fridays", "03-01 03-08 03-22 03-29", "", "weekly", "03-15"},
		{"a Friday moved to Monday", "03-15 03-22 04-01 04-05 04-12", "", "weekly", ""},
		{"fortnights", "01-05 01-19 02-16 03-01", "", "every 2 weeks", "02-02"},
		{"last weekdays", "01-31 02-29 03-28 05-31 06-28", "", "monthly", "04-30"},
		{"mid-month", "01-15 02-15 03-15 06-14", "", "monthly", "04-15 05-15"},
		{"quarters", "03-29 06-28 12-31", "", "every 3 months", "09-30"},
		{"now and then", "01-03 01-13 02-27 03-05 05-20 06-07 09-01", "", "", ""},
	} {
		holidays := Holidays{}
		for _, date := range in2024(c.holidays) {
			holidays[date] = true
		}

		calendar := newCalendar(in2024(c.dates), holidays)
		if got := calendar.missing(); !slices.Equal(got, in2024(c.missing)) {
			t.Errorf("%s: %v are missing, want %q", c.name, got, c.missing)
		}
		if got := calendar.latest().String(); got != c.rhythm {
			t.Errorf("%s: the rhythm is %q, want %q", c.name, got, c.rhythm)
		}
	}
}

func weekdays(from sdk.Date, count int) []sdk.Date {
	var dates []sdk.Date
	for date := timeOf(from); len(dates) < count; date = date.Add(day) {
		if date.Weekday() != time.Saturday && date.Weekday() != time.Sunday {
			dates = append(dates, sdk.DateOf(date))
		}
	}
	return dates
}

func TestTheWeekdaysLeftOutAreThoseMissing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var kept, dropped []sdk.Date
		all := weekdays("2021-01-04", 30+random.IntN(300))
		for k, date := range all {
			if k > 0 && k < len(all)-1 && random.IntN(25) == 0 {
				dropped = append(dropped, date)
			} else {
				kept = append(kept, date)
			}
		}

		if got := newCalendar(kept, nil).missing(); !slices.Equal(got, dropped) {
			t.Fatalf("%v are missing, want %v", got, dropped)
		}
	}
}

func TestAChangeOfRhythmMissesNothing(t *testing.T) {
	var dates []sdk.Date
	for month := range 24 {
		dates = append(dates, sdk.DateOf(monthsAfter(timeOf("2022-01-31"), month)))
	}
	dates = append(dates, weekdays("2024-01-01", 40)...) // which ends on a Friday
	for week := range 30 {
		dates = append(dates, sdk.DateOf(timeOf("2024-03-01").AddDate(0, 0, 7*week)))
	}

	if got := newCalendar(dates, nil).missing(); len(got) > 0 {
		t.Errorf("%v are missing", got)
	}
}

func TestOverdue(t *testing.T) {
	for _, c := range []struct {
		dates string
		today sdk.Date
		want  int
	}{
		{"03-06 03-07 03-08", "2024-03-12", 0}, // Monday's run may yet come
		{"03-06 03-07 03-08", "2024-03-13", 1},
		{"03-06 03-07 03-08", "2024-03-01", 0},
		{"01-31 02-29", "2024-04-05", 0},
		{"01-31 02-29", "2024-04-20", 1},
		{"03-08", "2025-01-01", 0},
		{"", "2025-01-01", 0},
	} {
		if got := newCalendar(in2024(c.dates), nil).overdue(c.today); got != c.want {
			t.Errorf("%s on %s: %d are overdue, want %d", c.dates, c.today, got, c.want)
		}
	}
}
