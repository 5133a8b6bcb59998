// Package yahoo is the source that fetches daily prices from Yahoo Finance.
package yahoo

import (
	"context"
	"errors"
	"maps"
	"math"
	"net/url"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/plain"
	"github.com/riskpipe/riskpipe/internal/version"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Plugin is the source yahoo.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "yahoo", Version: version.Number,
	Summary: "Fetches daily prices, and any exchange rates that they need, from Yahoo Finance.",
	Doc:     "Returns come from adjusted closes, and quantities are valued at the closes that traded. The service is unofficial and blocks clients at times, so set a cache.",
}, options{BaseURL: "https://query2.finance.yahoo.com", Concurrency: 4, Attempts: 4, RequestTimeout: 15})

type options struct {
	Symbols        []string `json:"symbols" doc:"Default: the held instruments that no other source prices."`
	BaseURL        string   `json:"base_url" doc:"The service, or a proxy of it."`
	Cache          string   `json:"cache" doc:"A folder for the replies, from which a past date reruns offline."`
	Concurrency    int      `json:"concurrency" min:"1" max:"32" doc:"How many requests at a time."`
	Attempts       int      `json:"attempts" min:"1" max:"10" doc:"How often to try a request that is throttled or fails."`
	RequestTimeout float64  `json:"request_timeout" min:"0.01" max:"3600" doc:"The seconds that one request may take."`
}

func (o options) Validate() error {
	if base, err := url.Parse(o.BaseURL); err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return sdk.BadOption("base_url", "base_url must be an http or https address")
	}
	if slices.Contains(o.Symbols, "") {
		return sdk.BadOption("symbols", "a symbol is empty; remove it")
	}
	return nil
}

func (options) Traits() sdk.SourceTraits {
	return sdk.SourceTraits{Yields: sdk.PricesTable, OnDemand: true}
}

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	names, find := request.Instruments, o.history
	if len(request.Rates) > 0 {
		names, find = request.Rates, o.rate
	} else if o.Symbols != nil {
		names = slices.Compact(slices.Sorted(slices.Values(o.Symbols)))
	}
	histories, unknown := make([]*history, len(names)), make([]error, len(names))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(o.Concurrency)
	for i, name := range names {
		group.Go(func() (err error) {
			// One outage ends the step, but all unknown symbols are named together.
			if histories[i], err = find(groupCtx, name, request); errors.Is(err, errNoBars) {
				unknown[i], err = err, nil
			}
			sdk.Progress(ctx, float64(i)/float64(len(names)))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if unknown = slices.DeleteFunc(unknown, func(err error) bool { return err == nil }); len(unknown) > 0 {
		return nil, sdk.BadInput("%s; correct the symbol, or price it from another source", plain.List(wire.Map(unknown, error.Error), 10))
	}
	return join(histories), nil
}

// rate fetches a currency pair the way round that markets quote it, which has more digits, or else the other.
func (o options) rate(ctx context.Context, pair string, request sdk.Request) (*history, error) {
	if len(pair) != 6 {
		return nil, sdk.BadInput("%q is no pair of three-letter currencies; correct the positions' currency", pair)
	}
	base, quote, seniority := pair[:3], pair[3:], []string{"CHF", "CAD", "USD", "NZD", "AUD", "GBP", "EUR"}
	if slices.Index(seniority, quote) > slices.Index(seniority, base) {
		base, quote = quote, base
	}
	found, err := o.history(ctx, base+quote+"=X", request)
	if errors.Is(err, errNoBars) {
		if inverse, inverseErr := o.history(ctx, quote+base+"=X", request); !errors.Is(inverseErr, errNoBars) {
			return inverse, inverseErr
		}
	}
	return found, err
}

func join(histories []*history) *sdk.Table {
	table, days := &sdk.Table{Origin: "Yahoo Finance"}, map[sdk.Date]bar{}
	for _, h := range histories {
		maps.Copy(days, h.bars)
	}
	table.Dates = slices.Sorted(maps.Keys(days))
	for _, h := range histories {
		column := sdk.Column{Name: h.symbol, Currency: h.currency, Traded: true}
		for _, date := range table.Dates {
			b, ok := h.bars[date]
			if !ok {
				b = bar{math.NaN(), math.NaN()}
			}
			column.Values, column.Closes = append(column.Values, b.adjusted), append(column.Closes, b.traded)
		}
		table.Columns, table.Warnings = append(table.Columns, column), append(table.Warnings, h.warnings...)
		table.Inputs = append(table.Inputs, sdk.Input{Name: h.symbol, SHA256: h.hash, Rows: len(h.bars)})
	}
	return table
}
