package json

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/jsontext"
)

func TestAPluginsDetailsKeepTheirSpellingOnTheWay(t *testing.T) {
	details := json.RawMessage(`{"a<b": 1.50, "c": "\u0026"}`)
	sent, err := jsontext.Compact(sdk.Run{Result: &sdk.Result{Measures: []sdk.MeasureResult{{Details: details}}}})
	if err != nil {
		t.Fatal(err)
	}

	var received sdk.Run
	if err := json.Unmarshal(sent, &received); err != nil {
		t.Fatal(err)
	}

	const want = "\"a<b\": 1.50,\n        \"c\": \"\\u0026\"\n"
	if got, err := render(&received); !strings.Contains(string(got), want) {
		t.Errorf("got (%v)\n%s", err, got)
	}
}
