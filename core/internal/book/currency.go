package book

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

var unconvertedPairs = &doubt{"suspect-price", "the gains of %s are added to the others' as they are; " +
	"set scenarios.currency to the reporting currency"}

var currencyFromCash = &doubt{"assumed-default", "only cash says that the book is in %s, so that cash has no risk; " +
	"set scenarios.currency to the currency of the other positions"}

// rate converts a currency to the reporting one. Without a series the two are the same.
type rate struct {
	series  *series
	inverse bool  // the series gives units of the foreign currency
	onward  *rate // from a third currency, where the series leads only that far
}

// returns gives the return of the foreign currency in each scenario, or nil if there is no rate.
func (r rate) returns(m moves) []float64 {
	if r.series == nil || !r.inverse && r.onward == nil {
		return m.returns[r.series]
	}

	returns := slices.Clone(m.returns[r.series])
	if r.inverse {
		for s, move := range returns {
			returns[s] = -move / (1 + move)
		}
	}
	if r.onward != nil {
		for s, onward := range r.onward.returns(m) {
			returns[s] = compound(returns[s], onward)
		}
	}
	return returns
}

// convert turns a sum in the foreign currency into the reporting one, at the rate of a day.
func (r rate) convert(sum float64, on day) (float64, error) {
	if r.series == nil {
		return sum, nil
	}

	exchange, err := r.series.closeOn(on)
	switch {
	case err != nil:
		return 0, err
	case r.inverse:
		sum /= exchange
	default:
		sum *= exchange
	}

	if r.onward != nil {
		return r.onward.convert(sum, on)
	}
	return sum, nil
}

// pair is a price of one currency, the base, in another.
type pair struct{ base, quote string }

// pairNamed reads names such as USDJPY, USD/JPY, USDJPY=X and JPY=X.
func pairNamed(name string) (pair, bool) {
	name, isYahoos := strings.CutSuffix(strings.ToUpper(name), "=X")
	var p pair
	switch {
	case len(name) == 3 && isYahoos:
		p = pair{"USD", name}
	case len(name) == 6:
		p = pair{name[:3], name[3:]}
	case len(name) == 7 && strings.ContainsRune("/.-_ ", rune(name[3])):
		p = pair{name[:3], name[4:]}
	default:
		return pair{}, false
	}

	// Metals have ISO codes too, but XAUUSD is the price of something that is owned.
	isMoney := func(code string) bool {
		return currency.IsCode(code) && !slices.Contains([]string{"XAU", "XAG", "XPT", "XPD"}, code)
	}
	isMarked := isYahoos || name[3] == '/' || isMajor(p.base) || isMajor(p.quote)
	return p, isMarked && p.base != p.quote && isMoney(p.base) && isMoney(p.quote)
}

// findRate looks for the pair, or its inverse, under its plain name or Yahoo's.
func (d *Data) findRate(foreign, reporting string) (rate, error) {
	for _, inverse := range []bool{false, true} {
		base, quote := foreign, reporting
		if inverse {
			base, quote = quote, base
		}

		names := []string{base + quote, base + quote + "=X", base + "/" + quote}
		if base == "USD" {
			names = append(names, quote+"=X")
		}
		for _, name := range names {
			if s, err := d.findPrices(name); s != nil || err != nil {
				return rate{series: s, inverse: inverse}, err
			}
		}
	}
	return rate{}, nil
}

// crossRate looks for a third currency with a rate against both: the dollar, the euro, or else the first by its code.
func (d *Data) crossRate(foreign, reporting string) (rate, error) {
	var others []string
	for _, name := range d.instruments {
		if p, _ := pairNamed(name); currency.IsCode(p.base) && currency.IsCode(p.quote) {
			others = append(others, p.base, p.quote)
		}
	}
	slices.Sort(others)

	for _, third := range slices.Concat([]string{"USD", "EUR"}, slices.Compact(others)) {
		first, firstErr := d.findRate(foreign, third)
		onward, onwardErr := d.findRate(third, reporting)
		if (first.series != nil || firstErr != nil) && (onward.series != nil || onwardErr != nil) {
			first.onward = &onward
			return first, cmp.Or(firstErr, onwardErr)
		}
	}
	return rate{}, nil
}

// directRate finds the rate that an asset needs. It has no series if none is needed, or none is there.
func (d *Data) directRate(held *asset, reporting string) (rate, error) {
	switch {
	case !held.isForeign(reporting):
		return rate{}, nil
	case held.pair.base == reporting:
		return rate{series: cmp.Or(held.series.asPrices, held.series), inverse: true}, nil
	default:
		return d.findRate(currency.Main(held.unit()), reporting)
	}
}

