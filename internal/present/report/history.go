package report

import (
	"fmt"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// history is a small line per player and rule.
type history struct {
	Rules       []string
	First, Last sdk.Date
	Rows        []historyRow
	IsLong      bool // it starts folded
}

type historyRow struct {
	Player string
	Lines  []line // by rule
}

// line is an SVG polyline in a square of 100, and the values that its height spans.
type line struct{ Points, Range string }

// newHistory draws the past of a table whose rules are all defined. The points are in order of date.
func newHistory(measure view.Measure, table view.Table, points []audit.Point) *history {
	if len(points) == 0 || len(table.Rules) == 0 {
		return nil
	}

	type key struct{ rule, player string }
	series := map[key][]audit.Point{}
	for _, point := range points {
		if point.Measure == measure.ID {
			own := key{point.Allocator, point.Player}
			series[own] = append(series[own], point)
		}
	}

	drawn := &history{Rules: table.RuleNames(), First: points[0].AsOf, Last: points[len(points)-1].AsOf}
	dates := axis{seconds(drawn.First), seconds(drawn.Last)}
	for _, player := range table.Players {
		row := historyRow{Player: player.Label}
		for _, rule := range drawn.Rules {
			row.Lines = append(row.Lines, newLine(series[key{rule, player.Label}], dates, measure.Format))
		}
		drawn.Rows = append(drawn.Rows, row)
	}

	drawn.IsLong = len(drawn.Rows) > unfoldedRows
	return drawn
}

func newLine(points []audit.Point, dates axis, format view.Format) line {
	if len(points) == 0 {
		return line{}
	}

	heights := axis{points[0].Capital, points[0].Capital}
	for _, point := range points {
		heights = heights.including(point.Capital)
	}

	var path []string
	for _, point := range points {
		x := dates.at(seconds(point.AsOf))
		y := 100 - heights.at(point.Capital) // SVG counts from the top
		path = append(path, fmt.Sprintf("%.1f,%.0f", x, y))
	}
	path = append(path, path[len(path)-1]) // so that a single point is drawn as a dot

	return line{Points: strings.Join(path, " "), Range: format.Text(heights.low) + " to " + format.Text(heights.high)}
}

func seconds(date sdk.Date) float64 {
	midnight, _ := date.Time() // the trail holds only valid dates
	return float64(midnight.Unix())
}
