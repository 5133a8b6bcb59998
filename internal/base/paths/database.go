package paths

import (
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

const databaseMagic = "SQLite format 3\x00"

// sideSuffixes end the names of the files that SQLite keeps beside a database.
var sideSuffixes = []string{"-journal", "-wal", "-shm"}

// SideFiles returns where SQLite keeps the logs of the database at a resolved path.
func SideFiles(database string) []string {
	var files []string
	for _, suffix := range sideSuffixes {
		files = append(files, Resolve("", database+suffix))
	}
	return files
}

// SQLiteURI writes an absolute path as a URI, so that a ? or a # in it stays part of the name.
func SQLiteURI(absolute, parameters string) string {
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), // a drive letter needs the slash too
		RawQuery: parameters,
	}
	return address.String()
}

// Start returns up to size first bytes of a regular file, and none of anything else or of what cannot be read.
// Closing a file drops the process's locks on it, so this is not for a database that the process has open.
func Start(path string, size int) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "" // opening a pipe would wait
	}

	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()

	start, _ := io.ReadAll(io.LimitReader(file, int64(size)))
	return string(start)
}

// IsDatabase reports whether a file is an SQLite database. The mark of an audit trail would not do:
// that of a new one may still be in its log.
func IsDatabase(path string) bool { return Start(path, len(databaseMagic)) == databaseMagic }

// IsSideFile reports whether a resolved path is where an existing database keeps a log.
func IsSideFile(path string) bool {
	for _, suffix := range sideSuffixes {
		cut := len(path) - len(suffix)
		if cut <= 0 || !strings.EqualFold(path[cut:], suffix) {
			continue
		}
		return locate(path).is(locate(path[:cut]+suffix), foldsCase) && IsDatabase(path[:cut])
	}
	return false
}

// OfDatabase reports whether writing a file at a resolved path would harm an existing database.
func OfDatabase(path string) bool { return IsDatabase(path) || IsSideFile(path) }
