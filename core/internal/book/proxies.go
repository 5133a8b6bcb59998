package book

import (
	"cmp"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

var proxiesUsed = &doubt{"proxied", "the moves of a proxy stand in for %s"}

// standIn is a proxy, and the day before which its moves are a series' own.
type standIn struct {
	*series
	of     string
	before day // lastDay where the series has no history at all
}

// on returns the series whose value stands for a day.
func (s *series) on(on day) *series {
	for _, proxy := range slices.Backward(s.standIns) {
		if on < proxy.before {
			return proxy.series
		}
	}
	return s
}

// noteStandIns warns of the proxies that a window uses if its first period starts after a day.
func (a *Assembly) noteStandIns(s *series, start day) {
	for _, proxy := range s.standIns {
		switch {
		case proxy.before == lastDay:
			a.note(proxiesUsed, "%s (%s, on every date)", proxy.of, proxy.name)
		case start < proxy.before:
			a.note(proxiesUsed, "%s (%s, before %s)", proxy.of, proxy.name, proxy.before.date())
		}
	}
}

// gatherProxies notes the proxy that the positions give each series. One row's word counts for all.
func (d *Data) gatherProxies(p *portfolio) error {
	if !p.positions.hasProxies {
		return nil
	}

	for row := range p.positions.all() {
		if row.Proxy == "" || row.closed || row.kind == cash {
			continue
		}

		name := d.spelling(d.seriesName(row))
		from := row.sourceOf("proxy")
		said := statement{&sdk.Instrument{Name: name, Line: from.Line, Terms: sdk.Terms{Proxy: row.Proxy}}, from.table}

		others := []statement{said}
		if earlier, known := p.proxies[name]; known {
			others = append(others, earlier)
		} else if l := row.catalogue.find(name); l != nil {
			others = append(others, l.rows...)
		}
		if err := proxyTerm.check(others); err != nil {
			return err
		}
		p.proxies[name] = others[0]
	}
	return nil
}

// proxyOf returns the row that names a series' proxy, if one does.
func (p *portfolio) proxyOf(name string) (statement, bool) {
	if said, known := p.proxies[name]; known {
		return said, true
	}

	if l := p.positions.catalogue.find(name); l != nil {
		if at := slices.IndexFunc(l.rows, proxyTerm.isIn); at >= 0 {
			return l.rows[at], true
		}
	}
	return statement{}, false
}

// chain is a series' name, and those of the proxies that it has taken so far.
func (s *series) chain() []string {
	return append([]string{s.name}, lists.Map(s.standIns, func(proxy standIn) string { return proxy.name })...)
}

func (p *portfolio) hasNextProxy(s *series) bool {
	chain := s.chain()
	_, has := p.proxyOf(chain[len(chain)-1])
	return has
}

// nextProxy returns the first proxy with a history that follows a chain of names, and the row that names it.
func (d *Data) nextProxy(p *portfolio, chain []string) (*series, statement, error) {
	last := chain[len(chain)-1]
	said, _ := p.proxyOf(last)
	if _, err := p.consult(last, proxyTerm); err != nil {
		return nil, said, err
	}

	name := d.spelling(said.Proxy)
	longer := append(slices.Clone(chain), name)
	if slices.Contains(chain, name) {
		return nil, said, ShortHistoryError{sdk.BadInput("%s: the proxies %s form a loop, and the scenarios need "+
			"more history than they have; name a proxy with a longer one", said.place(), phrase.List(longer, 8))}
	}

	proxy, err := d.find(name)
	if proxy != nil || err != nil {
		return proxy, said, err
	}
	if err := d.unreadable(name); err != nil {
		return nil, said, err
	}
	if _, has := p.proxyOf(name); has {
		return d.nextProxy(p, longer)
	}
	return nil, said, sdk.BadInput("%s: no source has prices or returns for %q, the proxy of %s; %s",
		said.place(), name, last, suggest.Hint(name, d.instruments))
}

// emptySeries returns a series without values for an instrument that only a proxy gives a history, or nil.
func (d *Data) emptySeries(p *portfolio, name string) (*series, error) {
	_, hasProxy := p.proxyOf(name)
	if !hasProxy || p.empty[name] != nil {
		return p.empty[name], nil
	}
	if err := d.unreadable(name); err != nil {
		return nil, err
	}

	proxy, _, err := d.nextProxy(p, []string{name})
	if err != nil {
		return nil, err
	}
	p.empty[name] = &series{name: name, table: proxy.table, isLevels: proxy.isLevels, days: []day{}}
	return p.empty[name], nil
}

// usableProxy returns a series' next proxy, if that moves as the series does and is sound up to a date.
func (d *Data) usableProxy(p *portfolio, s *series, until sdk.Date) (*series, statement, error) {
	proxy, said, err := d.nextProxy(p, s.chain())
	if err != nil {
		return nil, said, err
	}

	if s.table.Kind == sdk.LevelsTable && !s.isLevels {
		proxy = cmp.Or(proxy.asPrices, proxy)
	}
	if proxy.isLevels != s.isLevels {
		return nil, said, sdk.BadInput("%s: %s has %s and its proxy %s has %s, which move in different ways; "+
			"name a proxy of the same kind", said.place(), s.name, s.table.Kind, proxy.name, proxy.table.Kind)
	}
	return proxy, said, d.checkFlaws([]*series{proxy}, until)
}

// replaceEmpty gives each series that has no value up to a day all the moves of its proxy.
func (d *Data) replaceEmpty(p *portfolio, until day, given sdk.Date) error {
	for k, s := range p.moving {
		for s.days != nil && s.latest(s.values, until) < 0 && p.hasNextProxy(s) {
			proxy, _, err := d.usableProxy(p, s, given)
			if err != nil {
				return err
			}

			replaced := *proxy
			replaced.name = s.name
			replaced.standIns = append(slices.Clone(s.standIns), standIn{proxy, s.name, lastDay})
			s = &replaced
		}
		p.moving[k] = s
	}
	return nil
}
