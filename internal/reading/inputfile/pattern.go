package inputfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// MaxFiles is the most files that one source stacks.
const MaxFiles = 100_000

const (
	wildcards  = "*?["
	anyFolders = "**"
)

// IsPattern reports whether a path has a wildcard, and names no file as it stands.
func IsPattern(path string) bool {
	if !strings.ContainsAny(path, wildcards) {
		return false
	}

	_, asWritten := os.Stat(path)
	_, withSlashes := os.Stat(strings.ReplaceAll(path, `\`, "/"))
	return asWritten != nil && withSlashes != nil
}

// CutPattern returns the folder in which a pattern starts, and the rest. A folder that exists is no pattern,
// even one with brackets in its name.
func CutPattern(pattern string) (folder, rest string) {
	pattern = strings.ReplaceAll(pattern, `\`, "/")
	rest = pattern
	for {
		name, below, isFolder := strings.Cut(rest, "/")
		if !isFolder || IsPattern(folder+name) {
			return folder, rest
		}
		folder += name + "/"
		rest = below
	}
}

// matches is what a pattern finds.
type matches struct {
	pattern string
	files   []string
	others  []string // left by editors and by the programs that write files
}

// Match returns the files of a pattern in order, and apart from them the hidden, lock and marker files.
func Match(pattern string) (files, leftOver []string, err error) {
	m := &matches{pattern: pattern}
	folder, rest := CutPattern(pattern)
	if err := m.walk(folder, strings.Split(rest, "/")); err != nil {
		return nil, nil, err
	}

	if len(m.files) == 0 {
		absolute, _ := filepath.Abs(filepath.Join(folder, rest))
		return nil, nil, sdk.BadOption("path",
			"no file matches %s; relative paths start at the pipeline file's folder", absolute)
	}

	slices.Sort(m.files)
	return slices.Compact(m.files), m.others, nil
}

func (m *matches) walk(folder string, names []string) error {
	if slices.Equal(names, []string{anyFolders}) {
		names = []string{anyFolders, "*"}
	}
	if _, err := filepath.Match(names[0], ""); err != nil {
		return sdk.BadOption("path", "%s names no file, and is no pattern: close each [ with ]", m.pattern)
	}

	entries, err := os.ReadDir(filepath.Join(folder, "."))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return sdk.BadOption("path", "cannot look for %s: %v; check the folder and its permissions", m.pattern, err)
	}

	if names[0] == anyFolders {
		if err := m.walk(folder, names[1:]); err != nil {
			return err
		}
	}
	for _, entry := range entries {
		if err := m.visit(filepath.Join(folder, entry.Name()), entry, names); err != nil {
			return err
		}
	}
	return nil
}

func (m *matches) visit(path string, entry fs.DirEntry, names []string) error {
	if isMatch, _ := filepath.Match(names[0], entry.Name()); !isMatch {
		return nil
	}

	info, err := os.Stat(path)
	isFolder := err == nil && info.IsDir()
	isLeftOver := isLeftOver(entry.Name(), names[0], info)

	switch {
	case isLeftOver && len(names) == 1:
		m.others = append(m.others, path)
	case isLeftOver:
	case names[0] == anyFolders && entry.IsDir(): // like a shell, it does not go through links
		return m.walk(path, names)
	case names[0] != anyFolders && len(names) > 1 && isFolder:
		return m.walk(path, names[1:])
	case len(names) > 1:
	case isFolder && !strings.Contains(m.pattern, anyFolders):
		return sdk.BadOption("path", "%s matches the folder %s; end the pattern in the names of files", m.pattern, path)
	case len(m.files) == MaxFiles:
		return sdk.BadOption("path", "%s is past the limit of %d files; narrow it", m.pattern, MaxFiles)
	case !isFolder:
		m.files = append(m.files, path)
	}
	return nil
}

// isLeftOver recognises hidden files, locks, backups and markers such as _SUCCESS, unless the pattern asks for them.
func isLeftOver(name, pattern string, info fs.FileInfo) bool {
	starts := func(with string) bool { return strings.HasPrefix(name, with) && !strings.HasPrefix(pattern, with) }
	isMarker := starts("_") && info != nil && (info.Size() == 0 || info.IsDir() && !strings.Contains(name, "="))
	isBackup := strings.HasSuffix(name, "~") && !strings.HasSuffix(pattern, "~")
	return starts(".") || starts("~$") || starts("#") && strings.HasSuffix(name, "#") || isMarker || isBackup
}
