package book

import (
	"maps"
	"slices"
	"sort"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const (
	// Dates are assembled in order, a few at a time, so only the last few answers are of use.
	mostRemembered = 16
	// mostRowsRemembered bounds the memory of the portfolios that are kept.
	mostRowsRemembered = 1 << 17
)

// memo keeps what the neighbouring dates of a span have in common. It changes no result.
type memo struct {
	portfolios recent[portfolioKey, *portfolio]
	charts     recent[chartKey, *chart]
}

// recent is the last few values that were put in it. They must not be changed.
type recent[Key, Value any] struct {
	mutex  sync.Mutex
	keys   []Key
	values []Value
}

func (r *recent[Key, Value]) get(isWanted func(Key) bool) (value Value, found bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()

	if at := slices.IndexFunc(r.keys, isWanted); at >= 0 {
		return r.values[at], true
	}
	return value, false
}

func (r *recent[Key, Value]) put(key Key, value Value) {
	r.mutex.Lock()
	defer r.mutex.Unlock()

	if len(r.keys) == mostRemembered {
		r.keys = slices.Delete(r.keys, 0, 1)
		r.values = slices.Delete(r.values, 0, 1)
	}
	r.keys = append(r.keys, key)
	r.values = append(r.values, value)
}

func (s snapshot) stated() statedOn { return statedOn{s.Table, s.date} }

// portfolioKey is all that a portfolio is made from.
type portfolioKey struct {
	series   *seriesIndex
	currency string
	stated   []statedOn // of positions, and of instruments
}

func (k portfolioKey) equals(other portfolioKey) bool {
	return k.series == other.series && k.currency == other.currency && slices.Equal(k.stated, other.stated)
}

// keyOfPortfolio returns false for a portfolio that should be made afresh.
func (d *Data) keyOfPortfolio(asOf sdk.Date) (portfolioKey, bool) {
	key := portfolioKey{series: d.seriesIndex, currency: d.rules.Currency}
	if asOf == "" || d.Carry != nil {
		return key, false
	}

	rows := 0
	for _, t := range d.ofKind(sdk.PositionsTable) {
		s, found := t.snapshotOn(asOf)
		if !found {
			return key, false
		}
		rows += len(s.used)
		key.stated = append(key.stated, s.stated())
	}

	for _, t := range d.ofKind(sdk.InstrumentsTable) {
		dates := t.listingDates()
		count := sort.Search(len(dates), func(i int) bool { return dates[i] > asOf })
		if count == 0 || len(t.Flaws) > 0 { // a flaw counts from a date of its own
			return key, false
		}
		key.stated = append(key.stated, statedOn{t, dates[count-1]})
	}
	return key, rows <= mostRowsRemembered
}

// portfolioOn returns the positions that count on a date. Their rows and assets may be shared with other dates.
func (d *Data) portfolioOn(asOf sdk.Date) (*portfolio, error) {
	key, isKept := d.keyOfPortfolio(asOf)
	if !isKept {
		return d.newPortfolio(asOf)
	}

	known, found := d.memo.portfolios.get(key.equals)
	if !found {
		var err error
		known, err = d.newPortfolio(asOf)
		if err != nil {
			return nil, err
		}
		d.memo.portfolios.put(key, known)
	}

	// A date's proxies change these.
	p := *known
	p.moving = slices.Clone(known.moving)
	p.listings = slices.Clone(known.listings)
	p.consulted = maps.Clone(known.consulted)
	return &p, nil
}

// chartKey is all that the hierarchies' part of a chart is made from.
type chartKey struct {
	stated          []statedOn
	players, groups []string
}

func (k chartKey) equals(other chartKey) bool {
	return slices.Equal(k.stated, other.stated) &&
		slices.Equal(k.players, other.players) && slices.Equal(k.groups, other.groups)
}

// addHierarchies gives an empty chart the hierarchies of the as-of date. groups is those that other sources name.
func (d *Data) addHierarchies(c *chart, a *Assembly, groups roster) error {
	all, _, err := snapshotsOf(d.hierarchies, d.positionsDate(a.AsOf))
	if err != nil {
		return err
	}
	for _, s := range all {
		a.warnOfFlaws(s.Table, s.flaws())
	}

	key := chartKey{lists.Map(all, snapshot.stated), a.Book.Players, slices.Clone(groups.names)}
	known, found := d.memo.charts.get(key.equals)
	if !found {
		known = newChart()
		if err := known.addSnapshots(all, rosterOf(a.Book.Players), groups); err != nil {
			return err
		}
		d.memo.charts.put(key, known)
	}

	*c = *known.clone()
	c.repeats = slices.Clone(known.repeats)
	c.written = maps.Clone(known.written)
	return nil
}
