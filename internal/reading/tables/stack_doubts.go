package tables

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

var dateInName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d)(?:\D|$)`)
})

// doubtFiles points to files that a pattern may have picked up by mistake, or that may be incomplete.
func (s *Stack) doubtFiles(table *sdk.Table, paths []string, sizes []int64) {
	warn := func(code, format string, args ...any) {
		if !slices.ContainsFunc(table.Warnings, func(w sdk.Warning) bool { return w.Code == code }) {
			table.Warnings = append(table.Warnings, sdk.Warnf(code, format, args...))
		}
	}

	alike := map[int64]int{}
	for _, size := range sizes {
		alike[size]++
	}

	copies := map[string]string{}
	firstDated := ""

	for k, part := range s.parts {
		if !hasRows(part) {
			if len(part.Inputs[0].Reading.LeftOut) == 0 {
				warn("suspect-file", "%s has no rows under its header; check that it is complete", paths[k])
			}
			continue
		}

		if alike[sizes[k]] > 1 && !s.options.isHistory() {
			hash := hashOfInput(part.Inputs[0], paths[k])
			if original := copies[hash]; original != "" && !differInPartition(original, paths[k]) {
				warn("suspect-file", "%s is a copy of %s, and both count; remove one, or narrow %s",
					paths[k], original, s.name)
			}
			copies[hash] = paths[k]
		}

		if dayInName(paths[k]) == "" || !s.addsUpUndated(part) {
			continue
		}
		if firstDated == "" {
			firstDated = paths[k]
		} else if dayInName(firstDated) != dayInName(paths[k]) {
			warn("suspect-snapshot", "%s and %s are named like snapshots of two dates, and add up; if only one "+
				"counts, put ${as_of} into the path, or give the rows a column \"date\"", firstDated, paths[k])
		}
	}
}

func hashOfInput(input sdk.Input, path string) string {
	if input.SHA256 != "" {
		return input.SHA256
	}

	hash, err := inputfile.HashFile(path)
	if err != nil {
		return path // it has been read, and now cannot be compared
	}
	return hash
}

// differInPartition reports whether folders such as desk=rates tell the rows of two files apart.
func differInPartition(one, other string) bool {
	partition := func(path string) string {
		value, _, _ := strings.Cut(path[strings.LastIndexByte(path, '=')+1:], "/")
		return path[:strings.LastIndexByte(path, '=')+1] + value
	}
	return strings.Contains(one, "=") && partition(one) != partition(other)
}

func dayInName(path string) string {
	found := dateInName().FindAllStringSubmatch(path, -1)
	if found == nil {
		return ""
	}
	return keyOf(found[len(found)-1][1])
}

func (s *Stack) addsUpUndated(part *sdk.Table) bool {
	return (s.options.isRecords() || listsTrades(part)) && !hasRole(part, roleDate)
}

func hasRole(part *sdk.Table, role string) bool {
	return slices.ContainsFunc(part.Inputs[0].Reading.Columns, func(c sdk.ColumnRole) bool { return c.Role == role })
}
