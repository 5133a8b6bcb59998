package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/version"
)

// limits bound the time that a post may take.
type limits struct {
	attempts    int
	timeout     time.Duration // of each attempt
	firstWait   time.Duration // which doubles
	longestWait time.Duration // whatever Retry-After asks for
	lastStart   time.Duration // no attempt starts later than this after the first
}

var usualLimits = limits{
	attempts:    3,
	timeout:     10 * time.Second,
	firstWait:   500 * time.Millisecond,
	longestWait: 10 * time.Second,
	lastStart:   15 * time.Second,
}

// post is a message on its way. Its errors are in our own words alone: those of net/http name the URL
// or its host, and a server's answer may repeat them in any encoding.
type post struct {
	url   string
	runID string
	body  []byte
}

// setback is a failure that another attempt may not meet.
type setback struct {
	reason     string
	retryAfter time.Duration // zero unless the server asked for it
}

func (s *setback) Error() string { return s.reason }

// deliver returns bad input where trying again is of no use.
func (p post) deliver(ctx context.Context, within limits) error {
	started := time.Now()
	backoff := within.firstWait

	for attempt := 1; ; attempt++ {
		err := p.attempt(ctx, within.timeout)
		passing, mayPass := errors.AsType[*setback](err)
		if !mayPass {
			return err
		}

		wait := min(max(backoff, passing.retryAfter), within.longestWait)
		if attempt >= within.attempts || time.Since(started)+wait > within.lastStart {
			return fmt.Errorf("%w (%s)", err, phrase.Count(attempt, "attempt"))
		}

		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(wait):
			backoff *= 2
		}
	}
}

func (p post) attempt(ctx context.Context, timeout time.Duration) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.url, bytes.NewReader(p.body))
	if err != nil {
		return sdk.BadOption("url", "url is no web address")
	}

	request.Close = true // net/http logs whatever arrives on a connection that is kept
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "riskpipe/"+version.Number)
	if p.runID != "" {
		request.Header.Set("Idempotency-Key", p.runID)
	}

	// A redirect would take the firm's figures elsewhere, or turn the post into a GET that looks like success.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	client := http.Client{Timeout: timeout, CheckRedirect: stay}
	response, err := client.Do(request)
	if err != nil {
		return networkFailure(err, timeout)
	}
	defer response.Body.Close()

	return judge(response)
}

func judge(response *http.Response) error {
	code := response.StatusCode
	answer := strings.TrimSpace(fmt.Sprintf("the server answered %d %s", code, http.StatusText(code)))

	switch {
	case code/100 == 2:
		return nil
	case code/100 == 3:
		return sdk.BadOption("url", "%s; redirects are not followed, so give the address that it leads to", answer)
	case code/100 == 5, code == http.StatusTooManyRequests:
		return &setback{reason: answer, retryAfter: retryAfter(response.Header.Get("Retry-After"))}
	}
	return sdk.BadOption("url", "%s; check the address, and that the webhook still exists", answer)
}

// retryAfter reads seconds or a date. Anything else asks for no wait.
func retryAfter(header string) time.Duration {
	seconds, err := strconv.ParseUint(header, 10, 32)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return time.Until(date)
	}
	return 0
}

func networkFailure(err error, timeout time.Duration) error {
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return sdk.BadOption("url", "the server's certificate has expired, is for another name or is not trusted; "+
			"name a private authority's in SSL_CERT_FILE")
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return sdk.BadOption("url", "the server speaks http, and the address starts with https")
	}

	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return &setback{reason: "the host's name could not be looked up"}
	}
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		return &setback{reason: fmt.Sprintf("the server did not answer within %s", timeout)}
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return &setback{reason: "the server could not be reached: " + errno.Error()}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return &setback{reason: "the server hung up without an answer"}
	}
	return &setback{reason: "the exchange with the server or its proxy broke down"}
}
