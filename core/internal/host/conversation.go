package host

import (
	"context"
	"errors"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Conversation is one stream to a plugin, on which requests follow one another.
type Conversation struct {
	plugin  *Plugin
	process *process
	stream  wire.Stream
	hangUp  context.CancelFunc
	broken  bool
}

// Answerer replies to an allocator's question about its game.
type Answerer func(ctx context.Context, question *wire.Packet) (*wire.Packet, error)

// Call sends a request and waits for its reply. Progress goes to ctx's listener. If ctx
// passes its deadline the process is killed, since a hung plugin would not stop by itself.
func (c *Conversation) Call(ctx context.Context, request *wire.Packet, answer Answerer) (*wire.Packet, error) {
	// The stream outlives ctx, so it takes hanging up to interrupt a read.
	stopWatching := context.AfterFunc(ctx, c.hangUp)
	reply, err := c.exchange(ctx, request, answer)
	wasInterrupted := !stopWatching()

	// Half an exchange would be taken for the reply to the next request.
	c.broken = wasInterrupted || err != nil
	if c.broken {
		c.hangUp()
	}

	if err != nil && ctx.Err() != nil {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			c.process.stop(atOnce)
		}
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, err
	}

	if failure := reply.GetFailure(); failure != nil {
		return nil, decodeFailure(failure)
	}
	return reply, nil
}

func decodeFailure(failure *protocol.Failure) error {
	if failure.GetBadInput() {
		return &sdk.InputError{Option: failure.GetOption(), Message: failure.GetMessage()}
	}
	return errors.New(failure.GetMessage())
}

// exchange sends a request, and deals with the progress and the questions that come before its reply.
func (c *Conversation) exchange(ctx context.Context, outgoing *wire.Packet, answer Answerer) (*wire.Packet, error) {
	for {
		incoming, err := c.sendAndReceive(outgoing)
		if err != nil {
			if ctx.Err() == nil && !errors.Is(err, wire.ErrMalformed) {
				err = c.process.explainBreak(err)
			}
			return nil, err
		}

		switch {
		case incoming.GetProgress() != nil:
			parallel.Report(ctx, incoming.GetProgress().GetFraction())
			outgoing = nil
		case incoming.GetAsk() != nil && answer != nil:
			outgoing, err = answer(ctx, incoming)
			if err != nil {
				return nil, err
			}
		default:
			return incoming, nil
		}
	}
}

// sendAndReceive waits for the next packet, after sending outgoing unless that is nil.
func (c *Conversation) sendAndReceive(outgoing *wire.Packet) (*wire.Packet, error) {
	if outgoing != nil {
		if err := wire.Send(c.stream, outgoing); err != nil {
			return nil, err
		}
	}
	return wire.Receive(c.stream)
}

// Usable reports whether the conversation can carry another request.
func (c *Conversation) Usable() bool { return !c.broken && c.process.alive() }

// Release hands the conversation back for reuse.
func (c *Conversation) Release() {
	c.plugin.mutex.Lock()
	defer c.plugin.mutex.Unlock()

	c.plugin.inUse--
	if c.Usable() && c.process == c.plugin.process {
		c.plugin.idle = append(c.plugin.idle, c)
	} else {
		c.hangUp()
	}
}
