package tables

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

func TestALargeFileIsReadInPlaceUnlessItChanges(t *testing.T) {
	memory.TuneCollector()
	row := strings.Repeat("1234567.125,", 39) + "-2.5\n"
	rows := memory.Large/len(row) + 1
	header := strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyzαβγδεζηθικλμνξ", ""), "desk,") + "desk\n"
	content := []byte(header + strings.Repeat(row, rows))
	path := filepath.Join(t.TempDir(), "pnl.csv")

	readWhile := func(meddle func()) (*sdk.Table, error) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}

		once := sync.OnceFunc(meddle)
		ctx := parallel.WithProgress(t.Context(), func(float64) { once() })
		return ReadPath(ctx, path, Options{Kind: sdk.PnLTable}, func(ctx context.Context, s *Stack, path string) error {
			return s.ReadText(ctx, Text{Path: path}, sdk.Request{})
		})
	}

	table, err := readWhile(func() {})
	if err != nil {
		t.Fatal(err)
	}
	last := table.Columns[39].Values
	if len(last) != rows || last[rows-1] != -2.5 || table.Inputs[0].SHA256 != inputfile.Hash(content) {
		t.Errorf("got %d rows of %d, and the input %+v", len(last), rows, table.Inputs[0])
	}

	for name, meddle := range map[string]func(){
		"cut short": func() { _ = os.Truncate(path, 1000) },
		"rewritten": func() { _ = os.WriteFile(path, append(content, row...), 0o600) },
	} {
		_, err := readWhile(meddle)
		if err == nil || !strings.Contains(err.Error(), "pnl.csv changed while it was read") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
