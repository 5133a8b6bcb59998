// Package warnings knows the built-in warning codes, and which of a run's warnings end it.
package warnings

import "slices"

// Code is one kind of warning.
type Code struct {
	Name string
	// Doubt says that the result may be wrong, where a note only says how it came about.
	Doubt   bool
	Meaning string
}

const (
	doubt = true
	note  = false
)

// Codes lists those of the runner and the built-in plugins, by name. The table in docs/warnings.md repeats it.
var Codes = []Code{
	{"absent-scenarios", doubt, "Numbered scenarios have gaps. If those had no loss, set `scenario_count`."},
	{"adjusted-valuation", doubt, "A quantity may be valued at a price that is adjusted for later events."},
	{"assumed-cash", doubt, "A row named cash or like a currency, which no source prices, counts as cash."},
	{"assumed-decimal", doubt, "A number such as `1.234` could be read in two ways. Set `decimal`."},
	{"assumed-default", doubt, "A row lacks a multiplier, a type or a currency that the other rows have."},
	{"assumed-encoding", note, "A data or pipeline file was read as Windows-1252, so names may be garbled."},
	{"assumed-zone", doubt, "A query gives instants, and they were dated in UTC. Set `time_zone`."},
	{"cached-prices", note, "The service failed, and a cached reply from after the as-of date stood in."},
	{"dates-dropped", note, "Dates inside the window were dropped because a held instrument has no value."},
	{"day-cut-off", doubt, "A query compares times of day with `:as_of`, and gives no row of that day."},
	{"false-claim", doubt, "A coalition costs less than the measure's claims allow, so nothing is proved from them."},
	{"history-gap", doubt, "One step of a history is far longer than its others."},
	{"ignored-column", doubt, "A column has no effect. If that is meant, list it under `ignore`."},
	{"ill-conditioned", doubt, "A rule divides by almost zero, or its integral did not settle."},
	{"index-column", doubt, "A column may be a player or may number the rows; the message says how it was read."},
	{"low-confidence", doubt, "`confidence` is below 0.5, and may be a tail probability."},
	{"market-open", doubt, "The as-of date is still trading, so its prices are not final."},
	{"maybe-cash", doubt, "A holding that may be cash has prices, and keeps their risk."},
	{"no-amount", doubt, "`square-root` lists a player that has no amount, and it counts as 0."},
	{"not-checked", note, "There are too many players to check subadditivity, or a check of the core failed."},
	{"not-differentiable", note, "A gradient was taken at a kink."},
	{"player-dropped", doubt, "A player has positions on a recent earlier date, and none on the date used."},
	{"poor-expansion", doubt, "A Cornish-Fisher expansion is not monotone, or its ES is raised to its VaR."},
	{"prices-carried", note, "Under `missing: carry`, the last price stood for a missing one."},
	{"probability-column", doubt, "A column of weights that sums to 1 was taken for the probabilities."},
	{"proxied", note, "The moves of a proxy stand in before an instrument's history begins."},
	{"repeated-scenario", doubt, "Rows share a label, and each counts as a scenario."},
	{"repeated-trade", doubt, "A player has one trade on several rows, and each counts."},
	{"rows-skipped", doubt, "A row with data in it was left out, or a title or header names a unit, such as " +
		"thousands, that `scale` does not apply."},
	{"short-period", doubt, "The scenarios do not cover all of `from` to `to`."},
	{"short-sample", doubt, "Sampling stopped at its limit, short of `precision` or of sure standard errors."},
	{"similar-players", doubt, "Two players are spelled almost alike, and count as two."},
	{"single-scenario", note, "Aumann-Shapley on historical VaR rests on one or two scenarios."},
	{"stale-data", doubt, "Without `--as-of`, the prices end more than `max_age` days before today."},
	{"stale-positions", doubt, "Dated positions are more than `max_age` days older than the as-of date."},
	{"suspect-expiry", doubt, "Expiries of one underlying are written in ways that do not match, or have passed."},
	{"suspect-file", doubt, "One of several stacked files has no rows, or is a copy of another."},
	{"suspect-hierarchy", doubt, "Nodes are spelled almost alike, or a blank or a level seems misread."},
	{"suspect-price", doubt, "Prices look like mixed units, a split or filled weekends, or are far from a position's."},
	{"suspect-return", doubt, "Returns look like percentages, prices, 1 + r, or a code for missing data."},
	{"suspect-scaling", doubt, "Volatility scaling gives an absurd move, or scales to a date other than today."},
	{"suspect-side", doubt, "A row says long and has a negative size, or has no side where others do."},
	{"suspect-sign", doubt, "A table of `pnl` has a column of losses, or one of `losses` a column of profits."},
	{"suspect-snapshot", doubt, "The dates of holdings look like those of trades, or one date has several snapshots."},
	{"suspect-term", doubt, "A volatility, rate, strike, convexity or yield looks as if it were in another unit."},
	{"suspect-total", doubt, "A row or column is named like a total, but is not the sum of the others."},
	{"text-dates", doubt, "Dates that are not written YYYY-MM-DD are compared with `:as_of` as texts."},
	{"thin-tail", doubt, "The tail holds less than one scenario."},
	{"total-column", note, "A column that is named like a total and sums the others was left out."},
	{"total-row", note, "A row that is named like a total and sums others was left out."},
	{"unadjusted-prices", doubt, "The service has no adjusted closes, so returns leave out dividends."},
	{"unchecked-limit", doubt, "A limit is on a node beneath `level`, or on a name that several groups now share."},
	{"unknown-type", doubt, "A holding's `type` is an unknown word, and it counts as a stock."},
	{"unmatched-where", doubt, "A value of `where` is on no row."},
	{"unordered-rows", doubt, "A window or decay goes by the order of a query's rows, and it has no `ORDER BY`."},
	{"unplaced-player", doubt, "The hierarchy lacks a player, which hangs from the firm."},
	{"untested-pnl", doubt, "In a backtest, a profit or loss is of a player or a date that no forecast is for."},
}

// Names returns the built-in codes.
func Names() []string {
	names := make([]string, len(Codes))
	for i, code := range Codes {
		names[i] = code.Name
	}
	return names
}

// CastsDoubt reports whether a code puts the result in doubt. A third party's may, so it counts.
func CastsDoubt(name string) bool {
	at := slices.IndexFunc(Codes, func(code Code) bool { return code.Name == name })
	return at < 0 || Codes[at].Doubt
}

// coveredPlugins are the sources, measures and allocators whose codes are all in [Codes]. Being built
// in does not say so, since a program can build in plugins of its own.
var coveredPlugins = map[string][]string{
	"source": {"csv", "montecarlo", "parquet", "random-firm", "sql", "xlsx", "yahoo"},
	"measure": {
		"cost-table", "distortion", "entropic", "es", "evar", "expectile", "max-loss", "mean", "range-var", "sec-lp",
		"square-root", "tariff", "transformed-norm", "var", "volatility",
	},
	"allocator": {
		"aumann-shapley", "beta", "cost-gap", "incremental", "lorenz", "nucleolus", "ordered-contribution", "owen",
		"percentile-layer", "proportional", "shapley",
	},
}

// Covers reports whether [Codes] has every code that a plugin can give. A sink gives none.
func Covers(kind, plugin string) bool {
	return kind == "sink" || slices.Contains(coveredPlugins[kind], plugin)
}