// settleCurrencies finds the reporting currency, and the rate that each asset needs.
func (d *Data) settleCurrencies(p *portfolio) error {
	var err error
	p.currency, err = d.reportingCurrency(p)
	if err != nil {
		return err
	}
	p.mayMistakeCash = d.mayMistakeCash(p)

	for row := range p.positions.all() {
		stated := row.table.AmountCurrency
		if row.usesAmountCurrency() && !sameUnit(stated, p.currency) {
			return sdk.BadInput("%s gives its amounts in %s, but the reporting currency is %s; "+
				"set scenarios.currency to match, or give quantities", row.table.Origin, stated, p.currency)
		}
	}

	crosses := map[string]rate{}

	for _, held := range p.assets {
		held.rate, err = d.directRate(held, p.currency)
		if err != nil {
			return err
		}
		if held.rate.series != nil || !held.isForeign(p.currency) {
			continue
		}

		foreign := currency.Main(held.unit())
		if _, known := crosses[foreign]; !known {
			crosses[foreign], err = d.crossRate(foreign, p.currency)
			if err != nil {
				return err
			}
		}
		held.rate = crosses[foreign]

		// An amount of a pair is in the reporting currency already, and a rate would only scale its gain by 1 + f.
		doesWithout := held.pair.quote != "" && !held.hasQuantity && currency.Main(held.stated) != held.pair.quote
		if held.rate.series == nil && !doesWithout {
			return sdk.BadInput("%s: %s is priced in %s, and no source has the rate %s%s or %s%s, "+
				"or both against a third currency; "+
				"add it as prices, with the option rename if its column has another name",
				p.placeOf(held), held.name, foreign, foreign, p.currency, p.currency, foreign)
		}
	}
	return nil
}

// placeOf names the first row that holds an asset.
func (p *portfolio) placeOf(held *asset) string {
	for row := range p.positions.all() {
		if row.asset == held {
			return row.place()
		}
	}
	return ""
}

func (row *position) usesAmountCurrency() bool {
	return row.table.AmountCurrency != "" && !row.closed && (row.Amount != nil || row.Quantity == nil)
}

// reportingCurrency is the pipeline's, else the only one that the data names, else none.
func (d *Data) reportingCurrency(p *portfolio) (string, error) {
	if d.rules.Currency != "" {
		return currency.Main(d.rules.Currency), nil
	}

	stated, implied := roster{}, roster{}
	for _, held := range p.assets {
		if held.stated != "" {
			stated.index(currency.Main(held.stated))
		} else if held.pair.quote != "" && held.hasQuantity {
			implied.index(held.pair.quote)
		}
	}
	for row := range p.positions.all() {
		if row.usesAmountCurrency() {
			stated.index(currency.Main(row.table.AmountCurrency))
		}
	}

	mixed := stated.names
	if len(mixed) == 0 {
		mixed = implied.names
	}
	if len(mixed) > 1 {
		return "", d.pipeline.ErrorAt([]string{"scenarios"}, "the positions are in %s; set scenarios.currency "+
			"to the reporting currency, and give the exchange rates as prices", phrase.List(mixed, 8))
	}
	return cmp.Or(stated.names...), nil
}

// noteUnconvertedPairs finds gains in a known currency that stand beside others in an unknown one.
func (p *portfolio) noteUnconvertedPairs(a *Assembly) {
	if p.currency != "" || !slices.ContainsFunc(p.assets, func(held *asset) bool { return held.unit() == "" }) {
		return
	}
	for _, held := range p.assets {
		if held.pair.quote != "" && held.hasQuantity {
			a.note(unconvertedPairs, "%s (in %s)", held.name, held.pair.quote)
		}
	}
}

// mayMistakeCash reports whether only cash states the reporting currency, and a given rate shows that it may be
// foreign. Dollars are left alone, since nearly every rate names them.
func (d *Data) mayMistakeCash(p *portfolio) bool {
	if d.rules.Currency != "" || p.currency == "" || p.currency == "USD" {
		return false
	}

	others := slices.DeleteFunc(slices.Clone(p.assets), func(held *asset) bool { return held.series == nil })
	isStated := slices.ContainsFunc(others, func(held *asset) bool { return held.stated != "" }) ||
		slices.ContainsFunc(p.snapshots, func(s snapshot) bool { return s.AmountCurrency != "" })
	if len(others) == 0 || isStated {
		return false
	}

	return slices.ContainsFunc(d.instruments, func(name string) bool {
		named, isPair := pairNamed(name)
		return isPair && (named.base == p.currency || named.quote == p.currency)
	})
}
