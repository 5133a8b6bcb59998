package webhook

import (
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

var quickLimits = limits{
	attempts: 3, timeout: time.Minute, firstWait: time.Millisecond, longestWait: time.Millisecond, lastStart: time.Hour,
}

func TestWhatIsTriedAgain(t *testing.T) {
	const hangUp = 0
	for _, c := range []struct {
		answers []int // all are used
		says    string
		isFinal bool
	}{
		{[]int{204}, "", false},
		{[]int{500, 429, 200}, "", false},
		{[]int{hangUp, 200}, "", false},
		{[]int{502, 503, 504}, "504 Gateway Timeout (3 attempts)", false},
		{[]int{hangUp, hangUp, hangUp}, "hung up", false},
		{[]int{500, 403}, "403 Forbidden", true},
		{[]int{302}, "redirects are not followed", true},
	} {
		var posts atomic.Int32
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			answer := c.answers[min(int(posts.Add(1)), len(c.answers))-1]
			if r.Header.Get("Idempotency-Key") != "run" || r.Header.Get("Content-Type") != "application/json" {
				t.Errorf("the headers are %v", r.Header)
			}
			if answer == hangUp {
				panic(http.ErrAbortHandler)
			}

			w.Header().Set("Retry-After", "86400")
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(answer)
		}))
		err := post{url: server.URL, runID: "run"}.deliver(t.Context(), quickLimits)
		server.Close()

		_, isFinal := errors.AsType[*sdk.InputError](err)
		saysIt := err == nil && c.says == "" || err != nil && c.says != "" && strings.Contains(err.Error(), c.says)
		if !saysIt || isFinal != c.isFinal || int(posts.Load()) != len(c.answers) {
			t.Errorf("%v: %d posts, and the error %v", c.answers, posts.Load(), err)
		}
	}
}

func TestASilentServerIsGivenUp(t *testing.T) {
	hang := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	server := httptest.NewServer(http.HandlerFunc(hang))
	defer server.Close()

	within := quickLimits
	within.timeout = 20 * time.Millisecond
	within.lastStart = 10 * time.Millisecond

	err := post{url: server.URL}.deliver(t.Context(), within)
	if err == nil || err.Error() != "the server did not answer within 20ms (1 attempt)" {
		t.Errorf("got %v", err)
	}
}

func TestRetryAfter(t *testing.T) {
	for header, want := range map[string]time.Duration{"7": 7 * time.Second, "": 0, "-1": 0, "soon": 0} {
		if got := retryAfter(header); got != want {
			t.Errorf("%q: got %v, want %v", header, got, want)
		}
	}

	for _, header := range []string{"99999999999999999999999", time.Now().AddDate(0, 0, 2).Format(http.TimeFormat)} {
		if got := retryAfter(header); got < time.Hour {
			t.Errorf("%q: got %v", header, got)
		}
	}
}

func TestNoErrorShowsTheAddress(t *testing.T) {
	untrusted := httptest.NewTLSServer(http.NotFoundHandler())
	defer untrusted.Close()

	fromClient := func(cause error) error {
		return networkFailure(&url.Error{Op: "Post", URL: "https://secret/secret", Err: cause}, time.Second)
	}
	for says, err := range map[string]error{
		"looked up":      fromClient(&net.OpError{Op: "dial", Err: &net.DNSError{Name: "secret", Err: "no such host"}}),
		"broke down":     fromClient(errors.New(`malformed HTTP response "secret"`)),
		"certificate":    post{url: untrusted.URL + "/secret"}.deliver(t.Context(), quickLimits),
		"no web address": (&options{URL: "https://secret/%secret"}).Validate(),
		"whole of it":    (&options{URL: "secret/hooks"}).Validate(),
		"empty":          (&options{URL: "\n"}).Validate(),
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Fatalf("got %v, want %q", err, says)
		}
		if strings.Contains(err.Error(), "secret") || strings.Contains(err.Error(), "127.0.0.1") {
			t.Errorf("%v shows the address", err)
		}
	}
}
