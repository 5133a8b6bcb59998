package yahoo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"time"
	_ "time/tzdata" // not every machine has the zones

	finance "github.com/piquette/finance-go"
	"github.com/piquette/finance-go/chart"
	"github.com/piquette/finance-go/datetime"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/tables"
)

// history is one symbol's bars, all from one reply, so all adjusted on the same day.
type history struct {
	symbol, currency string
	bars             map[sdk.Date]bar
	last             sdk.Date // of the reply's last bar that was final, which may be after those in bars
	hash             string
	warnings         []sdk.Warning
}

// bar has NaN for a missing close.
type bar struct{ adjusted, traded float64 }

var errNoBars = errors.New("Yahoo Finance has no prices") //nolint:staticcheck // it starts with a name

// history returns a symbol's bars from the cache if that has them, and otherwise from the service.
func (o options) history(ctx context.Context, symbol string, request sdk.Request) (*history, error) {
	cache := o.cacheOf(symbol)
	if h := cache.find(ctx, request, func(s snapshot) bool { return s.last >= request.To }); h != nil {
		return h, nil
	}
	live := &backend{fetch: o.get}
	h, err := readHistory(ctx, live, symbol, request, time.Now())
	if err == nil {
		return h, cache.store(snapshot{from: request.From, last: h.last, fetched: time.Now()}, live.body)
	}
	// A reply from after the date has no bar for it if that was a holiday. It may also have been late, so it comes second.
	if h := cache.find(ctx, request, func(s snapshot) bool { return sdk.DateOf(s.fetched.UTC()) > request.To }); h != nil && ctx.Err() == nil {
		h.warnings = append(h.warnings, sdk.Warnf("cached-prices", "%v; an earlier reply, which ends on %s, was used", err, h.last))
		return h, nil
	}
	return nil, err
}

// readHistory asks for everything up to today, whatever the request's end: a close is
// adjusted for all later splits, and only the events of the period asked for come with it.
func readHistory(ctx context.Context, b *backend, symbol string, request sdk.Request, fetched time.Time) (*history, error) {
	start := int64(0)
	if from, err := request.From.Time(); err == nil {
		start = from.Add(-24 * time.Hour).Unix() // an eastern exchange's day starts before UTC's
	}
	bars := chart.Client{B: b}.Get(&chart.Params{Params: finance.Params{Context: &ctx}, Symbol: url.PathEscape(symbol), Interval: datetime.OneDay,
		Start: datetime.FromUnix(int(min(start, fetched.Unix()))), End: datetime.FromUnix(int(fetched.Add(24 * time.Hour).Unix()))})
	if err := bars.Err(); errors.Is(err, errNoBars) {
		return nil, fmt.Errorf("%w for %q", errNoBars, symbol)
	} else if err != nil {
		return nil, fmt.Errorf("fetching %s: %w", symbol, err)
	}
	result, zone := b.result, b.result.zone()
	dateOf := func(unix int64) sdk.Date { return sdk.DateOf(time.Unix(unix, 0).In(zone)) }
	h := &history{symbol: symbol, currency: bars.Meta().Currency, bars: map[sdk.Date]bar{}, hash: tables.Hash(b.body)}
	session, splits, priced := result.Meta.CurrentTradingPeriod.Regular, result.splits(), false
	for k := 0; bars.Next(); k++ {
		date := dateOf(int64(bars.Bar().Timestamp))
		if int64(bars.Bar().Timestamp) >= session.Start && fetched.Unix() < session.End {
			continue // the market was open, so this is no close
		}
		// The library reads null as 0.
		day := bar{math.NaN(), math.NaN()}
		if result.closes()[k] != nil {
			day.traded, _ = bars.Bar().Close.Float64()
		}
		if result.adjustedCloses()[k] != nil {
			day.adjusted, _ = bars.Bar().AdjClose.Float64()
			h.last = max(h.last, date)
		}
		for _, split := range splits {
			if dateOf(split.Date) > date {
				day.traded *= split.Numerator / split.Denominator
			}
		}
		if _, repeated := h.bars[date]; (request.To == "" || date <= request.To) && (!repeated || !math.IsNaN(day.adjusted)) {
			h.bars[date], priced = day, priced || !math.IsNaN(day.adjusted)
		}
	}
	if !priced && request.To != "" {
		return nil, fmt.Errorf("%w for %q up to %s", errNoBars, symbol, request.To)
	} else if !priced {
		return nil, fmt.Errorf("%w for %q", errNoBars, symbol)
	}
	if !result.hasAdjusted() {
		h.warnings = []sdk.Warning{sdk.Warnf("unadjusted-prices", "Yahoo Finance has no adjusted closes for %s, so its returns leave out any dividends", symbol)}
	}
	return h, nil
}
