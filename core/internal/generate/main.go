// Command generate writes the files that are derived from the code: the example's data and
// the plugin reference. "make generate" runs it in the repository's root.
package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/internal/render"
	"github.com/riskpipe/riskpipe/core/internal/sample"
	"github.com/riskpipe/riskpipe/internal/atomicfile"
	"github.com/riskpipe/riskpipe/plugins"
)

func main() {
	host.ServeIfAsked(plugins.BuiltIn())
	if err := generate(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func generate(ctx context.Context) error {
	for name, data := range sample.Files("daily.yaml", time.Date(2024, 6, 28, 0, 0, 0, 0, time.UTC)) {
		if err := atomicfile.Write(filepath.Join("pipelines", name), data); err != nil {
			return err
		}
	}
	e, err := engine.New(plugins.BuiltIn(), nil)
	if err != nil {
		return err
	}
	defer e.Close()
	manuals := e.Manuals(ctx, slices.DeleteFunc(e.Catalog.Plugins, func(p *host.Executable) bool { return !p.BuiltIn }))
	page := bytes.NewBufferString("# Plugin reference\n\n<!-- Generated from the plugins by `make generate`. Do not edit. -->\n\n" +
		"`pipeline plugin describe KIND NAME` prints the same for any installed plugin.\n")
	for i, m := range manuals {
		if m.Failure != nil {
			return m.Failure
		}
		if i == 0 || manuals[i-1].Kind != m.Kind {
			fmt.Fprintf(page, "\n## %s%ss\n", strings.ToUpper(m.Kind[:1]), m.Kind[1:])
		}
		fmt.Fprintf(page, "\n### `%s`\n\n%s\n", m.Name, strings.TrimSpace(m.Summary+" "+m.Doc))
		for k, option := range render.Options(m.Options) {
			if k == 0 {
				page.WriteString("\n| Option | Takes | Default | Meaning |\n|---|---|---|---|\n")
			}
			fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", option.Name, option.Takes, option.Default, strings.ReplaceAll(option.Doc, "|", `\|`))
		}
	}
	return atomicfile.Write("docs/plugins.md", page.Bytes())
}
