package yahoo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"time"

	finance "github.com/piquette/finance-go"
	"github.com/piquette/finance-go/chart"
	"github.com/piquette/finance-go/datetime"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// history is one symbol's bars, all from one reply, so all adjusted on the same day.
type history struct {
	symbol, currency string
	bars             map[sdk.Date]bar
	splits           []sdk.Split
	last             sdk.Date // of the reply's last bar that was final, which may be after those in bars
	hash             string
	warnings         []sdk.Warning

	open    sdk.Date  // the first day asked for that had no close yet, if there is one
	finalAt time.Time // when that day has one
}

// bar has NaN for a missing close.
type bar struct{ adjusted, traded float64 }

var (
	errNoBars = errors.New("Yahoo Finance has no prices") //nolint:staticcheck // it starts with a name
	// errNoneSoEarly reads the same, but leaves open that there are prices after the request's end.
	errNoneSoEarly = fmt.Errorf("%w", errNoBars)
)

// readHistory returns the bars up to the request's end that were final when the reply was asked for.
func readHistory(
	ctx context.Context, b *backend, symbol string, request sdk.Request, fetched time.Time,
) (*history, error) {
	bars := askForChart(ctx, b, symbol, request.From, fetched)
	if err := bars.Err(); errors.Is(err, errNoBars) {
		return nil, fmt.Errorf("%w for %q", errNoBars, symbol)
	} else if err != nil {
		return nil, fmt.Errorf("fetching %s: %w", symbol, err)
	}

	result := b.result
	calendar := result.calendar()
	h := &history{symbol: symbol, currency: result.currency(), bars: map[sdk.Date]bar{}, hash: inputfile.Hash(b.body)}
	for _, s := range result.splits() {
		h.splits = append(h.splits, sdk.Split{Date: calendar.dateOf(s.Date), Ratio: s.Numerator / s.Denominator})
	}

	wanted := func(date sdk.Date) bool { return request.To == "" || date <= request.To }
	noteOpen := func(date sdk.Date, finalAt time.Time) {
		if wanted(date) && (h.open == "" || date < h.open) {
			h.open = date
			h.finalAt = finalAt
		}
	}
	if finalAt := calendar.close.Add(settling); fetched.Before(finalAt) {
		noteOpen(calendar.sessionDate(), finalAt) // the session may have no bar yet
	}

	priced := false
	for k := 0; bars.Next(); k++ {
		stamp := result.Timestamp[k]
		date := calendar.dateOf(stamp)
		if k == len(result.Timestamp)-1 {
			date = calendar.dateOfNewest(stamp)
		}
		if finalAt := calendar.finalAt(stamp, date); fetched.Before(finalAt) {
			noteOpen(date, finalAt)
			continue
		}

		day := result.bar(k, bars.Bar())
		day.traded *= h.splitSince(date)
		hasClose := !math.IsNaN(day.adjusted)
		if hasClose {
			h.last = max(h.last, date)
		}

		_, repeated := h.bars[date]
		if wanted(date) && (hasClose || !repeated) {
			h.bars[date] = day
			priced = priced || hasClose
		}
	}

	switch {
	case !priced && request.To != "":
		return nil, fmt.Errorf("%w for %q up to %s", errNoneSoEarly, symbol, request.To)
	case !priced:
		return nil, fmt.Errorf("%w for %q", errNoBars, symbol)
	case !result.hasAdjusted():
		h.warnings = []sdk.Warning{sdk.Warnf("unadjusted-prices",
			"Yahoo Finance has no adjusted closes for %s, so its returns leave out any dividends", symbol)}
	}
	return h, nil
}

// askForChart asks for everything up to today, whatever the request's end: a close is
// adjusted for all later splits, and only the events of the period asked for come with it.
func askForChart(ctx context.Context, b *backend, symbol string, from sdk.Date, now time.Time) *chart.Iter {
	start := int64(0)
	if first, err := from.Time(); err == nil {
		start = first.Add(-24 * time.Hour).Unix() // an eastern exchange's day starts before UTC's
	}

	return chart.Client{B: b}.Get(&chart.Params{
		Params:   finance.Params{Context: &ctx},
		Symbol:   url.PathEscape(symbol),
		Interval: datetime.OneDay,
		Start:    datetime.FromUnix(int(min(start, now.Unix()))),
		End:      datetime.FromUnix(int(now.Add(24 * time.Hour).Unix())),
	})
}

// bar restores the nulls of the k-th bar, which the library reads as 0.
func (r *result) bar(k int, read *finance.ChartBar) bar {
	day := bar{math.NaN(), math.NaN()}
	if r.closes()[k] != nil {
		day.traded, _ = read.Close.Float64()
	}
	if r.adjustedCloses()[k] != nil {
		day.adjusted, _ = read.AdjClose.Float64()
	}
	return day
}

// splitSince returns how many of today's shares one share of a date has become.
func (h *history) splitSince(date sdk.Date) float64 {
	shares := 1.0
	for _, split := range h.splits {
		if split.Date > date {
			shares *= split.Ratio
		}
	}
	return shares
}
