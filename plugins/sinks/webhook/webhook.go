// Package webhook is the sink that posts a run's outcome to a chat service or a program.
package webhook

import (
	"context"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
)

// Plugin is the sink webhook.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "webhook",
	Version: version.Number,
	Summary: "Posts a run's outcome as JSON, with a text that a chat service shows.",
	Doc: "It posts at most once for a run, after the audit trail has it. " +
		"A post that cannot be sent is a warning on standard error, and changes no exit code.",
	Examples: []string{`{"url": "http://127.0.0.1/hook", "on": []}`}, // so that "plugin check" posts nothing
}, options{On: events{breached, failed}})

type options struct {
	URL string `json:"url" required:"true" secret:"true" doc:"Where to post, over https or http."`
	On  events `json:"on" doc:"The outcomes to post. finished includes breached, and failed includes interrupted."`
}

// event is a kind of outcome.
type event string

const (
	finished event = "finished"
	breached event = "breached"
	failed   event = "failed"
)

func eventOf(run *sdk.Run) event {
	switch {
	case run.Status != sdk.RunFinished || run.Result == nil:
		return failed
	case len(run.Result.Breaches) > 0:
		return breached
	}
	return finished
}

// events is an option that takes one event or a list of them.
type events []event

// JSONSchema describes both forms.
func (events) JSONSchema() string {
	const one = `{"type": "string", "enum": ["finished", "breached", "failed"]}`
	return `{"anyOf": [` + one + `, {"type": "array", "items": ` + one + `}]}`
}

// UnmarshalJSON accepts both forms.
func (e *events) UnmarshalJSON(data []byte) error {
	var one event
	if json.Unmarshal(data, &one) == nil && one != "" {
		*e = events{one}
		return nil
	}
	return json.Unmarshal(data, (*[]event)(e))
}

// include counts a breached run as finished too: whoever waits for the day's numbers must not miss that day's.
func (e events) include(outcome event) bool {
	return slices.Contains(e, outcome) || outcome == breached && slices.Contains(e, finished)
}

// Validate says nothing of the URL, since any part of it may be the secret.
func (o *options) Validate() error {
	o.URL = strings.TrimSpace(o.URL) // a secret that was read from a file ends with a line break
	if o.URL == "" {
		return sdk.BadOption("url", "url is empty; give the webhook's address, or set the variable that it comes from")
	}

	address, err := url.Parse(o.URL)
	if err != nil || address.Hostname() == "" || address.Scheme != "https" && address.Scheme != "http" {
		return sdk.BadOption("url", "url is no web address; give the whole of it, starting with https or http")
	}
	return nil
}

func (options) Traits() sdk.SinkTraits { return sdk.SinkTraits{Alert: true} }

// undelivered holds the run id and URL of each post that has used up its attempts.
var undelivered sync.Map

func (o options) Write(ctx context.Context, run *sdk.Run) error {
	if run.Status == sdk.RunStarted || !o.On.include(eventOf(run)) {
		return nil
	}

	body, err := newMessage(run).encode()
	if err != nil {
		return err
	}

	// Each of the step's own retries adds one attempt, and does not multiply them.
	limits := usualLimits
	key := [2]string{run.ID, o.URL}
	if _, isRetry := undelivered.LoadAndDelete(key); isRetry {
		limits.attempts = 1
	}

	err = post{url: o.URL, runID: run.ID, body: body}.deliver(ctx, limits)
	if err != nil {
		undelivered.Store(key, true)
	}
	return err
}
