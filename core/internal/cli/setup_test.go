package cli

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func TestAClusterThatIsDownIsAlertedUnlessSinksAreOff(t *testing.T) {
	posts := make(chan string, 2)
	chat := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		posts <- string(body)
	}))
	defer chat.Close()

	job := testrig.Job(t, testrig.Source("pnl", "a", "1"), "measures: [{plugin: max-loss}]",
		"sinks: [{plugin: webhook, with: {url: '"+chat.URL+"'}}]")
	down := Setup(func(context.Context, *engine.Engine, *engine.Job) (func(), error) {
		return nil, errors.New("no cluster")
	})

	for _, noSinks := range []bool{true, false} {
		_, err := down.alerting(&noSinks)(t.Context(), testrig.Engine, &job)
		testrig.FailsWith(t, err, "no cluster")
	}
	if len(posts) != 1 || !strings.Contains(<-posts, `"error":"no cluster"`) {
		t.Error("want one post, with the error")
	}
}
