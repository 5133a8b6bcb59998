package host

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Pool keeps one process for each plugin, folder and environment in use.
type Pool struct {
	mutex   sync.Mutex
	plugins map[string]*Plugin
}

// Plugin returns a handle whose process starts on first use, in dir and with the extra variables env.
func (p *Pool) Plugin(executable *Executable, dir string, env []string) *Plugin {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	key := strings.Join(append([]string{executable.Kind, executable.Name, dir}, env...), "\x00")
	if p.plugins == nil {
		p.plugins = map[string]*Plugin{}
	}
	if p.plugins[key] == nil {
		p.plugins[key] = &Plugin{Executable: executable, dir: dir, env: env}
	}
	return p.plugins[key]
}

// Close stops every process and waits for them.
func (p *Pool) Close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	var stopping sync.WaitGroup
	for _, plugin := range p.plugins {
		stopping.Go(plugin.Stop)
	}
	stopping.Wait()
}

// Plugin is a plugin process that is started again when it has died.
type Plugin struct {
	*Executable
	dir string
	env []string

	mutex       sync.Mutex
	process     *process
	idle        []*Conversation
	starts      int
	inUse       int // conversations
	description atomic.Pointer[Description]
}

// Description is what a plugin says of itself.
type Description struct {
	*protocol.Description
	Options *jsonschema.Schema
}

// Stop ends the plugin's process, if it has one.
func (p *Plugin) Stop() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.process != nil {
		p.process.stop(true)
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
		p.process.stop(true)
	}
}

// Converse returns a conversation for the caller's sole use, until it is released.
func (p *Plugin) Converse(ctx context.Context) (*Conversation, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	if p.process == nil || !p.process.alive() {
		if p.process != nil {
			p.process.stop(false)
		}
		if err := p.checkFile(p.starts > 0); err != nil {
			return nil, err
		}
		p.starts++
		started, err := start(ctx, p.Executable, p.dir, p.env)
		if err != nil {
			return nil, err
		}
		p.process, p.idle = started, nil
	}
	if last := len(p.idle) - 1; last >= 0 {
		c := p.idle[last]
		p.idle, p.inUse = p.idle[:last], p.inUse+1
		return c, nil
	}
	lifetime, hangUp := context.WithCancel(context.Background())
	stream, err := p.process.service.Converse(lifetime)
	if err != nil {
		hangUp()
		return nil, p.process.explainBreak(err)
	}
	p.inUse++
	return &Conversation{plugin: p, process: p.process, stream: stream, hangUp: hangUp}, nil
}

// Call sends one request in a conversation of its own.
func (p *Plugin) Call(ctx context.Context, request *wire.Packet, answer Answerer) (*wire.Packet, error) {
	c, err := p.Converse(ctx)
	if err != nil {
		return nil, err
	}
	defer c.Release()
	return c.Call(ctx, request, answer)
}

// Describe asks the plugin what it is, once.
func (p *Plugin) Describe(ctx context.Context) (*Description, error) {
	if known := p.description.Load(); known != nil {
		return known, nil
	}
	request := wire.NewPacket()
	request.Body = &protocol.Message_Describe{Describe: &protocol.Describe{}}
	reply, err := p.Call(ctx, request, nil)
	if err != nil {
		return nil, err
	}
	d := &Description{Description: reply.GetDescription(), Options: &jsonschema.Schema{}}
	if d.Description == nil {
		return nil, ErrWrongReply
	}
	if d.GetKind() != p.Kind {
		return nil, fmt.Errorf("%s says that it is a %s; rename it to %s", p.Path, d.GetKind(), FileName(d.GetKind(), p.Name))
	}
	if err := json.Unmarshal([]byte(d.GetOptionsSchema()), d.Options); err != nil {
		return nil, fmt.Errorf("the plugin's options are no JSON Schema: %w", err)
	}
	for _, example := range d.GetExamples() {
		if !json.Valid([]byte(example)) {
			return nil, fmt.Errorf("the plugin's example %q is not JSON", example)
		}
	}
	p.description.Store(d)
	return d, nil
}

// ErrWrongReply reports a reply of another type than the request calls for.
var ErrWrongReply = errors.New("the plugin sent the wrong kind of reply")

// Described reports whether Describe would answer without starting a process.
func (p *Plugin) Described() bool { return p.description.Load() != nil }
