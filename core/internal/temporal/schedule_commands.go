package temporal

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/cli"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func (c *commands) scheduleCommand() *cobra.Command {
	return cli.Group("schedule", "Create, list and delete daily runs",
		c.createCommand(), c.listCommand(), c.deleteCommand())
}

func (c *commands) createCommand() *cobra.Command {
	command := c.WithFormat(&cobra.Command{
		Use:   "create FILE --at HH:MM --time-zone ZONE",
		Short: "Run a pipeline every day, as of that day",
		Example: `  pipeline-cluster schedule create daily.yaml --at 18:30 --time-zone America/New_York --weekdays
  pipeline-cluster schedule create daily.yaml --at 06:00 --time-zone Europe/London --weekdays --days-back 1`,
	})
	jobFlags := cli.AddJobFlags(command, false)

	var job dailyJob
	flags := command.Flags()
	id := flags.String("id", "", "the schedule's name (default: the pipeline's)")
	flags.StringVar(&job.At, "at", "", "the time of day, `HH:MM`")
	flags.StringVar(&job.TimeZone, "time-zone", "", "the `zone` of --at and of the as-of date, such as Europe/London")
	flags.BoolVar(&job.Weekdays, "weekdays", false, "leave out Saturdays and Sundays, in --days-back too")
	flags.IntVar(&job.DaysBack, "days-back", 0, "run as of this many days earlier")
	flags.StringVar(&job.Writer, "writer", "",
		"the --name of the worker that has the files and writes the sinks (default: this host's name)")

	command.RunE = c.Action(func(ctx context.Context, args []string) error {
		return c.create(ctx, *id, job, args[0], jobFlags)
	})
	return command
}

// create checks all that it can before it turns to the server.
func (c *commands) create(ctx context.Context, id string, job dailyJob, path string, flags *cli.JobFlags) error {
	spec, err := job.spec()
	if err != nil {
		return err
	}
	name, err := c.fillIn(ctx, &job, path, flags)
	if err != nil {
		return err
	}

	server, err := c.settings.connect(ctx, c.Log())
	if err != nil {
		return err
	}
	defer server.Close()

	created, err := server.createSchedule(ctx, cmp.Or(id, name), job, spec)
	if err != nil {
		return err
	}
	return c.Print(created, func(w io.Writer) { showSchedules(w, []schedule{created}) })
}

// fillIn validates the pipeline file, so that a mistake shows today, and returns the pipeline's name.
func (c *commands) fillIn(ctx context.Context, daily *dailyJob, path string, flags *cli.JobFlags) (string, error) {
	e, job, err := c.Load(path, flags)
	if err != nil {
		return "", err
	}

	job.AsOfGiven = true // the file must do for any date
	plan, err := e.Prepare(ctx, job)
	if err != nil {
		return "", err
	}

	for name, value := range job.Set {
		if e.Secrets.Overlaps(value) {
			return "", sdk.BadInput("--set %s gives a secret, which Temporal would keep; "+
				"write ${env.NAME} in the file, and export that on the workers", name)
		}
	}
	if _, _, err := plan.ForWorkers(false); err != nil {
		return "", err
	}
	if err := plan.Warnings.Check(job.File.Warnings); err != nil {
		return "", err
	}

	daily.File = filepath.Join(job.File.Dir, filepath.Base(path))
	daily.Set = job.Set
	daily.Seed = job.Seed
	daily.Strict = job.Strict
	daily.Level = job.Level
	daily.Writer = cmp.Or(daily.Writer, hostName())
	return plan.Name, nil
}

func (c *commands) listCommand() *cobra.Command {
	command := c.WithFormat(&cobra.Command{
		Use:     "list",
		Short:   "List the daily runs",
		Example: "  pipeline-cluster schedule list --format json",
		Args:    cobra.NoArgs,
	})

	command.RunE = c.connected(func(ctx context.Context, server *connection, _ []string) error {
		schedules, err := server.listSchedules(ctx)
		if err != nil {
			return fmt.Errorf("listing the schedules: %w", err)
		}
		return c.Print(schedules, func(w io.Writer) { showSchedules(w, schedules) })
	})
	return command
}

func showSchedules(w io.Writer, schedules []schedule) {
	if len(schedules) == 0 {
		terminal.Line(w, "There are no schedules.")
		return
	}

	var rows [][]string
	for _, s := range schedules {
		days := "daily"
		if s.Weekdays {
			days = "weekdays"
		}
		runs := fmt.Sprintf("%s at %s %s", days, s.At, s.TimeZone)
		next := cmp.Or(string(s.NextAsOf), "paused")
		rows = append(rows, []string{s.ID, s.Writer + ":" + s.File, runs, next, s.LastStatus})
	}

	header := []string{"schedule", "pipeline file", "runs", "next as of", "last run"}
	terminal.Table(w, len(header), header, rows)
}

func (c *commands) deleteCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "delete ID",
		Short:   "Delete a daily run; what it has recorded stays",
		Example: "  pipeline-cluster schedule delete daily-capital",
		Args:    cobra.ExactArgs(1),
	}

	command.RunE = c.connected(func(ctx context.Context, server *connection, args []string) error {
		if err := server.deleteSchedule(ctx, args[0]); err != nil {
			return err
		}
		return c.Print(nil, func(w io.Writer) { terminal.Line(w, "Deleted the schedule %q.", args[0]) })
	})
	return command
}
