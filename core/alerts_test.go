package core_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core"
)

const alerting = `
version: 1
name: test
sources: [{plugin: random-firm, with: {players: 2}}]
measures: [{plugin: max-loss}]
sinks: [{plugin: webhook, with: {url: "%s/token", on: finished}}]
`

func TestALostAlertIsToldToTheCaller(t *testing.T) {
	gone := httptest.NewServer(http.NotFoundHandler())
	defer gone.Close()

	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, alerting, gone.URL), 0o600); err != nil {
		t.Fatal(err)
	}
	pipeline, err := core.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	defer pipeline.Close()

	var told, logged strings.Builder
	log.SetOutput(&logged) // where slog's default logger writes
	defer log.SetOutput(os.Stderr)

	for _, listener := range []func(error){nil, func(err error) { fmt.Fprint(&told, err) }} {
		if _, err := pipeline.Run(t.Context(), core.Options{OnLostAlert: listener}); err != nil {
			t.Fatal(err)
		}
	}

	for _, text := range []string{told.String(), logged.String()} {
		if strings.Count(text, "answered 404") != 1 || strings.Contains(text, "token") {
			t.Errorf("got %q, want one loss without the address", text)
		}
	}
}
