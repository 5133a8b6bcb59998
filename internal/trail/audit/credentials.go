package audit

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

// WithoutUserNames returns a run for showing or comparing. An older release recorded the user names in URLs,
// which may be tokens. The steps of a replay need the run as it is.
func WithoutUserNames(run sdk.Run) sdk.Run {
	run.Error = HideUserNames(run.Error)
	run.Definition = []byte(redact.InJSON(string(run.Definition), HideUserNames))
	if len(run.Definition) == 0 {
		run.Definition = nil // which, unlike an empty text, is valid as JSON
	}

	run.Inputs = slices.Clone(run.Inputs)
	for i := range run.Inputs {
		run.Inputs[i].Name = HideUserNames(run.Inputs[i].Name)
	}

	if run.Result == nil {
		return run
	}

	result := *run.Result
	result.Warnings = slices.Clone(result.Warnings)
	for i := range result.Warnings {
		result.Warnings[i].Message = HideUserNames(result.Warnings[i].Message)
	}
	run.Result = &result
	return run
}

// HideUserNames blanks those in URLs. It keeps a reference, which names a secret and does not give it away.
func HideUserNames(text string) string {
	return redact.Credentials(text, func(credential string, _ bool) bool {
		return strings.Contains(credential, "${env.")
	})
}
