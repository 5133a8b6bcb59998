package book

import (
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// indexInstruments notes where each column of a history stands.
func (d *Data) indexInstruments() {
	d.columns = map[string][]tableColumn{}
	d.spellings = map[string][]string{}
	for _, t := range d.histories() {
		for _, column := range t.Columns {
			if d.columns[column.Name] == nil {
				lower := strings.ToLower(column.Name)
				d.instruments = append(d.instruments, column.Name)
				d.spellings[lower] = append(d.spellings[lower], column.Name)
			}
			d.columns[column.Name] = append(d.columns[column.Name], tableColumn{t, column, lastDay})
		}
	}
}

// spelling returns an instrument's name as the histories have it. Letter case counts
// only where it tells two instruments apart.
func (d *Data) spelling(name string) string {
	if alike := d.spellings[strings.ToLower(name)]; len(alike) == 1 {
		return alike[0]
	}
	return name
}

func (d *Data) isPriced(name string) bool { return d.columns[d.spelling(name)] != nil }

func (d *Data) isLevel(name string) bool {
	columns := d.columns[d.spelling(name)]
	return len(columns) > 0 && columns[0].table.Kind == sdk.LevelsTable
}

// findPrices is find for an exchange rate or a volatility index, of which the return counts even if it is a level.
func (d *Data) findPrices(name string) (*series, error) {
	s, err := d.find(name)
	if s != nil && s.isLevels {
		return s.asPrices, nil
	}
	return s, err
}

// find returns an instrument's series, or nil if no table has it.
func (d *Data) find(name string) (*series, error) {
	name = d.spelling(name)

	d.mutex.Lock()
	defer d.mutex.Unlock()

	s, known := d.series[name]
	if known {
		return s, nil
	}
	for _, source := range d.columns[name] {
		var err error
		s, err = extend(s, source)
		if err != nil {
			return nil, err
		}
	}

	if s != nil {
		s.noteIfWhole()
	}
	if s != nil && s.isLevels {
		view := *s
		view.isLevels = false
		s.asPrices = &view
	}
	d.series[name] = s
	return s, nil
}
