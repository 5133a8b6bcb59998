package book

import (
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// checkLimitNames refuses a limit that could never be breached because its name is mistyped.
func (d *Data) checkLimitNames(c *chart, players, groups roster) error {
	for k, limit := range d.pipeline.Limits {
		if _, isKnown := memberCalled(limit.Player, players, groups); !isKnown && limit.Player != "" {
			return d.pipeline.ErrorAt([]string{"limits", strconv.Itoa(k), "player"},
				"the data has no player or group %q; %s", limit.Player, c.hint(limit.Player, players, groups))
		}
	}
	return nil
}

// hint completes a message about a name that is no player's or group's.
func (c *chart) hint(name string, players, groups roster) string {
	if namesakes := c.namesakes(name); len(namesakes) > 0 {
		return "it stands under several parents, so choose from " + phrase.List(namesakes, namedCases)
	}
	return suggest.Hint(name, slices.Concat(players.names, groups.names))
}

// namesakes returns, quoted, the groups that level columns call by a name, and that have their parent's before it.
func (c *chart) namesakes(name string) []string {
	var found []string
	for _, group := range c.groups.names {
		if c.written[group] == name && group != name {
			found = append(found, strconv.Quote(group))
		}
	}
	return found
}

// warnOfUncheckedLimits names the limits on what holds something in the whole book, and yet is not in the result.
func (d *Data) warnOfUncheckedLimits(a *Assembly, whole *sdk.Book, c *chart) {
	if len(d.pipeline.Limits) == 0 {
		return
	}

	isInWhole := namesIn(whole)
	isInResult := namesIn(a.Book)
	beneath := roster{}

	for _, limit := range d.pipeline.Limits {
		name := limit.Player
		switch {
		case name == "" || isInResult(name):
		case isInWhole(name):
			beneath.index(strconv.Quote(name))
		case len(c.namesakes(name)) > 0:
			a.warn("unchecked-limit", "the limit on %q is not checked, since on this date that name stands under "+
				"several parents; put it on one of %s", name, phrase.List(c.namesakes(name), namedCases))
		}
	}

	if len(beneath.names) > 0 {
		a.warn("unchecked-limit", "the limits on %s are not checked, since they lie beneath level %d; "+
			"run without a level to check them", phrase.List(beneath.names, namedCases), d.pipeline.Level)
	}
}

// namesIn returns the test of whether a limit's name means one of a book's players or groups.
func namesIn(book *sdk.Book) func(name string) bool {
	players := rosterOf(book.Players)
	inTree := treenames.InBook(book)

	return func(name string) bool {
		_, isGroup := caps.GroupCalled(name, inTree)
		return isGroup || players.has(name)
	}
}
