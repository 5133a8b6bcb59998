package inspect

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// The first bytes of a workbook and of a Parquet file. The byte after PAR1, which opens the
// first page's header, tells the latter from text that starts with those letters.
const (
	zipStart     = "PK\x03\x04"
	parquetStart = "PAR1\x15"
)

// listOptions take a list, which a command line may write without brackets.
var listOptions = []string{"columns", "ignore"}

// ParseOption reads name=value. A value in brackets or braces is YAML.
func ParseOption(text string) (config.Option, error) {
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return config.Option{}, sdk.BadInput("--with %s: write it as name=value", text)
	}

	isYAML := strings.HasPrefix(value, "[") || strings.HasPrefix(value, "{")
	if isYAML || !slices.Contains(listOptions, name) {
		return config.Option{Name: name, Value: value, Structured: isYAML}, nil
	}

	items := strings.Split(value, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	list, err := json.Marshal(items)
	return config.Option{Name: name, Value: string(list), Structured: true}, err
}

// PipelineFor returns a pipeline that only reads a data file, with the source that fits it. Messages name it by place.
func PipelineFor(place, path, kind string, options []config.Option) (*config.File, error) {
	plugin, err := pluginFor(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, sdk.BadInput("cannot read %s: %v", path, cause.Err)
	}
	if err != nil {
		return nil, err
	}

	given := []config.Option{{Name: "kind", Value: kind}, {Name: "path", Value: path}}
	return config.ForSource(place, plugin, append(given, options...))
}

// pluginFor goes by a file's first bytes before its name, since exports are often misnamed.
func pluginFor(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil && strings.ContainsAny(path, "*?[") {
		return pluginByName(path), nil // a pattern
	}
	if err != nil {
		return "", err
	}
	if info.IsDir() {
		return "parquet", nil
	}

	// A pipe would lose what is read from it here.
	var head []byte
	if info.Mode().IsRegular() {
		head, err = firstBytes(path)
	}

	switch {
	case bytes.HasPrefix(head, []byte(zipStart)):
		return "xlsx", err
	case bytes.HasPrefix(head, []byte(parquetStart)):
		return "parquet", err
	}
	return pluginByName(path), err
}

func pluginByName(path string) string {
	switch extensionOf(path) {
	case ".parquet", ".pq":
		return "parquet"
	case ".xlsx", ".xlsm":
		return "xlsx"
	}
	return "csv"
}

func firstBytes(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 8))
}

// LooksLikeData reports whether a path is more likely a table than a pipeline file.
func LooksLikeData(path string) bool {
	textTables := []string{".csv", ".tsv", ".gz", ".xls"}
	plugin, err := pluginFor(path)
	return err == nil && (plugin != "csv" || slices.Contains(textTables, extensionOf(path)))
}

// LooksLikePipeline reports whether a path is named as a pipeline file is.
func LooksLikePipeline(path string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, extensionOf(path))
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }
