package html

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

func TestAFinishedRunIsWrittenAsAPage(t *testing.T) {
	sink := options{Options: file.Options{Path: filepath.Join(t.TempDir(), "report.html")}}
	run := &sdk.Run{Pipeline: "daily", AsOf: "2024-01-02", Status: sdk.RunFinished, Result: &sdk.Result{}}
	if err := sink.Write(t.Context(), run); err != nil {
		t.Fatal(err)
	}

	if page, err := os.ReadFile(sink.Path); !strings.Contains(string(page), "<title>daily, 2024-01-02</title>") {
		t.Errorf("got (%v)\n%s", err, page)
	}
}
