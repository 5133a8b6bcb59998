package cli

import (
	"errors"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/riskpipe/riskpipe/core/internal/terminal"
)

// depthFlag is how many levels of the tree a table shows.
type depthFlag int

func addDepthFlag(command *cobra.Command) *depthFlag {
	depth := new(depthFlag(terminal.FittingDepth))
	command.Flags().Var(depth, "depth", "how many levels of the firm's tree the table shows; changes no number")

	completion := cobra.FixedCompletions([]string{"auto", "all", "1", "2", "3"}, cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc("depth", completion) // the flag exists
	return depth
}

func (d *depthFlag) Type() string { return "N|all|auto" }

func (d *depthFlag) String() string {
	switch *d {
	case terminal.FittingDepth:
		return "auto"
	case terminal.FullDepth:
		return "all"
	}
	return strconv.Itoa(int(*d))
}

func (d *depthFlag) Set(value string) error {
	levels, err := strconv.Atoi(value)
	switch {
	case value == "auto":
		*d = terminal.FittingDepth
	case value == "all":
		*d = terminal.FullDepth
	case err == nil && levels >= 1:
		*d = depthFlag(levels)
	default:
		return errors.New("give a number of levels from 1 up, all, or auto for as many as fit the screen")
	}
	return nil
}

// screen describes standard output. COLUMNS and LINES outrank a terminal's own size, and give a pipe one.
func (d *depthFlag) screen() terminal.Screen {
	columns, lines, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil {
		columns, lines = 0, 0
	}
	return terminal.Screen{Depth: int(*d), Columns: sizeIn("COLUMNS", columns), Lines: sizeIn("LINES", lines)}
}

func sizeIn(variable string, otherwise int) int {
	size, err := strconv.Atoi(os.Getenv(variable))
	if err != nil || size <= 0 {
		return otherwise
	}
	return size
}
