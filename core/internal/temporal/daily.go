package temporal

import (
	"time"
	_ "time/tzdata" // a container may have no zones

	"go.temporal.io/sdk/client"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
)

const mostDaysBack = 366

// dailyJob is what a schedule runs.
type dailyJob struct {
	File     string            `json:"file"` // on the writer
	Set      map[string]string `json:"set,omitempty"`
	Seed     int64             `json:"seed"`
	Strict   bool              `json:"strict,omitempty"`
	Level    int               `json:"level,omitempty"`
	At       string            `json:"at"`
	TimeZone string            `json:"time_zone"`
	Weekdays bool              `json:"weekdays"`
	DaysBack int               `json:"days_back"`
	Writer   string            `json:"writer"`
}

func (j dailyJob) runsOn(day time.Time) bool { return !j.Weekdays || book.IsWeekday(day) }

// asOf is the date of the run that was due at an instant.
func (j dailyJob) asOf(due time.Time) (sdk.Date, error) {
	zone, err := time.LoadLocation(j.TimeZone)
	if err != nil {
		return "", err
	}

	year, month, day := due.In(zone).Date()
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	for left := j.DaysBack; left > 0; {
		date = date.AddDate(0, 0, -1)
		if j.runsOn(date) {
			left--
		}
	}
	return sdk.DateOf(date), nil
}

// spec checks when the job is to run, and says that in Temporal's terms.
func (j dailyJob) spec() (spec client.ScheduleSpec, err error) {
	at, err := time.Parse("15:04", j.At)
	if err != nil {
		return spec, sdk.BadInput("give --at as HH:MM, such as 18:30")
	}
	zone, err := time.LoadLocation(j.TimeZone)
	if err != nil || j.TimeZone == "" || j.TimeZone == "Local" {
		return spec, sdk.BadInput("give --time-zone as a name such as America/New_York or UTC, not %q; "+
			"it decides which day a run is for", j.TimeZone)
	}

	if j.DaysBack < 0 || j.DaysBack > mostDaysBack {
		return spec, sdk.BadInput("give --days-back from 0 to %d", mostDaysBack)
	}
	if err := j.checkClockChanges(at, zone); err != nil {
		return spec, err
	}

	calendar := client.ScheduleCalendarSpec{
		Hour:   []client.ScheduleRange{{Start: at.Hour()}},
		Minute: []client.ScheduleRange{{Start: at.Minute()}},
	}
	if j.Weekdays {
		calendar.DayOfWeek = []client.ScheduleRange{{Start: int(time.Monday), End: int(time.Friday)}}
	}
	return client.ScheduleSpec{Calendars: []client.ScheduleCalendarSpec{calendar}, TimeZoneName: j.TimeZone}, nil
}

// checkClockChanges refuses a time of day that the clocks jump over within a year: Temporal would skip that run.
func (j dailyJob) checkClockChanges(at time.Time, zone *time.Location) error {
	const daysAhead = 366
	year, month, today := time.Now().Date()

	for day := today; day <= today+daysAhead; day++ {
		due := time.Date(year, month, day, at.Hour(), at.Minute(), 0, 0, zone)
		exists := due.Hour() == at.Hour() && due.Minute() == at.Minute()
		if !exists && j.runsOn(due) {
			return sdk.BadInput("%s has no %s on %s, when the clocks change, so that day would have no run; "+
				"choose another --at", j.TimeZone, j.At, sdk.DateOf(due))
		}
	}
	return nil
}
