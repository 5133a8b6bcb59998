package inputfile

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Declare returns the files that may be read for the option path.
func Declare(path string) []sdk.File {
	if path == "" {
		return nil
	}

	spellings := slices.Compact([]string{path, strings.ReplaceAll(path, `\`, "/")})
	files := lists.Map(spellings, func(spelling string) sdk.File {
		return sdk.File{Use: sdk.Reads, Path: spelling, Option: "path"}
	})

	if IsPattern(path) {
		folder, rest := CutPattern(path)
		files = append(files, sdk.File{Use: sdk.Reads, Path: folder, Option: "path", Patterns: []string{rest}})
	}
	return files
}
