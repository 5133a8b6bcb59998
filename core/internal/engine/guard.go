package engine

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/paths"
)

// claim is one use of a file.
type claim struct {
	use    sdk.FileUse
	path   string // resolved
	step   *Step  // nil for a file of the runner's own
	option string
	given  string // the path as the pipeline has it
	what   string // the file, in a message
	isLog  bool   // it lies beside a database
	// guessed marks a path that holds a stand-in for the date, and so compares only with its like.
	guessed bool
}

// claimedPattern is the files that a step reads from a folder.
type claimedPattern struct {
	*claim
	files *paths.Set[bool]
}

// Guard refuses plans in which a step would write over a file that has another use. The zero value is ready.
type Guard struct {
	claims   paths.Set[*claim]
	patterns []claimedPattern
	writes   []*claim
	known    map[string]bool // the claims that were added, which most dates repeat

	// These spare a look at the disk for what an earlier plan had too.
	file     *config.File
	declared map[*protocol.Traits]bool
}

// Add takes in a plan's files, as far as its plugins have declared them.
func (g *Guard) Add(p *Plan) {
	if file := p.File; file.OnDisk && file != g.file {
		g.file = file
		g.add(&claim{use: sdk.Reads, path: paths.Resolve("", file.Path), what: "the pipeline file"})
		g.add(&claim{use: sdk.Reads, path: paths.Resolve("", host.LockPath(file.Path)), what: "the lock file"})
	}

	if g.declared == nil {
		g.declared = map[*protocol.Traits]bool{}
	}

	for _, step := range p.steps() {
		if step.traits != nil && g.declared[step.traits] {
			continue
		}
		g.declared[step.traits] = true

		if !step.plugin.BuiltIn {
			program := paths.Resolve("", step.plugin.Path)
			g.add(&claim{use: sdk.Reads, path: program, what: "the program of " + step.String()})
		}
		for _, file := range step.traits.GetFiles() {
			g.addDeclared(p, step, file)
		}
	}
}

func (g *Guard) addDeclared(p *Plan, step *Step, file *protocol.File) {
	c := &claim{
		use:     sdk.FileUse(file.GetUse()),
		path:    p.pathOf(file),
		step:    step,
		option:  file.GetOption(),
		given:   file.GetPath(),
		what:    "the file of " + step.String(),
		guessed: p.guessesDate && step.UsesAsOf && strings.Contains(file.String(), string(p.Bindings.AsOf)),
	}

	switch c.use {
	case sdk.Replaces:
		g.add(c)
	case sdk.Updates:
		c.what = "the database of " + step.String()
		g.add(c)
		for _, path := range paths.SideFiles(c.path) {
			log := *c
			log.path = path
			log.what = "a log of " + c.what
			log.isLog = true
			g.add(&log)
		}
	default:
		c.use = sdk.Reads // a use of a later release is kept safe, at least
		c.what = "an input of " + step.String()
		g.addInput(c, file.GetPatterns())
	}
}

func (g *Guard) addInput(c *claim, patterns []string) {
	if info, err := os.Stat(c.path); err == nil && info.IsDir() && len(patterns) == 0 {
		patterns = []string{"**"}
	}
	if len(patterns) == 0 {
		g.add(c)
	}

	for _, pattern := range patterns {
		if g.isNew(c, pattern) {
			g.patterns = append(g.patterns, claimedPattern{c, c.step.engine.filesMatching(c.path, pattern)})
		}
	}
}

// filesMatching lists a folder once, and not for each date. Files that come later are still known by their names.
func (e *Engine) filesMatching(folder, pattern string) *paths.Set[bool] {
	key := [2]string{folder, pattern}
	if known, ok := e.matches.Load(key); ok {
		return known.(*paths.Set[bool])
	}

	files := &paths.Set[bool]{}
	files.AddPattern(folder, pattern, true)
	e.matches.Store(key, files)
	return files
}

func (g *Guard) add(c *claim) {
	if !g.isNew(c, "") {
		return
	}

	g.claims.Add(c.path, c)
	if c.use != sdk.Reads {
		g.writes = append(g.writes, c)
	}
}

func (g *Guard) isNew(c *claim, pattern string) bool {
	if g.known == nil {
		g.known = map[string]bool{}
	}

	key := strings.Join([]string{c.what, string(c.use), c.path, pattern}, "\x00")
	isNew := !g.known[key]
	g.known[key] = true
	return isNew
}

