package book

import (
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// record is what rows of positions, options, amounts, costs and hierarchies have in common.
type record struct {
	player  string
	date    sdk.Date
	line    int
	isZero  bool
	numbers [6]float64
}

func (t *Table) records() int {
	switch t.Kind {
	case sdk.PositionsTable:
		return t.PositionCount()
	case sdk.OptionsTable:
		return len(t.Options)
	case sdk.AmountsTable:
		return len(t.Amounts)
	case sdk.GameTable:
		return len(t.Costs)
	case sdk.HierarchyTable:
		return len(t.Placements)
	default:
		return 0
	}
}

func (t *Table) record(i int) record {
	switch t.Kind {
	case sdk.PositionsTable:
		p := t.PositionAt(i)
		amount := orZero(p.Amount)
		quantity := orZero(p.Quantity)
		value := orZero(p.ReportedValue)
		isZero := amount == 0 && quantity == 0 && value == 0 && orZero(p.Sensitivity) == 0 && orZero(p.Curvature) == 0
		return record{
			player: p.Player, date: p.Date, line: p.Line, isZero: isZero,
			numbers: [6]float64{
				amount, quantity, value, orZero(p.Price), orZero(p.ReportedPrice), orZero(p.Multiplier),
			},
		}
	case sdk.OptionsTable:
		o := &t.Options[i]
		return record{
			player: o.Player, date: o.Date, line: o.Line, isZero: o.Quantity == 0,
			numbers: [6]float64{o.Strike, o.Quantity, o.Multiplier},
		}
	case sdk.AmountsTable:
		a := &t.Amounts[i]
		return record{
			player: a.Player, date: a.Date, line: a.Line, isZero: a.Amount == 0,
			numbers: [6]float64{a.Amount},
		}
	case sdk.HierarchyTable:
		p := &t.Placements[i]
		return record{player: p.Path[0], date: p.Date, line: p.Line}
	default:
		c := &t.Costs[i]
		return record{player: strings.Join(c.Players, "+"), line: c.Line, numbers: [6]float64{c.Cost}}
	}
}

func orZero(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}

// snapshotIndex is a table's records by date. A table without dates has one snapshot, of the empty date.
type snapshotIndex struct {
	dates []sdk.Date // in order
	rows  map[sdk.Date][]int
}

func (t *Table) snapshots() *snapshotIndex {
	t.indexing.Do(func() {
		rows := map[sdk.Date][]int{}
		for i := range t.records() {
			date := t.record(i).date
			rows[date] = append(rows[date], i)
		}

		// A date whose rows could not be read is a snapshot all the same: an older one must not stand in.
		for _, flaw := range t.Flaws {
			if rows[""] == nil && flaw.Date != "" && rows[flaw.Date] == nil {
				rows[flaw.Date] = []int{}
			}
		}
		if len(rows) == 0 {
			rows[""] = []int{}
		}
		t.index = snapshotIndex{dates: slices.Sorted(maps.Keys(rows)), rows: rows}
	})
	return &t.index
}

// snapshot is the records of one table that count on some date.
type snapshot struct {
	*Table
	date sdk.Date
	used []int
}

// snapshotOn returns the rows of the latest date on or before asOf, if there is one. No date means the latest of all.
func (t *Table) snapshotOn(asOf sdk.Date) (snapshot, bool) {
	index := t.snapshots()
	count := sort.Search(len(index.dates), func(i int) bool { return asOf != "" && index.dates[i] > asOf })
	if count == 0 {
		return snapshot{Table: t}, false
	}

	date := index.dates[count-1]
	return snapshot{Table: t, date: date, used: index.rows[date]}, true
}

func (s snapshot) flaws() []sdk.Flaw {
	isDated := s.snapshots().dates[0] != ""
	return slices.DeleteFunc(slices.Clone(s.Flaws), func(flaw sdk.Flaw) bool {
		return isDated && flaw.Date != "" && flaw.Date != s.date
	})
}

func (s snapshot) check() error {
	if len(s.used) == 0 {
		return sdk.BadInput("%s has no usable row of %s for the as-of date: %s", s.Origin, s.Kind, s.flaws()[0].Message)
	}

	for _, i := range s.used {
		r := s.record(i)
		largest := max(slices.Max(r.numbers[:]), -slices.Min(r.numbers[:]))
		if err := s.checkRecord(r.line, r.player, &largest); err != nil {
			return err
		}
	}
	return nil
}

// snapshotsOn returns the checked snapshot of each table of a kind, and the newest of their dates.
func (d *Data) snapshotsOn(kind sdk.TableKind, asOf sdk.Date) (all []snapshot, newest sdk.Date, err error) {
	return snapshotsOf(d.ofKind(kind), asOf)
}

func snapshotsOf(tables []*Table, asOf sdk.Date) (all []snapshot, newest sdk.Date, err error) {
	for _, t := range tables {
		s, found := t.snapshotOn(asOf)
		if err := firstError(s.flaws()); err != nil {
			return nil, "", err
		}
		if !found {
			return nil, "", sdk.BadInput("%s has no %s on or before the as-of date %s; its first are of %s",
				t.Origin, t.Kind, asOf, t.snapshots().dates[0])
		}
		if err := s.check(); err != nil {
			return nil, "", err
		}

		all = append(all, s)
		newest = max(newest, s.date)
	}
	return all, newest, nil
}

// warnOfSnapshots gives the warnings about the snapshots used, once the as-of date is settled.
func (d *Data) warnOfSnapshots(a *Assembly, all []snapshot) {
	for _, s := range all {
		a.warnOfFlaws(s.Table, s.flaws())
		if s.date == "" {
			continue
		}

		if age := int(dayOf(a.AsOf) - dayOf(s.date)); age > d.maxAge() {
			a.warnOfTable(s.Table, "stale-positions", "the %s in %s are of %s, %s before the as-of date %s; "+
				"update them, or raise scenarios.max_age from %d",
				s.Kind, s.Origin, s.date, phrase.Count(age, "day"), a.AsOf, d.maxAge())
		}
		if dropped := s.droppedPlayers(d.maxAge()); len(dropped) > 0 {
			a.warnOfTable(s.Table, "player-dropped", "%s has no rows of %s for %s; "+
				"add them, with a size of 0 where all is closed", s.Origin, s.date, phrase.List(dropped, namedCases))
		}
	}
}

// droppedPlayers names those who have no row in the snapshot, but held something in a recent one.
func (s snapshot) droppedPlayers(maxAge int) []string {
	// The snapshot just before is recent in a monthly table too.
	const month = 31

	seen := map[string]bool{}
	for _, h := range s.holdersOn(s.date) {
		seen[h.player] = true
	}

	var dropped []string
	index := s.snapshots()
	own, _ := slices.BinarySearch(index.dates, s.date)

	for k, date := range slices.Backward(index.dates[:own]) {
		age := int(dayOf(s.date) - dayOf(date))
		if age > maxAge && (k < own-1 || age > month) {
			break
		}

		for _, h := range s.holdersOn(date) {
			if !seen[h.player] && !h.isZero && h.player != "" {
				dropped = append(dropped, h.player+" (last on "+string(date)+")")
			}
			seen[h.player] = true
		}
	}
	return dropped
}

// holder is a player with rows in a snapshot.
type holder struct {
	player string
	isZero bool // in all of them
}

// holdersOn remembers its answers, since each snapshot is asked about by the next few.
func (t *Table) holdersOn(date sdk.Date) []holder {
	if known, found := t.holders.Load(date); found {
		return known.([]holder)
	}

	var players roster
	var holders []holder
	for _, i := range t.snapshots().rows[date] {
		r := t.record(i)
		at := players.index(r.player)
		if at == len(holders) {
			holders = append(holders, holder{player: r.player, isZero: true})
		}
		holders[at].isZero = holders[at].isZero && r.isZero
	}

	t.holders.Store(date, holders)
	return holders
}
