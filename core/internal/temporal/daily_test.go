package temporal

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestTheDateOfADailyRun(t *testing.T) {
	due := time.Date(2024, 3, 4, 2, 0, 0, 0, time.UTC) // a Monday, but Sunday in New York
	for _, c := range []struct {
		job  dailyJob
		want sdk.Date
	}{
		{dailyJob{TimeZone: "UTC"}, "2024-03-04"},
		{dailyJob{TimeZone: "America/New_York"}, "2024-03-03"},
		{dailyJob{TimeZone: "UTC", DaysBack: 4}, "2024-02-29"},
		{dailyJob{TimeZone: "UTC", DaysBack: 1, Weekdays: true}, "2024-03-01"},
		{dailyJob{TimeZone: "UTC", DaysBack: 6, Weekdays: true}, "2024-02-23"},
	} {
		if got, err := c.job.asOf(due); got != c.want || err != nil {
			t.Errorf("%+v is as of %s, want %s (%v)", c.job, got, c.want, err)
		}
	}
}

func TestTimesThatAreRefused(t *testing.T) {
	for want, job := range map[string]dailyJob{
		"give --at as HH:MM":     {At: "24:00", TimeZone: "UTC"},
		`not ""`:                 {At: "18:30"},
		`not "Local"`:            {At: "18:30", TimeZone: "Local"},
		`not "Mars/Olympus"`:     {At: "18:30", TimeZone: "Mars/Olympus"},
		"--days-back from 0":     {At: "18:30", TimeZone: "UTC", DaysBack: -1},
		"from 0 to 366":          {At: "18:30", TimeZone: "UTC", DaysBack: 367},
		"when the clocks change": {At: "02:30", TimeZone: "America/New_York"},
	} {
		if _, err := job.spec(); !engine.IsBadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", job, err, want)
		}
	}
}

func TestWeekdaysMissTheSundayOnWhichTheClocksChange(t *testing.T) {
	got, err := dailyJob{At: "02:30", TimeZone: "America/New_York", Weekdays: true}.spec()
	want := client.ScheduleSpec{TimeZoneName: "America/New_York", Calendars: []client.ScheduleCalendarSpec{{
		Hour:      []client.ScheduleRange{{Start: 2}},
		Minute:    []client.ScheduleRange{{Start: 30}},
		DayOfWeek: []client.ScheduleRange{{Start: 1, End: 5}},
	}}}

	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and the error %v", got, err)
	}
}

func TestAStoredScheduleIsRecognised(t *testing.T) {
	stored, err := converter.GetDefaultDataConverter().ToPayload(json.RawMessage(`{"file": "/p.yaml", "set": {"a": "1"},
		"seed": 7, "strict": true, "at": "18:30",
		"time_zone": "UTC", "weekdays": true, "days_back": 1, "writer": "w"}`))
	if err != nil {
		t.Fatal(err)
	}

	got, ours := jobOf(&client.ScheduleWorkflowAction{Workflow: "riskpipe.daily", Args: []any{stored}})
	want := dailyJob{"/p.yaml", map[string]string{"a": "1"}, 7, true, 0, "18:30", "UTC", true, 1, "w"}
	if !ours || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}

	for _, other := range []*client.ScheduleWorkflowAction{
		{Workflow: "payroll", Args: []any{stored}},
		{Workflow: "riskpipe.daily"},
		{Workflow: "riskpipe.daily", Args: []any{"no payload"}},
	} {
		if _, ours := jobOf(other); ours {
			t.Errorf("%+v is taken for a daily job", other)
		}
	}
}
