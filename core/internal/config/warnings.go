package config

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/jsonschema-go/jsonschema"
	"gopkg.in/yaml.v3"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

func warningsSchema() *jsonschema.Schema {
	fail := &jsonschema.Schema{
		Description: "The warnings that end a run with exit code 2: all, or a list of codes.",
		AnyOf:       []*jsonschema.Schema{text("", warnings.All), list("", text(""), 0)},
	}

	return object("Which warnings end a run.", nil, properties{
		"fail":  fail,
		"allow": list("The codes that are accepted, under fail: all and --strict too.", text(""), 0),
	})
}

// CheckWarnings refuses a code that would never match, since the job would then not be guarded as its author thinks.
// isReplaced tells whether someone else's plugin, which may give any code, has taken a built-in's name.
func (p *Pipeline) CheckWarnings(isReplaced func(kind, plugin string) bool) error {
	if p.Bindings.Replaying {
		return nil // no warning ends a replay
	}

	hasOtherCodes := slices.ContainsFunc(p.Steps(), func(s *Step) bool {
		return !s.IsSum() && s.Kind != "sink" && (!warnings.Covers(s.Kind, s.Plugin) || isReplaced(s.Kind, s.Plugin))
	})
	checkCode := func(at []string, code string) error {
		if known := warnings.Names(); !hasOtherCodes && !slices.Contains(known, code) {
			return p.ErrorAt(at, "no warning has the code %q; %s", code, suggest.Hint(code, known))
		}
		return nil
	}

	for k, code := range p.Warnings.Fail.Codes {
		at := []string{"warnings", "fail", strconv.Itoa(k)}
		if code == warnings.All {
			return p.ErrorAt(at, "all stands for every code, and not in a list; write fail: all")
		}
		if p.Warnings.Allows(code) {
			return p.ErrorAt(at, "the warning %q is under both fail and allow; keep one", code)
		}
		if err := checkCode(at, code); err != nil {
			return err
		}
	}

	for k, code := range p.Warnings.Allow {
		if err := checkCode([]string{"warnings", "allow", strconv.Itoa(k)}, code); err != nil {
			return err
		}
	}
	return nil
}

// warnOfEncoding notes the first key or value that a wrong guess of the code page would garble.
// The text itself is not quoted, as it may be a secret.
func (f *File) warnOfEncoding(decoded []byte) {
	// A character that the file does not hold came from an escape such as \u00e9.
	var guessed []rune
	for _, r := range string(decoded) {
		if r >= utf8.RuneSelf && !slices.Contains(guessed, r) {
			guessed = append(guessed, r)
		}
	}

	node := firstWithAny(f.root, string(guessed))
	if node == nil {
		return
	}
	f.Warnings = append(f.Warnings, sdk.Warnf("assumed-encoding",
		"%s: the pipeline file is not UTF-8 and was read as Windows-1252, so the text here may be garbled; "+
			"save it as UTF-8", f.place(node)))
}

func firstWithAny(node *yaml.Node, characters string) *yaml.Node {
	if strings.ContainsAny(node.Value, characters) {
		return node
	}
	for _, inner := range node.Content {
		if found := firstWithAny(inner, characters); found != nil {
			return found
		}
	}
	return nil
}
