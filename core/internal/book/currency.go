package book

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/plain"
)

// hundredths maps the units in which some exchanges quote to their currencies.
var hundredths = map[string]string{"GBp": "GBP", "GBX": "GBP", "GBx": "GBP", "gbx": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS", "ILa": "ILS", "USX": "USD", "USc": "USD"}

func mainUnit(currency string) string { return cmp.Or(hundredths[currency], strings.ToUpper(currency)) }

// unitSize is the size of a quoting unit in its currency.
func unitSize(currency string) float64 {
	if hundredths[currency] != "" {
		return 0.01
	}
	return 1
}

// rate converts a currency to the reporting one.
type rate struct {
	*series
	inverse bool // the series gives units of the foreign currency
}

// convert turns a return in the foreign currency into one in the reporting currency.
func (r rate) convert(local, move float64) float64 {
	if r.inverse {
		return (local - move) / (1 + move)
	}
	return compound(local, move)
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
			if s, err := d.find(name); s != nil || err != nil {
				return rate{s, inverse}, err
			}
		}
	}
	return rate{}, nil
}

// settleCurrencies finds the reporting currency, and the rate that each asset needs.
func (d *Data) settleCurrencies(p *portfolio) error {
	var held []string
	for _, a := range p.assets {
		if currency := mainUnit(a.currency); currency != "" && !slices.Contains(held, currency) {
			held = append(held, currency)
		}
	}
	if p.currency = mainUnit(d.rules.Currency); p.currency == "" && len(held) > 1 {
		return d.pipeline.ErrorAt([]string{"scenarios"}, "the positions are in %s; set scenarios.currency to the reporting currency, and give the exchange rates as prices", plain.List(held, 8))
	} else if p.currency == "" && len(held) == 1 {
		p.currency = held[0]
	}
	for _, a := range p.assets {
		foreign := mainUnit(a.currency)
		if foreign == "" || foreign == p.currency {
			continue
		}
		var err error
		if a.rate, err = d.findRate(foreign, p.currency); err != nil {
			return err
		}
		if a.rate.series == nil {
			return sdk.BadInput("%s is priced in %s, and no source has the rate %s%s or %s%s; add it as prices, with the option rename if its column has another name",
				a.name, foreign, foreign, p.currency, p.currency, foreign)
		}
	}
	return nil
}
