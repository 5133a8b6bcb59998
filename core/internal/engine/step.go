package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

const (
	firstRetryDelay = 250 * time.Millisecond
	maxRetryDelay   = 30 * time.Second
)

// Step is a step of one plan, with its plugin.
type Step struct {
	*config.Step
	engine      *Engine
	seed        int64
	reseeded    bool
	plugin      *host.Plugin
	lock        *host.Lock // nil if the pipeline has none
	description *host.Description
	traits      *protocol.Traits // nil until the plugin has accepted the options
	spent       time.Duration    // of the timeout
	refused     *wire.Packet     // a source's reply that did not pass its check
}

// MeasureTraits returns what a measure needs and promises with its options.
func (s *Step) MeasureTraits() sdk.MeasureTraits {
	return sdk.MeasureTraits{
		Book:          s.bookKind(),
		NoGradient:    s.traits.GetNoGradient(),
		NonzeroOrigin: s.traits.GetNonzeroOrigin(),
		NoUnions:      s.traits.GetNoUnions(),
		Claims:        lists.Strings[sdk.Property](s.traits.GetClaims()),
		Tail:          s.tail(),
		Confidence:    s.traits.GetConfidence(),
	}
}

func (s *Step) claims(property sdk.Property) bool {
	return slices.Contains(s.traits.GetClaims(), string(property))
}

func (s *Step) message() *protocol.Step {
	return &protocol.Step{Id: s.ID, Options: string(s.With), Seed: s.seed}
}

// Blame names the step in an error, unless the error already names one. Bad input gets its place in the file too.
func (s *Step) Blame(err error) error {
	if err == nil || blamed(err) != nil {
		return err
	}

	message := fmt.Sprintf("%s: %v", s, err)
	if input, ok := errors.AsType[*sdk.InputError](err); ok {
		message = s.Place(input.Option) + ": " + message
	}
	return &describedError{message: message, cause: err, step: s}
}

// blamed returns the step that an error names, or nil.
func blamed(err error) *Step {
	if described, ok := errors.AsType[*describedError](err); ok {
		return described.step
	}
	return nil
}

// try makes a call within what is left of the step's timeout, and again, afresh, as often
// as its retries allow. Bad input and the failures of other steps are not retried.
func (s *Step) try(ctx context.Context, call func(context.Context) error) error {
	for attempt := 0; ; attempt++ {
		err := s.timed(ctx, call)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}

		err = s.Blame(err)
		if blamed(err) != s || IsBadInput(err) || attempt >= s.Retries {
			return err
		}

		delay := retryDelay(attempt)
		s.engine.Log.Warn("retrying",
			"step", s.ID, "attempt", attempt+2, "delay", delay.String(), "error", s.engine.Secrets.Text(err.Error()))
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(delay):
			s.spent = 0
		}
	}
}

// retryDelay doubles with each attempt, counted from 0.
func retryDelay(attempt int) time.Duration {
	const mostDoublings = 10 // past the longest delay, and far from an overflow
	return min(firstRetryDelay<<min(attempt, mostDoublings), maxRetryDelay)
}

func (s *Step) timed(ctx context.Context, call func(context.Context) error) error {
	if s.Timeout == 0 {
		return call(ctx)
	}

	started := time.Now()
	timedOut := s.Blame(fmt.Errorf("timed out: no answer within its timeout of %s", s.Timeout))
	ctx, cancel := context.WithTimeoutCause(ctx, s.Timeout-s.spent, timedOut)
	defer cancel()

	err := call(ctx)
	s.spent += time.Since(started)
	return err
}

// call sends a request and hands the reply to check, whose error counts as the plugin's.
func (s *Step) call(
	ctx context.Context, request *wire.Packet, answer host.Answerer, check func(reply *wire.Packet) error,
) error {
	return s.try(ctx, func(ctx context.Context) error {
		reply, err := s.plugin.Call(ctx, request, answer)
		if err != nil {
			return err
		}

		err = check(reply)
		if err != nil && s.Kind == "source" {
			s.refused = reply
		}
		return err
	})
}

func (s *Step) decodeWarnings(from []*protocol.Warning) []sdk.Warning {
	return lists.Map(from, func(w *protocol.Warning) sdk.Warning {
		return sdk.Warning{Code: w.GetCode(), Message: s.engine.Secrets.Text(w.GetMessage()), Step: s.ID}
	})
}
