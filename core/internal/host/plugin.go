package host

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/riskpipe/riskpipe/internal/wire"
)

// Plugin is a plugin process that is started again when it has died.
type Plugin struct {
	*Executable
	dir         string
	env         []string
	description atomic.Pointer[Description]

	// mutex guards the rest. It is held through a start, so that callers who come together share one process.
	mutex   sync.Mutex
	process *process
	idle    []*Conversation
	starts  int
	inUse   int // conversations
}

// Stop ends the plugin's process, if it has one.
func (p *Plugin) Stop() {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	if p.process != nil {
		p.process.stop(gently)
	}
}

// Starts counts the processes that the plugin has had.
func (p *Plugin) Starts() int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.starts
}

// Retire ends the process, and so frees its memory, unless somebody is talking to it.
func (p *Plugin) Retire() {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	if p.process != nil && p.inUse == 0 {
		p.process.stop(gently)
	}
}

// Converse returns a conversation for the caller's sole use, until it is released.
func (p *Plugin) Converse(ctx context.Context) (*Conversation, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	if err := p.ensureProcess(ctx); err != nil {
		return nil, err
	}

	conversation, err := p.idleOrNew()
	if err != nil {
		return nil, err
	}
	p.inUse++
	return conversation, nil
}

// ensureProcess starts a process unless one is alive. The caller holds the mutex.
func (p *Plugin) ensureProcess(ctx context.Context) error {
	if p.process != nil {
		if p.process.alive() {
			return nil
		}
		p.process.stop(atOnce) // its children may have outlived it
	}

	if err := p.checkFile(p.starts > 0); err != nil {
		return err
	}

	p.starts++
	started, err := start(ctx, p.Executable, p.dir, p.env)
	if err != nil {
		return err
	}
	p.process = started
	p.idle = nil
	return nil
}

// idleOrNew takes the conversation that was released last, or opens one. The caller holds the mutex.
func (p *Plugin) idleOrNew() (*Conversation, error) {
	if last := len(p.idle) - 1; last >= 0 {
		conversation := p.idle[last]
		p.idle = p.idle[:last]
		return conversation, nil
	}

	// The stream serves later callers too, so it cannot end with this one's context.
	lifetime, hangUp := context.WithCancel(context.Background())
	stream, err := p.process.service.Converse(lifetime)
	if err != nil {
		hangUp()
		return nil, p.process.explainBreak(err)
	}
	return &Conversation{plugin: p, process: p.process, stream: p.process.shelf.Beside(stream), hangUp: hangUp}, nil
}

// Call sends one request in a conversation of its own.
func (p *Plugin) Call(ctx context.Context, request *wire.Packet, answer Answerer) (*wire.Packet, error) {
	conversation, err := p.Converse(ctx)
	if err != nil {
		return nil, err
	}
	defer conversation.Release()

	return conversation.Call(ctx, request, answer)
}
