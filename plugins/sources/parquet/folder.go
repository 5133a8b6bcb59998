package parquet

import (
	"context"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

const mostNamed = 8 // in a note

// partition is a column that a folder's name gives, as in desk=rates.
type partition struct {
	name  string
	value string
}

// listing is the files of a folder, by their paths inside it.
type listing struct {
	root   string
	parts  []string
	others []string
	size   int64
}

// asFolder returns the folder that a path names, if it names one.
func asFolder(name string) (string, bool) {
	info, err := os.Stat(name)
	if err != nil {
		name = strings.ReplaceAll(name, `\`, "/") // a pipeline written on Windows
		info, err = os.Stat(name)
	}
	return name, err == nil && info.IsDir()
}

func listFolder(ctx context.Context, root string) (*listing, error) {
	found := &listing{root: root}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return found.unreadable(err)
		case name == ".":
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		}
		return found.visit(name, entry)
	})
	if err != nil {
		return nil, err
	}

	if len(found.parts) == 0 {
		return nil, sdk.BadOption("path", "%s holds no Parquet file; name a file, or a folder of parts", root)
	}
	slices.Sort(found.parts)
	return found, nil
}

func (l *listing) unreadable(err error) error {
	return sdk.BadOption("path", "cannot read the folder %s: %v; check its files and their permissions", l.root, err)
}

func (l *listing) visit(name string, entry fs.DirEntry) error {
	base := entry.Name()
	if base == "_delta_log" || base == ".hoodie" || strings.HasSuffix(base, ".metadata.json") {
		return sdk.BadOption("path", "%s is a Delta, Hudi or Iceberg table (it holds %s), whose folder also keeps "+
			"rows that were replaced; export its current rows as Parquet", l.root, name)
	}

	isPartition := entry.IsDir() && strings.Contains(base, "=")
	isBookkeeping := base[0] == '.' || base[0] == '_' && !isPartition
	switch {
	case isBookkeeping && entry.IsDir():
		return fs.SkipDir
	case isBookkeeping, entry.IsDir():
		return nil
	}

	info, err := os.Stat(filepath.Join(l.root, name))
	switch {
	case err != nil:
		return l.unreadable(err)
	case info.IsDir():
		return sdk.BadOption("path", "%s in %s is a link to a folder; put the parts themselves there", name, l.root)
	case !info.Mode().IsRegular() || !isPart(filepath.Join(l.root, name)):
		l.others = append(l.others, name)
		return nil
	}

	l.parts = append(l.parts, name)
	l.size += info.Size()
	if len(l.parts) > inputfile.MaxFiles {
		return sdk.BadOption("path", "the folder %s is past the limit of %d files; name one of its folders",
			l.root, inputfile.MaxFiles)
	}
	return nil
}

// isPart reports whether a file is named or begins like Parquet. A damaged part must fail, not vanish.
func isPart(name string) bool {
	base := strings.TrimSuffix(strings.ToLower(filepath.Base(name)), ".gz")
	extension := filepath.Ext(base)
	if extension == ".parquet" || extension == ".parq" || extension == ".pq" {
		return true
	}

	file, err := os.Open(name)
	if err != nil {
		return true
	}
	defer file.Close()

	start := make([]byte, len(magic))
	_, err = file.ReadAt(start, 0)
	return err == nil && string(start) == magic || extension == "" && strings.HasPrefix(base, "part-")
}

func (l *listing) notes() []string {
	if len(l.others) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Files that are not Parquet are left out: %s.", phrase.List(l.others, mostNamed))}
}

// partitionsOf reads the key=value folders on the way to a part.
func partitionsOf(name string) []partition {
	var found []partition
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		key, value, ok := strings.Cut(folder, "=")
		if !ok || key == "" {
			continue
		}

		if value == "__HIVE_DEFAULT_PARTITION__" {
			value = ""
		}
		found = append(found, partition{name: unescape(key), value: unescape(value)})
	}
	return found
}

func unescape(text string) string {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return text // a writer that does not escape, and a % of its own
	}
	return plain
}
