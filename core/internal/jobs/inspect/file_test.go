package inspect

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
)

func TestTheSourceOfAFile(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct{ name, content, want string }{
		{"a.txt", "a,b", "csv"},
		{"a.xls", "a\tb", "csv"},
		{"par.csv", "PAR1,PAR2", "csv"},
		{"export.csv", "PK\x03\x04", "xlsx"},
		{"damaged.XLSX", "", "xlsx"},
		{"part-0", "PAR1\x15", "parquet"},
		{"damaged.parquet", "", "parquet"},
	} {
		path := filepath.Join(dir, c.name)
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := pluginFor(path); got != c.want {
			t.Errorf("%s is for %s (%v), want %s", c.name, got, err, c.want)
		}
	}

	if got, err := pluginFor(dir); got != "parquet" {
		t.Errorf("a folder is for %s (%v)", got, err)
	}
}

func TestParseOption(t *testing.T) {
	for text, want := range map[string]config.Option{
		"delimiter=,":     {Name: "delimiter", Value: ","},
		"sheet=a=b":       {Name: "sheet", Value: "a=b"},
		"ignore=memo, 12": {Name: "ignore", Value: `["memo","12"]`, Structured: true},
		"ignore=[a]":      {Name: "ignore", Value: "[a]", Structured: true},
		"where={a: b}":    {Name: "where", Value: "{a: b}", Structured: true},
		"sheet":           {},
		"=a":              {},
	} {
		isRefused := want == config.Option{}
		if got, err := ParseOption(text); got != want || (err != nil) != isRefused {
			t.Errorf("%s: got %+v (%v), want %+v", text, got, err, want)
		}
	}
}

func TestDataIsToldFromAPipeline(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		name, content      string
		isData, isPipeline bool
	}{
		{"daily.YML", "version: 1", false, true},
		{"book.CSV", "a,b", true, false},
		{"export", "PK\x03\x04", true, false},
		{"notes.txt", "a,b", false, false},
	} {
		path := filepath.Join(dir, c.name)
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		if LooksLikeData(path) != c.isData || LooksLikePipeline(path) != c.isPipeline {
			t.Errorf("%s: data %v, pipeline %v", c.name, LooksLikeData(path), LooksLikePipeline(path))
		}
	}
}

func TestAMissingFileIsNamedOnce(t *testing.T) {
	_, err := PipelineFor("inspect", filepath.Join(t.TempDir(), "absent.csv"), "pnl", nil)
	if err == nil || strings.Count(err.Error(), "absent.csv") != 1 {
		t.Errorf("got %v", err)
	}
}
