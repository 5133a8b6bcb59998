package book

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// historyOf lays the portfolio's series on one calendar. It lengthens them by their proxies only as far as
// the scenarios need, so that a proxy that is not used can neither change a result nor stop a run.
func (d *Data) historyOf(p *portfolio, until day) (*history, error) {
	for {
		h := newHistory(p.moving, until, d.rules.Missing == "carry")
		short := d.tooShort(p, h, until)
		if len(short) == 0 {
			return h, nil
		}

		for _, k := range short {
			var err error
			p.moving[k], err = d.lengthen(p, p.moving[k])
			if err != nil {
				return nil, err
			}
		}
	}
}

// tooShort returns the series whose proxies would add scenarios that are wanted.
func (d *Data) tooShort(p *portfolio, h *history, until day) []int {
	isEmpty := func(s *series) bool { return s.latest(s.values, until) < 0 }
	if !slices.ContainsFunc(p.moving, p.hasNextProxy) || slices.ContainsFunc(p.moving, isEmpty) || d.suffices(h) {
		return nil
	}

	// A first price only starts a period, where a first return ends one.
	firstMove := func(s *series) day { return s.begins() + day(rank(!s.isReturns)) }

	// No scenario can be older than a series that has no proxy.
	latest, floor := -lastDay, -lastDay
	for _, s := range p.moving {
		latest = max(latest, firstMove(s))
		if !p.hasNextProxy(s) {
			floor = max(floor, firstMove(s))
		}
	}

	// The latest to begin is too short, and so is all that begins inside the shortest window there could be.
	inside := min(latest, dayOr(d.rules.From, latest))
	if d.rules.Window > 0 {
		inside = min(inside, h.calendar[max(0, len(h.calendar)-d.rules.Window)]+2)
	}

	var short []int
	for k, s := range p.moving {
		if firstMove(s) > floor && firstMove(s) >= inside {
			short = append(short, k)
		}
	}
	return short
}

// suffices reports whether a history has all the scenarios that the rules ask for.
func (d *Data) suffices(h *history) bool {
	last, usable := h.lastUsable(d.maxAge())
	days := h.scenarioDays(d.horizon())
	days = days[:countUntil(days, last)]

	switch {
	case !usable || len(days) == 0:
		return false
	case d.rules.Window > 0:
		return len(days) >= d.rules.Window
	default:
		return d.rules.From != "" && days[0] <= dayOf(d.rules.From)
	}
}

// lengthen returns a series that has the moves of its next proxy before its first value.
func (d *Data) lengthen(p *portfolio, s *series) (*series, error) {
	first := s.begins()
	proxy, said, err := d.usableProxy(p, s, first.date())
	if err != nil {
		return nil, err
	}
	if proxy.days == nil {
		return nil, sdk.BadInput("%s: the returns of %s have no dates, so they cannot stand in before %s begins; "+
			"name a proxy with a dated history", said.place(), proxy.name, s.name)
	}

	longer := *s
	if proxy.latest(proxy.values, first-1) < 0 {
		longer.standIns = append(slices.Clone(s.standIns), standIn{proxy, s.name, -lastDay})
		return &longer, nil
	}
	if err := d.checkSeam(s, proxy, said); err != nil {
		return nil, err
	}

	longer.standIns = append(slices.Clone(s.standIns), standIn{proxy, s.name, first})
	longer.sources = slices.Clone(s.sources)
	for _, source := range proxy.sources {
		source.until = first - 1
		longer.sources = append(longer.sources, source)
	}

	longer.reserve(len(s.days) + len(proxy.days))
	for at, value := range s.valuesBefore(proxy) {
		// A missing price loses no move, where a missing return would.
		if !s.isReturns || proxy.isReturns || !math.IsNaN(value) {
			longer.add(proxy.days[at], value, math.NaN(), proxy.rows[at])
		}
	}
	for at := countUntil(s.days, first-1); at < len(s.days); at++ {
		longer.add(s.days[at], s.values[at], s.closes[at], s.rows[at])
	}
	return &longer, nil
}

// checkSeam refuses a proxy whose moves do not reach the day on which a series begins.
func (d *Data) checkSeam(s, proxy *series, said statement) error {
	first := s.begins()
	at := proxy.latest(proxy.values, first)
	slack := max(d.maxAge(), longestDailyStep)
	if s.isReturns {
		slack += spacing(proxy.days)
	}

	isMissing := proxy.days[at] != first && !s.isReturns
	if int(first-proxy.days[at]) > slack || isMissing && d.rules.Missing == "fail" {
		return sdk.BadInput("%s: %s begins on %s, and the last value of its proxy %s up to then is of %s; "+
			"add the dates between, or name another proxy",
			said.place(), s.name, first.date(), proxy.name, proxy.days[at].date())
	}

	// Only the prices that convert the others are checked here. The window checks its own.
	from := at
	if s.isReturns {
		from = 0
	}
	for ; from <= at && proxy.isPrices(); from++ {
		if proxy.values[from] <= 0 {
			return proxy.nonPositive(from, proxy.values[from])
		}
	}
	return nil
}

// valuesBefore returns, for each of a proxy's days before a series begins, the value that gives it the proxy's moves.
func (s *series) valuesBefore(proxy *series) []float64 {
	first := s.begins()
	own := s.values[s.latest(s.values, first)]
	seam := proxy.latest(proxy.values, first)
	values := slices.Clone(proxy.values[:countUntil(proxy.days, first-1)])

	switch {
	case s.isReturns && proxy.isReturns:
	case s.isReturns:
		previous := math.NaN()
		for at, price := range values {
			if !math.IsNaN(price) {
				values[at] = price/previous - 1
				previous = price
			}
		}
	case proxy.isReturns:
		// Prices are worked out backwards. A missing return leaves all earlier ones unknown.
		for at := range slices.Backward(values) {
			if at < seam && !proxy.rows[at+1].unlisted {
				own /= max(0, 1+proxy.values[at+1])
			}
			values[at] = own
			if proxy.rows[at].unlisted || math.IsInf(own, 0) {
				values[at] = math.NaN()
			}
		}
	case s.isLevels:
		for at := range values {
			values[at] += own - proxy.values[seam]
		}
	default:
		for at := range values {
			values[at] *= own / proxy.values[seam]
		}
	}
	return values
}

// before returns a proxy's days and values before another series, which may be nil, begins.
func (s *series) before(other *series) *series {
	if other == nil || other.latest(other.values, lastDay) < 0 {
		return s
	}

	count := countUntil(s.days, other.begins()-1)
	return &series{days: s.days[:count], values: s.values[:count]}
}
