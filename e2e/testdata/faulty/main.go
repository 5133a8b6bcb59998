// Command faulty is a plugin of any kind that misbehaves as its options say. Its file name gives its kind.
package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

type options struct {
	Mode  string `json:"mode" enum:"fine,panic,crash,hang,nan,flaky,short,off,leak,env,coherent,boastful,picky,quantile"`
	Token string `json:"token" secret:"true"`
	URL   string `json:"url"`
}

// misbehave does what all kinds have in common.
func (o options) misbehave() error {
	switch o.Mode {
	case "panic":
		panic("the model blew up")
	case "crash":
		go panic("out of cheese")
		time.Sleep(time.Hour)
	case "hang":
		_ = os.WriteFile("hanging.tmp", []byte(strconv.Itoa(os.Getpid())), 0o600)
		_ = os.Rename("hanging.tmp", "hanging")
		time.Sleep(time.Hour)
	case "flaky":
		if os.Mkdir("tried", 0o700) == nil {
			os.Exit(9)
		}
	case "leak":
		fmt.Fprintln(os.Stderr, "token", o.Token, "env", os.Getenv("HOUSE_KEY"))
		return fmt.Errorf("%s refused %s and %s", o.URL, o.Token, os.Getenv("HOUSE_KEY"))
	}
	return nil
}

type measure struct{ options }

func (m measure) Traits() sdk.MeasureTraits {
	if m.Mode == "quantile" {
		return sdk.MeasureTraits{Tail: sdk.Quantile, Confidence: 0.99}
	}
	if m.Mode == "coherent" || m.Mode == "boastful" {
		return sdk.MeasureTraits{Claims: []sdk.Property{sdk.Homogeneous, sdk.Subadditive}}
	}
	return sdk.MeasureTraits{}
}

func (m measure) Risk(losses, _ []float64) float64 {
	if err := m.misbehave(); err != nil {
		panic(err)
	}
	switch m.Mode {
	case "nan":
		return math.NaN()
	case "boastful": // a value at risk, which is not subadditive
		slices.Sort(losses)
		return losses[len(losses)*9/10]
	case "picky":
		if slices.Max(losses) == 2 {
			return math.NaN()
		}
	case "env":
		return float64(len(os.Getenv("HOUSE_KEY")) + 100*len(os.Getenv("OTHER_KEY")))
	}
	return slices.Max(losses)
}

type allocator struct{ options }

func (allocator) Traits() sdk.AllocatorTraits { return sdk.AllocatorTraits{} }

func (a allocator) Allocate(_ context.Context, game *sdk.Game) (sdk.Allocation, error) {
	capital := slices.Repeat([]float64{game.Total / float64(len(game.Players))}, len(game.Players))
	switch a.Mode {
	case "nan":
		capital[0] = math.NaN()
	case "short":
		capital = capital[1:]
	case "off":
		capital[0] += 0.001 * game.Scale
	}
	return sdk.Allocation{Capital: capital}, a.misbehave()
}

type source struct{ options }

func (source) Traits() sdk.SourceTraits { return sdk.SourceTraits{Yields: sdk.PnLTable} }

func (s source) Read(context.Context, sdk.Request) (*sdk.Table, error) {
	table := &sdk.Table{Columns: []sdk.Column{
		{Name: "a", Values: []float64{1, -2}},
		{Name: "b", Values: []float64{-3, 1}},
	}}
	if s.Mode == "nan" {
		table.Columns[1].Values[1] = math.NaN()
	}
	return table, s.misbehave()
}

type sink struct{ options }

func (s sink) Write(_ context.Context, run *sdk.Run) error {
	if run.Status != sdk.RunFinished {
		return nil
	}
	if s.Mode == "off" {
		return errors.New("the warehouse is closed")
	}
	return s.misbehave()
}

func main() {
	if os.Getenv("CHATTY") != "" {
		fmt.Println("loading the model")
	}
	if os.Getenv("WITH_CHILD") != "" {
		child := exec.Command("sleep", "3600")
		child.Stdout, child.Stderr = os.Stdout, os.Stderr
		_ = child.Start()
		_ = os.WriteFile("child", []byte(strconv.Itoa(child.Process.Pid)), 0o600)
	}

	info := sdk.Info{Name: "faulty", Version: "1", Summary: "Misbehaves on request."}
	defaults := options{Mode: "fine"}
	byKind := map[string]sdk.Plugin{
		"source":    sdk.NewSource(info, source{defaults}),
		"measure":   sdk.NewMeasure(info, measure{defaults}),
		"allocator": sdk.NewAllocator(info, allocator{defaults}),
		"sink":      sdk.NewSink(info, sink{defaults}),
	}

	kind := strings.Split(filepath.Base(os.Args[0]), "-")[1]
	sdk.Serve(byKind[kind])
}
