package temporal

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	sdkworker "go.temporal.io/sdk/worker"

	"github.com/riskpipe/riskpipe/core/internal/cli"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/units"
	"github.com/riskpipe/riskpipe/core/sdk"
)

type commands struct {
	*cli.App
	settings settings
}

// Command returns the command pipeline-cluster.
func Command(app *cli.App) *cobra.Command {
	root := app.Root("pipeline-cluster", "riskpipe on Temporal: backfills, studies and large games on many machines.",
		`  pipeline-cluster worker --temporal localhost:7233 &
  pipeline-cluster backfill daily.yaml --from 2015-01-01 --to 2024-12-31 --temporal localhost:7233`)

	c := &commands{App: app}
	c.settings.register(root.PersistentFlags())
	root.AddCommand(
		c.workerCommand(),
		c.scheduleCommand(),
		c.submitting(app.RunCommand),
		c.submitting(app.BackfillCommand),
		c.submitting(app.BacktestCommand),
		c.submitting(app.StudyCommand),
	)
	return root
}

// connected adapts a function to a command, and gives it a connection to the server.
func (c *commands) connected(run func(ctx context.Context, server *connection, args []string) error) cli.RunE {
	return c.Action(func(ctx context.Context, args []string) error {
		server, err := c.settings.connect(ctx, c.Log())
		if err != nil {
			return err
		}
		defer server.Close()

		return run(ctx, server, args)
	})
}

// submitting makes a command of the local binary send its work to the cluster.
func (c *commands) submitting(build func(cli.Setup) *cobra.Command) *cobra.Command {
	var command *cobra.Command
	command = build(func(ctx context.Context, _ *engine.Engine, job *engine.Job) (func(), error) {
		server, err := c.settings.connect(ctx, c.Log())
		if err != nil {
			return nil, err
		}
		submission, err := openSubmission(server.shared, identityOf(server.settings, command, job), server.launch)
		if err != nil {
			server.Close()
			return nil, err
		}

		job.Cluster = units.NewCluster(submission)
		return func() {
			submission.close()
			server.Close()
		}, nil
	})

	command.Example = strings.ReplaceAll(command.Example, "  pipeline ", "  pipeline-cluster ")
	return command
}

// showingFlags say how a result is shown, and change no work.
var showingFlags = []string{"format", "html"}

// identityOf is the same for two command lines that ask for the same work, so that the second can resume the first.
func identityOf(s settings, command *cobra.Command, job *engine.Job) string {
	place := []string{s.namespace, s.queue, command.Name(), job.File.Dir, filepath.Base(job.File.Path)}
	identity := fmt.Sprintf("%q %q", place, job.Set)

	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(showingFlags, flag.Name) {
			identity += fmt.Sprintf(" %s=%q", flag.Name, flag.Value)
		}
	})
	return identity
}

func hostName() string {
	name, _ := os.Hostname() // the fallback serves
	return cmp.Or(name, "localhost")
}

func (c *commands) workerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "worker",
		Short:   "Do the work that others submit, until stopped",
		Example: "  pipeline-cluster worker --temporal temporal.example.com:7233 --shared-dir /mnt/riskpipe",
		Args:    cobra.NoArgs,
	}

	flags := command.Flags()
	name := flags.String("name", "", "what errors and a schedule's --writer call this machine (default: its host name)")
	slots := flags.Int("slots", 0, "how many batches of work run at once (default: one more than the cores)")

	command.RunE = c.connected(func(ctx context.Context, server *connection, _ []string) error {
		if *slots < 0 {
			return sdk.BadInput("give a positive --slots")
		}
		return c.work(ctx, server, cmp.Or(*name, hostName()), cmp.Or(*slots, engine.Lanes()))
	})
	return command
}

func (c *commands) work(ctx context.Context, server *connection, name string, slots int) error {
	// A wrong --plugin-dir shows at once, and the checksum is read before an upgrade can replace the file.
	e, err := c.Engine()
	if err != nil {
		return err
	}
	checksum, err := e.Catalog.RunnerChecksum()
	if err != nil {
		return err
	}
	sdkworker.SetBinaryChecksum(checksum)

	w := &worker{name: name, shared: server.shared, engines: &engines{create: c.NewEngine}, launch: server.launch}
	return w.serve(ctx, server, slots, func() {
		c.Say(fmt.Sprintf("Worker %s is ready: task queue %s, namespace %s at %s, shared folder %s.",
			name, server.queue, server.namespace, server.address, server.shared))
	})
}
