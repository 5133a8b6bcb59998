package conform

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func configureRequest(step *protocol.Step) *wire.Packet {
	request := wire.NewPacket()
	request.Body = &protocol.Message_Configure{Configure: &protocol.Configure{Step: step}}
	return request
}

func (s *subject) configure(ctx context.Context, step *protocol.Step) (*protocol.Traits, error) {
	reply, err := s.call(ctx, configureRequest(step))
	if err != nil {
		return nil, err
	}
	if reply.GetTraits() == nil {
		return nil, host.ErrWrongReply
	}
	return reply.GetTraits(), nil
}

// Claims returns the properties and the tail that a plugin claims with some options, given as JSON.
func Claims(ctx context.Context, plugin *host.Plugin, options string) ([]sdk.Property, sdk.TailKind, error) {
	s := &subject{plugin: plugin}
	traits, err := s.configure(ctx, &protocol.Step{Options: options})
	return lists.Strings[sdk.Property](traits.GetClaims()), sdk.TailKind(traits.GetTail()), err
}

// checkNames checks what the plugin calls itself and the properties that it claims.
func (s *subject) checkNames() error {
	if name := s.description.GetName(); name != s.plugin.Name {
		return fmt.Errorf("the plugin calls itself %q, and its file %q", name, s.plugin.Name)
	}

	known := lists.Strings[string](Properties[s.plugin.Kind])
	for _, claim := range s.traits.GetClaims() {
		if !slices.Contains(known, claim) {
			hint := suggest.Hint(claim, known)
			return fmt.Errorf("it claims %q, which is no property of a %s; %s", claim, s.plugin.Kind, hint)
		}
	}
	return nil
}

// checkOptions requires that a mistyped option is refused, by the schema or by the plugin.
func (s *subject) checkOptions(ctx context.Context) error {
	// "additionalProperties": false is parsed as {"not": {}}.
	if extra := s.description.Options.AdditionalProperties; extra != nil && extra.Not != nil {
		return nil
	}

	mistyped := `{"no such option": 1,` + strings.TrimPrefix(s.step.GetOptions(), "{")
	mistyped = strings.Replace(mistyped, ",}", "}", 1) // where it is the only option

	if _, err := s.configure(ctx, &protocol.Step{Options: mistyped}); !engine.IsBadInput(err) {
		return errors.New("a mistyped option is ignored; set additionalProperties to false in the schema")
	}
	return nil
}

// checkLargeMessages sends what gRPC refuses by default: a frame of more than 4 MiB, and an array in several.
func (s *subject) checkLargeMessages(ctx context.Context) error {
	request := configureRequest(&protocol.Step{Id: strings.Repeat("x", 5<<20), Options: s.step.GetOptions()})
	request.Add(make([]float64, 600_001))

	reply, err := s.call(ctx, request)
	if err == nil && reply.GetTraits() == nil {
		return host.ErrWrongReply
	}
	return err
}

// checkCancellation abandons a call, and requires the same process to go on serving.
func (s *subject) checkCancellation(ctx context.Context, abandon func(context.Context)) error {
	if _, err := s.configure(ctx, s.step); err != nil {
		return err
	}
	starts := s.plugin.Starts()

	brief, cancel := context.WithCancel(ctx)
	defer cancel()
	timer := time.AfterFunc(30*time.Millisecond, cancel) // long enough for the call to be under way
	defer timer.Stop()

	abandon(brief)
	defer s.plugin.Stop() // whatever it is still computing

	if _, err := s.configure(ctx, s.step); err != nil {
		return fmt.Errorf("after a cancelled call: %w", err)
	}
	if s.plugin.Starts() != starts {
		return errors.New("the process ended when a call was cancelled")
	}
	return nil
}

// checkDeterminism compares the numbers of two processes.
func (s *subject) checkDeterminism(compute func() (string, error)) error {
	first, err := compute()
	if err != nil {
		return err
	}

	s.plugin.Stop()
	second, err := compute()
	if err == nil && first != second {
		return fmt.Errorf("the same request gave %.150s and then %.150s; draw random numbers from the run's seed",
			first, second)
	}
	return err
}