// Check returns the first clash, as bad input.
func (g *Guard) Check() error {
	// Where a file and a database clash, the file's path is the likelier mistake.
	for _, use := range []sdk.FileUse{sdk.Replaces, sdk.Updates} {
		for _, c := range g.writes {
			if c.use != use {
				continue
			}
			if victim := g.victimOf(c); victim != "" {
				return c.step.Blame(sdk.BadOption(c.option,
					"writing %s would destroy %s; choose another path", c.given, victim))
			}
		}
	}
	return nil
}

// victimOf says what a write would harm, if anything.
func (g *Guard) victimOf(c *claim) string {
	others := g.claims.Find(c.path)
	for _, pattern := range g.patterns {
		if len(pattern.files.Find(c.path)) > 0 {
			others = append(others, pattern.claim)
		}
	}

	if at := slices.IndexFunc(others, c.clashesWith); at >= 0 {
		return fmt.Sprintf("%s (%s)", others[at].what, c.path)
	}
	if what := c.victimOnDisk(); what != "" {
		return fmt.Sprintf("%s (%s)", what, c.path)
	}
	return ""
}

func (c *claim) clashesWith(other *claim) bool {
	switch {
	case c.guessed != other.guessed:
		return false
	case other.step != nil && other.step.String() == c.step.String():
		return false // its own file, on this date or another
	case c.use == sdk.Updates && other.use == sdk.Updates:
		// By two names, one database would have two sets of logs.
		return c.isLog != other.isLog || !strings.EqualFold(c.path, other.path)
	}
	return true
}

// victimOnDisk looks at what is there, which may belong to another pipeline.
func (c *claim) victimOnDisk() string {
	switch {
	case c.guessed:
		return ""
	case c.use == sdk.Replaces || c.isLog:
		if paths.IsDatabase(c.path) {
			return "an audit trail or another database"
		}
	case holdsOtherData(c.path):
		return "a file that is no database"
	}

	if !c.isLog && paths.IsSideFile(c.path) {
		return "a log of an audit trail or another database"
	}
	return ""
}

// holdsOtherData leaves a file with a log beside it to SQLite, which may mend its start from there.
func holdsOtherData(path string) bool {
	hasData := func(path string) bool { return paths.Start(path, 1) != "" }
	return hasData(path) && !paths.IsDatabase(path) && !slices.ContainsFunc(paths.SideFiles(path), hasData)
}

func (p *Plan) pathOf(file *protocol.File) string { return paths.Resolve(p.File.Dir, file.GetPath()) }

// filesOf returns the resolved paths that steps have declared for one use.
func (p *Plan) filesOf(steps []*Step, use sdk.FileUse) []string {
	var found []string
	for _, step := range steps {
		for _, file := range step.traits.GetFiles() {
			if sdk.FileUse(file.GetUse()) == use {
				found = append(found, p.pathOf(file))
			}
		}
	}
	return found
}

func (s *Step) uses(use sdk.FileUse) bool {
	return slices.ContainsFunc(s.traits.GetFiles(), func(f *protocol.File) bool { return f.GetUse() == string(use) })
}

// ReplacesFile reports whether a step has declared a file that it writes anew for each run.
func (s *Step) ReplacesFile() bool { return s.uses(sdk.Replaces) }

// checkFiles guards one plan. Of a source that declares nothing, it knows the inputs once they have been read.
func (p *Plan) checkFiles(inputs []sdk.Input) error {
	if !slices.ContainsFunc(p.steps(), func(s *Step) bool { return s.ReplacesFile() || s.uses(sdk.Updates) }) {
		return nil
	}

	var g Guard
	g.Add(p)
	for _, input := range inputs {
		if path := paths.Resolve(p.File.Dir, input.Name); paths.Start(path, 1) != "" {
			g.add(&claim{use: sdk.Reads, path: path, what: "an input"})
		}
	}
	return g.Check()
}

// checkUndeclaredInputs is for the moment between reading the sources and writing the results.
func (p *Plan) checkUndeclaredInputs(inputs []sdk.Input) error {
	declaresNothing := func(s *Step) bool { return len(s.traits.GetFiles()) == 0 }
	if !slices.ContainsFunc(p.sources, declaresNothing) {
		return nil
	}
	return p.checkFiles(inputs)
}

// checkLockPath refuses a lock file that is another name of its pipeline file, which would pass for a lock.
func checkLockPath(file *config.File) error {
	var pipeline paths.Set[bool]
	pipeline.Add(paths.Resolve("", file.Path), true)

	lock := host.LockPath(file.Path)
	if len(pipeline.Find(paths.Resolve("", lock))) > 0 {
		return sdk.BadInput("writing %s would destroy the pipeline file; remove that link", lock)
	}
	return nil
}
