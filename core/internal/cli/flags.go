package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// choice is a flag with a fixed set of values.
type choice struct {
	value   string
	allowed []string
}

// newChoice returns a choice whose default is the first of its values.
func newChoice(allowed ...string) choice { return choice{value: allowed[0], allowed: allowed} }

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return errors.New(suggest.Hint(value, c.allowed))
	}
	c.value = value
	return nil
}

func (c *choice) register(command *cobra.Command, flags *pflag.FlagSet, name, usage string) {
	flags.Var(c, name, usage)
	completion := cobra.FixedCompletions(c.allowed, cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc(name, completion) // the flag exists
}

// dateFlag is a flag that takes YYYY-MM-DD.
type dateFlag sdk.Date

func (d *dateFlag) String() string { return string(*d) }
func (d *dateFlag) Type() string   { return "date" }

func (d *dateFlag) Set(value string) error {
	if _, err := sdk.Date(value).Time(); err != nil {
		return errors.New("write a date as YYYY-MM-DD")
	}
	*d = dateFlag(value)
	return nil
}

// levelFlag is a flag that takes a level of the firm's tree.
type levelFlag int

func (l *levelFlag) String() string { return strconv.Itoa(int(*l)) }
func (l *levelFlag) Type() string   { return "int" }

func (l *levelFlag) Set(value string) error {
	level, err := strconv.Atoi(value)
	if err != nil || level < 1 || level > limits.Level {
		return fmt.Errorf("give a whole number from 1, for the nodes just below the firm, to %d", limits.Level)
	}
	*l = levelFlag(level)
	return nil
}

// assignments is a repeatable flag that takes name=value.
type assignments map[string]string

func (a assignments) String() string { return "" }
func (a assignments) Type() string   { return "name=value" }

func (a assignments) Set(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return errors.New("write it as name=value")
	}
	a[name] = value
	return nil
}

// JobFlags are the flags of a command that takes a pipeline file.
type JobFlags struct {
	asOf   dateFlag
	set    assignments
	seed   int64
	strict bool
	level  levelFlag
}

// AddJobFlags makes a command take a pipeline file, with --set, --seed, --level, --strict and perhaps --as-of.
func AddJobFlags(command *cobra.Command, withAsOf bool) *JobFlags {
	f := &JobFlags{set: assignments{}}
	if withAsOf {
		command.Flags().Var(&f.asOf, "as-of",
			"the date to run for; later data is ignored (default: the last usable date)")
	}
	command.Flags().Var(f.set, "set", "override a variable (repeatable)")
	command.Flags().Int64Var(&f.seed, "seed", 1, "the value of ${seed}, and the default seed of every step")
	command.Flags().Var(&f.level, "level",
		"make the nodes this many steps below the firm the players (default: the pipeline's level)")
	command.Flags().BoolVar(&f.strict, "strict", false, "fail on any warning that the pipeline does not allow")

	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("give one pipeline file, not %d", len(args))
		}
		return nil
	}
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
	return f
}

// Load reads the pipeline file, and starts the engine.
func (a *App) Load(path string, flags *JobFlags) (*engine.Engine, engine.Job, error) {
	file, err := config.Load(path)
	if err != nil {
		return nil, engine.Job{}, err
	}

	e, err := a.Engine()
	return e, flags.job(file), err
}

func (f *JobFlags) job(file *config.File) engine.Job {
	return engine.Job{File: file, Bindings: config.Bindings{
		Set:       f.set,
		Seed:      f.seed,
		AsOf:      sdk.Date(f.asOf),
		AsOfGiven: f.asOf != "",
		Strict:    f.strict,
		Level:     int(f.level),
	}}
}
