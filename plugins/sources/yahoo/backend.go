package yahoo

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/piquette/finance-go/form"
)

// backend stands under finance-go's chart client, which panics on a reply of any
// unexpected shape. It checks the shape, and keeps what the client drops: nulls and splits.
type backend struct {
	fetch  func(ctx context.Context, pathAndQuery string) ([]byte, error)
	body   []byte
	result *result
}

type reply struct {
	Chart struct {
		Result []*result `json:"result"`
		Error  *struct {
			Code        string `json:"code"`
			Description string `json:"description"`
		} `json:"error,omitempty"`
	} `json:"chart"`
}

type result struct {
	Meta struct {
		Currency             string `json:"currency"`
		Zone                 string `json:"exchangeTimezoneName"`
		Offset               int    `json:"gmtoffset"`
		Granularity          string `json:"dataGranularity"`
		CurrentTradingPeriod struct {
			Regular struct{ Start, End int64 } `json:"regular"`
		} `json:"currentTradingPeriod"`
	} `json:"meta"`
	Timestamp []int64 `json:"timestamp"`
	Events    struct {
		Splits map[string]split `json:"splits"`
	} `json:"events"`
	Indicators struct {
		Quote    []quote    `json:"quote"`
		Adjclose []adjusted `json:"adjclose"`
	} `json:"indicators"`
}

type quote struct {
	Close []*float64 `json:"close"`
}

type adjusted struct {
	Adjclose []*float64 `json:"adjclose"`
}

type split struct {
	Date                   int64
	Numerator, Denominator float64
}

func (r *result) closes() []*float64 { return r.Indicators.Quote[0].Close }

func (r *result) hasAdjusted() bool {
	return len(r.Indicators.Adjclose) > 0 && len(r.Indicators.Adjclose[0].Adjclose) > 0
}

func (r *result) adjustedCloses() []*float64 {
	if r.hasAdjusted() {
		return r.Indicators.Adjclose[0].Adjclose
	}
	return r.closes()
}

func (r *result) splits() []split {
	return slices.SortedFunc(maps.Values(r.Events.Splits), func(a, b split) int { return cmp.Compare(a.Date, b.Date) })
}

func (r *result) zone() *time.Location {
	if zone, err := time.LoadLocation(r.Meta.Zone); err == nil && r.Meta.Zone != "" {
		return zone
	}
	return time.FixedZone("", r.Meta.Offset)
}

// Call implements finance.Backend.
func (b *backend) Call(path string, query *form.Values, ctx *context.Context, into any) (err error) {
	query.Set("events", "div,splits")
	if b.body, err = b.fetch(*ctx, path+"?"+query.Encode()); err != nil {
		return err
	}
	if b.result, err = parseReply(b.body); err != nil {
		return err
	}
	// The client indexes five arrays without looking, so it is handed a reply that has them all.
	blank, _ := json.Marshal(make([]int, len(b.result.Timestamp)))
	parts := make([][]byte, 4)
	for i, part := range []any{b.result.Meta.Currency, b.result.Timestamp, b.result.closes(), b.result.adjustedCloses()} {
		parts[i], _ = json.Marshal(part) // these came from JSON
	}
	return json.Unmarshal(fmt.Appendf(nil, `{"chart": {"result": [{"meta": {"currency": %s}, "timestamp": %s, "indicators": {"adjclose": [{"adjclose": %[4]s}],
		"quote": [{"close": %[3]s, "open": %[5]s, "high": %[5]s, "low": %[5]s, "volume": %[5]s}]}}]}}`, parts[0], parts[1], parts[2], parts[3], blank), into)
}

func parseReply(body []byte) (*result, error) {
	var parsed reply
	if err := json.Unmarshal(body, &parsed); err != nil {
		return nil, errors.New("the reply is not a price chart; the service may be blocking this client")
	}
	if failure := parsed.Chart.Error; failure != nil {
		if failure.Code == "Not Found" || strings.HasPrefix(failure.Description, "Data doesn't exist") {
			return nil, errNoBars
		}
		return nil, fmt.Errorf("the service says %.200q", failure.Code+": "+failure.Description)
	}
	if len(parsed.Chart.Result) == 0 || parsed.Chart.Result[0] == nil {
		return nil, errors.New("the reply has no result")
	}
	r := parsed.Chart.Result[0]
	switch {
	case len(r.Timestamp) == 0:
		return nil, errNoBars
	case len(r.Indicators.Quote) == 0 || len(r.closes()) != len(r.Timestamp) || len(r.adjustedCloses()) != len(r.Timestamp):
		return nil, fmt.Errorf("the reply does not have a close for each of its %d bars", len(r.Timestamp))
	case slices.Contains([]string{"5d", "1wk", "1mo", "3mo"}, r.Meta.Granularity):
		return nil, fmt.Errorf("the reply has bars of %s, not daily ones", r.Meta.Granularity)
	case slices.ContainsFunc(r.splits(), func(s split) bool { return s.Numerator <= 0 || s.Denominator <= 0 }):
		return nil, errors.New("the reply has a split without a ratio")
	}
	return r, nil
}
