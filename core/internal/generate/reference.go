package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/authoring/conform"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const (
	pageHeading = "# Plugin reference\n\n" +
		"<!-- Generated from the plugins by `make generate`. Do not edit. -->\n\n" +
		"`pipeline plugin describe KIND NAME` prints the same for any installed plugin.\n"

	claimsHeading = "\n## Claimed properties\n\n" +
		"`pipeline plugin check` searches for counterexamples to these; " +
		"[Writing plugins](writing-plugins.md#properties) defines them.\n"
)

// reference returns the page that documents the built-ins, as they describe themselves.
func reference(ctx context.Context, builtIns []sdk.Plugin) ([]byte, error) {
	e, err := engine.New(builtIns, nil)
	if err != nil {
		return nil, err
	}
	defer e.Close()

	// The catalog also has whatever is installed on this machine.
	isExternal := func(plugin *host.Executable) bool { return !plugin.BuiltIn }
	manuals := e.Manuals(ctx, slices.DeleteFunc(slices.Clone(e.Catalog.Plugins), isExternal))

	page := bytes.NewBufferString(pageHeading)
	for i, manual := range manuals {
		if manual.Failure != nil {
			return nil, manual.Failure
		}

		if i == 0 || manuals[i-1].Kind != manual.Kind {
			fmt.Fprintf(page, "\n## %s%ss\n", strings.ToUpper(manual.Kind[:1]), manual.Kind[1:])
		}
		writeManual(page, manual)
	}

	page.WriteString(claimsHeading)
	for _, kind := range []string{"measure", "allocator"} {
		if err := writeClaimsTable(ctx, e, page, kind, manuals); err != nil {
			return nil, err
		}
	}
	return page.Bytes(), nil
}

func writeManual(page *bytes.Buffer, manual engine.Manual) {
	fmt.Fprintf(page, "\n### `%s`\n\n%s\n", manual.Name, strings.TrimSpace(manual.Summary+" "+manual.Doc))

	options := terminal.Options(manual.Options)
	if len(options) > 0 {
		page.WriteString("\n| Option | Takes | Default | Meaning |\n|---|---|---|---|\n")
	}
	for _, option := range options {
		meaning := strings.ReplaceAll(option.Doc, "|", `\|`)
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", option.Name, option.Takes, option.Default, meaning)
	}
}

func writeClaimsTable(
	ctx context.Context, e *engine.Engine, page *bytes.Buffer, kind string, manuals []engine.Manual,
) error {
	columns := lists.Strings[string](conform.Properties[kind])
	if kind == "measure" {
		columns = append(columns, "tail")
	}

	fmt.Fprintf(page, "\n| %s | %s |\n", kind, strings.Join(columns, " | "))
	fmt.Fprintf(page, "|---%s|\n", strings.Repeat("|:-:", len(columns)))

	for _, manual := range manuals {
		if manual.Kind != kind {
			continue
		}
		if err := writeClaims(ctx, e, page, manual); err != nil {
			return err
		}
	}
	return nil
}

// writeClaims adds a row for each of a plugin's examples, since what it claims depends on its options.
func writeClaims(ctx context.Context, e *engine.Engine, page *bytes.Buffer, manual engine.Manual) error {
	executable, err := e.Catalog.Find(manual.Kind, manual.Name)
	if err != nil {
		return err
	}

	examples := manual.Examples
	if examples == nil {
		examples = []json.RawMessage{[]byte("{}")}
	}

	withoutSyntax := strings.NewReplacer(`"`, "", "{", "", "}", "")

	for _, options := range examples {
		claims, tail, err := conform.Claims(ctx, e.Pool.Plugin(executable, "", nil), string(options))
		if err != nil {
			return err
		}

		marks := lists.Map(conform.Properties[manual.Kind], func(property sdk.Property) string {
			if slices.Contains(claims, property) {
				return "✓"
			}
			return ""
		})
		if manual.Kind == "measure" {
			marks = append(marks, string(tail))
		}

		label := withoutSyntax.Replace(string(options))
		fmt.Fprintf(page, "| `%s` %s | %s |\n", manual.Name, label, strings.Join(marks, " | "))
	}
	return nil
}
