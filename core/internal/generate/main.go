// Command generate writes the files that are derived from the code: the examples' data and
// the plugin reference. "make generate" runs it in the repository's root.
package main

import (
	"context"
	"log"
	"maps"
	"path/filepath"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
	"github.com/riskpipe/riskpipe/plugins"
)

// exampleDate is the date for which the README and "make demo" run the example.
var exampleDate = time.Date(2024, 6, 28, 0, 0, 0, 0, time.UTC)

func main() {
	host.ServeIfAsked(plugins.BuiltIn())

	if err := generate(context.Background()); err != nil {
		log.Fatal(err)
	}
}

// exampleData returns the files of pipelines/data.
func exampleData() map[string][]byte {
	files := firmFiles()
	files["year-losses.csv"] = yearLosses()
	files["crisis-prices.csv"] = pricesWithCrisis()
	files["storm-prices.csv"] = pricesWithStorm()
	maps.Copy(files, bankFiles())
	return files
}

func generate(ctx context.Context) error {
	for name, data := range exampleData() {
		if err := atomicfile.Write(filepath.Join("pipelines", "data", name), data); err != nil {
			return err
		}
	}

	page, err := reference(ctx, plugins.BuiltIn())
	if err != nil {
		return err
	}
	return atomicfile.Write("docs/plugins.md", page)
}
