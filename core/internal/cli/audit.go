package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/report"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

const standardOutput = "-"

func (a *App) auditCommand() *cobra.Command {
	parent := Group("audit", "Read, check and reproduce the audit trail",
		a.auditList(), a.auditShow(), a.auditVerify(), a.auditReplay(), a.auditDiff(), a.auditServe())
	parent.Long = parent.Short + ".\n\nName a run by the start of its id, or as latest."
	parent.PersistentFlags().String("db", "", "the audit database `file`")
	return parent
}

// withTrail gives a command its work, which is handed the path in --db.
func (a *App) withTrail(
	command *cobra.Command, work func(ctx context.Context, db string, args []string) error,
) *cobra.Command {
	command.RunE = a.Action(func(ctx context.Context, args []string) error {
		db := command.Flag("db").Value.String()
		if db == "" {
			return sdk.BadInput("give --db, the path of the pipeline's sqlite sink")
		}
		if _, err := os.Stat(db); errors.Is(err, fs.ErrNotExist) {
			return sdk.BadInput("--db: %v", err)
		}

		err := work(ctx, db, args)
		if errors.Is(err, audit.ErrUnsupported) {
			return sdk.BadInput("--db: %v", err)
		}
		return err
	})
	return a.WithFormat(command)
}

// findRuns returns the runs named, or the latest if none is.
func findRuns(ctx context.Context, db string, names []string) ([]*audit.Entry, error) {
	names = orLatest(names)
	entries := make([]*audit.Entry, len(names))
	err := audit.Read(ctx, db, func(trail *audit.Trail) (err error) {
		for i, name := range names {
			entries[i], err = trail.Find(ctx, name)
			if err != nil {
				return err
			}
		}
		return nil
	})
	return entries, err
}

func orLatest(names []string) []string {
	if len(names) == 0 {
		return []string{"latest"}
	}
	return names
}

func isHexadecimal(text string) bool {
	return strings.Trim(strings.ToLower(text), "0123456789abcdef") == ""
}

type runList struct {
	Runs []audit.Summary `json:"runs"`
}

func (a *App) auditList() *cobra.Command {
	command := &cobra.Command{
		Use:     "list",
		Short:   "List the runs, oldest first",
		Example: "  pipeline audit list --db out/audit.db --as-of 2024-06-28",
		Args:    cobra.NoArgs,
	}

	var asOf dateFlag
	command.Flags().Var(&asOf, "as-of", "only the runs for this date")
	pipeline := command.Flags().String("pipeline", "", "only the runs of the pipeline with this `name`")

	return a.withTrail(command, func(ctx context.Context, db string, _ []string) error {
		var runs []audit.Summary
		err := audit.Read(ctx, db, func(trail *audit.Trail) (err error) {
			runs, err = trail.List(ctx, *pipeline, sdk.Date(asOf))
			return err
		})
		if err != nil {
			return err
		}
		return a.Print(runList{runs}, func(w io.Writer) { terminal.Runs(w, runs) })
	})
}

func (a *App) auditShow() *cobra.Command {
	command := &cobra.Command{
		Use:   "show [RUN]",
		Short: "Show a run's result and how it came about",
		Example: `  pipeline audit show latest --db out/audit.db
  pipeline audit show 3fa9 --db out/audit.db --html report.html`,
	}

	html := command.Flags().String("html", "",
		"write a report with each player's history to this `file`, or to standard output without one")
	command.Flags().Lookup("html").NoOptDefVal = standardOutput
	depth := addDepthFlag(command)

	a.withTrail(command, func(ctx context.Context, db string, names []string) error {
		if *html != "" {
			return a.writeReport(ctx, db, orLatest(names)[0], *html)
		}

		entries, err := findRuns(ctx, db, names)
		if err != nil {
			return err
		}

		entries[0].Run = audit.WithoutUserNames(entries[0].Run)
		return a.Print(entries[0], func(w io.Writer) { terminal.Entry(w, entries[0], depth.screen()) })
	})

	show := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		if *html == standardOutput && slices.Contains(args, "") {
			return errors.New("--html: the path is empty; name the file to write, or none for standard output")
		}

		var runs []string
		runs, *html = takeReportPath(args, *html)
		if len(runs) > 1 {
			return fmt.Errorf("name one run, not %d", len(runs))
		}
		if err := checkReportPath(*html); err != nil {
			return err
		}
		return show(command, runs)
	}
	return command
}

// takeReportPath picks the file of --html out of the arguments: a flag whose value is optional takes it only after "=".
func takeReportPath(args []string, html string) (runs []string, path string) {
	for _, arg := range args {
		namesRun := arg == "latest" || isHexadecimal(arg)
		if html == standardOutput && !namesRun {
			html = arg
		} else {
			runs = append(runs, arg)
		}
	}
	return runs, html
}

func (a *App) writeReport(ctx context.Context, db, run, path string) error {
	page, err := pastReport(ctx, db, run)
	if err != nil {
		return err
	}
	return a.writePage(path, page)
}

// writePage writes a page to the place that --html names.
func (a *App) writePage(path string, page []byte) error {
	if path == standardOutput {
		_, err := a.out.Write(page)
		return err
	}
	return atomicfile.Write(path, page)
}

func pastReport(ctx context.Context, db, run string) ([]byte, error) {
	var entry *audit.Entry
	var history []audit.Point
	err := audit.Read(ctx, db, func(trail *audit.Trail) (err error) {
		entry, err = trail.Find(ctx, run)
		if err != nil {
			return err
		}
		history, err = trail.History(ctx, entry)
		return err
	})
	if err != nil {
		return nil, err
	}
	if entry.Result == nil {
		return nil, sdk.BadInput(
			"run %s has no result to report, since its status is %s; choose a finished run", entry.ID, entry.Status)
	}

	past := report.Past{History: history, RecordHash: entry.Hash}
	if entry.SupersededBy != nil {
		past.SupersededBy = *entry.SupersededBy
	}
	return report.HTML(new(audit.WithoutUserNames(entry.Run)), past)
}

func (a *App) auditVerify() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify",
		Short: "Check that no record was edited, removed or moved, and print the head",
		Example: `  pipeline audit verify --db out/audit.db
  pipeline audit verify --db out/audit.db --head "$(cat yesterdays-head)"`,
		Args: cobra.NoArgs,
	}
	head := command.Flags().String("head", "", "a head `hash` kept elsewhere, which must be in the chain")

	return a.withTrail(command, func(ctx context.Context, db string, _ []string) error {
		// An empty --head is a kept file that was not found, and must not pass for no check.
		kept, err := audit.ParseHead(*head)
		if err != nil && command.Flags().Changed("head") {
			return sdk.BadInput("--head takes %v", err)
		}

		return a.withEngine(ctx, "verifying", func(ctx context.Context, _ *engine.Engine) error {
			return a.verify(ctx, db, kept)
		})
	})
}

func (a *App) verify(ctx context.Context, db, keptHead string) error {
	verdict, err := audit.Verify(ctx, db, keptHead)
	if err != nil {
		return err
	}
	if err := a.Print(verdict, func(w io.Writer) { terminal.Verdict(w, verdict) }); err != nil {
		return err
	}

	if !verdict.OK {
		return fmt.Errorf("the trail is not intact: %s", phrase.List(verdict.Faults, 1))
	}
	return nil
}
