package browse

import (
	"net/url"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// subject is what a history is of, and what else it could be of.
type subject struct {
	pipeline *ledger.Pipeline
	node     ledger.Node
	column   ledger.Column
	period   ledger.Period

	nodes           []ledger.Node
	measures, rules []string
}

func nodeKey(node ledger.Node) string {
	if node.Kind == ledger.Firm {
		return node.Kind.String()
	}
	return node.Kind.String() + ":" + keyOf(node.Name)
}

// ruleKey cannot mistake a rule for the stand-alone risk, since keyOf quotes one of that name.
func ruleKey(rule string) string {
	if rule == "" {
		return view.AloneHeading
	}
	return keyOf(rule)
}

func nodeName(node ledger.Node) string {
	if node.Kind == ledger.Firm {
		return view.FirmLabel
	}
	return node.Name
}

// label tells a group from a player of its name, as a report does.
func (s *subject) label(node ledger.Node) string {
	if node.Kind == ledger.Group && slices.Contains(s.nodes, ledger.Node{Kind: ledger.Player, Name: node.Name}) {
		return node.Name + treenames.GroupSuffix
	}
	return nodeName(node)
}

func nodeQuery(pipeline string, node ledger.Node, measure string) url.Values {
	return url.Values{"pipeline": {keyOf(pipeline)}, "of": {nodeKey(node)}, "measure": {keyOf(measure)}}
}

func columnQuery(pipeline string, node ledger.Node, column ledger.Column) url.Values {
	query := nodeQuery(pipeline, node, column.Measure)
	if node.Kind != ledger.Firm {
		query.Set("rule", ruleKey(column.Rule))
	}
	return query
}

func (s *subject) query() url.Values {
	return withPeriod(columnQuery(s.pipeline.Name, s.node, s.column), s.period)
}

func (r *request) subject() (*subject, error) {
	pipeline, err := r.pipeline()
	if err != nil {
		return nil, err
	}
	period, err := r.period()
	if err != nil {
		return nil, err
	}

	all := pipeline.Columns()
	if len(all) == 0 {
		return nil, notFound("No run of %s has finished.", pipeline.Name).with(pipelineLink(pipeline.Name))
	}

	s := &subject{pipeline: pipeline, period: period, nodes: pipeline.Nodes()}
	for _, column := range all {
		if column.Rule == "" {
			s.measures = append(s.measures, column.Measure)
		} else if !slices.Contains(s.rules, column.Rule) {
			s.rules = append(s.rules, column.Rule)
		}
	}

	failure := s.chooseNode(r.query.Get("of"))
	if failure == nil {
		failure = s.chooseColumn(all, r.query.Get("measure"), r.query.Get("rule"))
	}
	if failure != nil {
		return nil, failure.with(pipelineActions(pipeline, period)[0])
	}
	return s, nil
}

func (s *subject) chooseNode(key string) *problem {
	if key == "" || key == nodeKey(ledger.Node{}) {
		return nil
	}

	word, name, _ := strings.Cut(key, ":")
	for _, kind := range []ledger.Kind{ledger.Group, ledger.Player} {
		if word != kind.String() {
			continue
		}

		s.node = ledger.Node{Kind: kind, Name: nameOf(name)}
		if slices.Contains(s.nodes, s.node) {
			return nil
		}

		missing := unknownName(word, s.node.Name, lists.Map(s.ofKind(kind), nodeName))
		missing.text += " (What only a superseded run has, has no history.)"
		return missing
	}
	return badRequest("of is %q. It may be firm, group:NAME or player:NAME.", key)
}

func (s *subject) ofKind(kind ledger.Kind) []ledger.Node {
	return slices.DeleteFunc(slices.Clone(s.nodes), func(node ledger.Node) bool { return node.Kind != kind })
}

// chooseColumn fills in what the address leaves open: with a column in which the node has a limit, or else a rule.
func (s *subject) chooseColumn(all []ledger.Column, measure, rule string) *problem {
	if measure != "" && !slices.Contains(s.measures, nameOf(measure)) {
		return unknownName("measure", nameOf(measure), s.measures)
	}
	if s.node.Kind == ledger.Firm {
		rule = view.AloneHeading
	}

	wanted := ledger.Column{Measure: nameOf(measure)}
	if rule != view.AloneHeading {
		wanted.Rule = nameOf(rule)
	}
	if wanted.Rule != "" && !slices.Contains(s.rules, wanted.Rule) {
		return unknownName("rule", wanted.Rule, append(slices.Clone(s.rules), view.AloneHeading))
	}

	ruled := slices.DeleteFunc(slices.Clone(all), func(column ledger.Column) bool { return column.Rule == "" })
	s.column = wanted
	for _, column := range slices.Concat(s.pipeline.Limited(s.node, s.period), ruled, all) {
		if (measure == "" || column.Measure == wanted.Measure) && (rule == "" || column.Rule == wanted.Rule) {
			s.column = column
			break
		}
	}
	return nil
}

// figureName says what a column holds of the subject's node.
func (s *subject) figureName(column ledger.Column) string {
	switch {
	case s.node.Kind == ledger.Firm:
		return "total of " + column.Measure
	case column.Rule == "":
		return view.AloneHeading + " " + column.Measure
	}
	return column.Measure + " under " + column.Rule
}

func (s *subject) form() *site.Form {
	nodeOption := func(node ledger.Node) site.Option { return site.Option{Text: s.label(node), Value: nodeKey(node)} }
	option := func(name string) site.Option { return site.Option{Text: name, Value: keyOf(name)} }

	var nodes []site.Choices
	for kind, label := range [...]string{ledger.Firm: "", ledger.Group: "Groups", ledger.Player: "Players"} {
		if options := lists.Map(s.ofKind(ledger.Kind(kind)), nodeOption); len(options) > 0 {
			nodes = append(nodes, site.Choices{Label: label, Options: options})
		}
	}

	measures := []site.Choices{{Options: lists.Map(s.measures, option)}}
	fields := []site.Field{
		pipelineField(s.pipeline.Name),
		{Label: "Of", Name: "of", Value: nodeKey(s.node), Choices: nodes},
		{Label: "Measure", Name: "measure", Value: keyOf(s.column.Measure), Choices: measures},
	}

	if s.node.Kind != ledger.Firm {
		alone := site.Option{Text: view.AloneHeading, Value: ruleKey("")}
		rules := []site.Choices{{Options: append(lists.Map(s.rules, option), alone)}}
		fields = append(fields, site.Field{Label: "Rule", Name: "rule", Value: ruleKey(s.column.Rule), Choices: rules})
	}
	return &site.Form{Action: historyPath, Button: "Show", Fields: append(fields, periodFields(s.period)...)}
}

// relatives leads to the node's limits in other columns, and to its parent and members in a run.
func (s *subject) relatives(run *ledger.Run) []site.Menu {
	const mostMembers = 30 // the form has all

	link := func(text string, query url.Values) site.Link {
		return site.Link{Text: text, To: addressOf(historyPath, withPeriod(query, s.period))}
	}
	nodeLink := func(node ledger.Node) site.Link {
		return link(s.label(node), nodeQuery(s.pipeline.Name, node, s.column.Measure))
	}

	limits := site.Menu{Name: "Limits"}
	for _, column := range s.pipeline.Limited(s.node, s.period) {
		limit := link(s.figureName(column), columnQuery(s.pipeline.Name, s.node, column))
		limit.IsHere = column == s.column
		limits.Links = append(limits.Links, limit)
	}

	parent := site.Menu{Name: "Part of"}
	members := site.Menu{Name: "Members"}
	if run != nil && run.Figures.HasTree {
		for _, place := range run.Figures.Places[1:] {
			if place.Node == s.node {
				parent.Links = []site.Link{nodeLink(parentOf(place))}
			} else if parentOf(place) == s.node {
				members.Links = append(members.Links, nodeLink(place.Node))
			}
		}
	}

	isUseless := func(menu site.Menu) bool { return len(menu.Links) == 0 || len(menu.Links) > mostMembers }
	return slices.DeleteFunc([]site.Menu{parent, members, limits}, isUseless)
}

func parentOf(place ledger.Place) ledger.Node {
	if place.Parent == "" {
		return ledger.Node{}
	}
	return ledger.Node{Kind: ledger.Group, Name: place.Parent}
}
