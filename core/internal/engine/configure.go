package engine

import (
	"cmp"
	"context"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// configure starts the plugins side by side, and returns the error of the first step that has one.
func (p *Plan) configure(ctx context.Context) error {
	steps := p.steps()
	failures := make([]error, len(steps))

	var starting sync.WaitGroup
	for i, step := range steps {
		if step.plugin.Described() {
			failures[i] = step.configure(ctx) // too quick to be worth a goroutine
		} else {
			starting.Go(func() { failures[i] = step.configure(ctx) })
		}
	}
	starting.Wait()

	return cmp.Or(failures...)
}

// configure checks the step's options against its plugin, and learns its traits.
func (s *Step) configure(ctx context.Context) error {
	if err := s.lock.Check(s.plugin.Executable); err != nil {
		return s.Blame(err)
	}

	if err := s.describe(ctx); err != nil {
		return err
	}

	if err := s.ResolveOptions(s.description.Options); err != nil {
		return err
	}
	if err := s.learnTraits(ctx); err != nil {
		return err
	}

	s.UsesAsOf = s.UsesAsOf || s.traits.GetByDate()
	return nil
}

func (s *Step) describe(ctx context.Context) error {
	return s.try(ctx, func(ctx context.Context) (err error) {
		s.description, err = s.plugin.Describe(ctx)
		return err
	})
}

type traitsKey struct {
	plugin *host.Plugin
	id     string
}

// knownTraits is a plugin's answer about the options that a step had last.
type knownTraits struct {
	options string
	traits  *protocol.Traits
}

// learnTraits asks the plugin only if the options have changed, which spares a call for each date or trial.
func (s *Step) learnTraits(ctx context.Context) error {
	key := traitsKey{s.plugin, s.ID}
	if stored, ok := s.engine.traits.Load(key); ok {
		if known := stored.(knownTraits); s.reseeded || known.options == string(s.With) {
			s.traits = known.traits
			return nil
		}
	}

	request := wire.NewPacket()
	request.Body = &protocol.Message_Configure{Configure: &protocol.Configure{Step: s.message()}}
	return s.call(ctx, request, nil, func(reply *wire.Packet) error {
		s.traits = reply.GetTraits()
		if s.traits == nil {
			return host.ErrWrongReply
		}
		s.engine.traits.Store(key, knownTraits{string(s.With), s.traits})
		return nil
	})
}
