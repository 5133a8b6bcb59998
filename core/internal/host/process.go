package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/scratch"
	"github.com/riskpipe/riskpipe/internal/wire"
)

const (
	startTimeout = 20 * time.Second
	// A Unix socket's path holds about 100 bytes.
	longestSocketParent = 50
)

// process is one running plugin.
type process struct {
	command *exec.Cmd
	client  *goplugin.Client
	service protocol.PluginClient
	shelf   *wire.Shelf // nil but for a built-in
	output  *outputTail
	stopped chan struct{}
	once    sync.Once
}

// clientSide is the runner's half of go-plugin's Plugin interface.
type clientSide struct {
	goplugin.NetRPCUnsupportedPlugin
}

func (clientSide) GRPCServer(*goplugin.GRPCBroker, *grpc.Server) error {
	return errors.New("the runner is no plugin")
}

func (clientSide) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, connection *grpc.ClientConn) (any, error) {
	return protocol.NewPluginClient(connection), nil
}

// start runs a plugin in dir, with the extra variables env, and connects to it.
func start(ctx context.Context, executable *Executable, dir string, env []string) (*process, error) {
	socketDir, removeSocketDir, err := makeSocketDir()
	if err != nil {
		return nil, err
	}
	// Once connected the socket needs no name, so a runner that is killed later leaves none behind.
	defer removeSocketDir()

	// The context's only job is to kill a plugin that is still starting.
	starting, abort := context.WithCancel(context.Background())
	stopWatching := context.AfterFunc(ctx, abort)
	defer stopWatching()

	socketVariable := goplugin.EnvUnixSocketDir + "=" + socketDir
	environment := slices.Concat(inheritedEnvironment(), env, []string{socketVariable})
	p := newProcess(newCommand(starting, executable, dir, environment))
	if executable.BuiltIn {
		shelf, started := wire.OfferShelf(p.command)
		defer started()
		p.shelf = shelf
	}

	connected := make(chan error)
	go p.parent(ctx, connected)
	if err := <-connected; err != nil {
		p.stop(atOnce)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		return nil, p.explainStart(err)
	}
	return p, nil
}

func makeSocketDir() (dir string, remove func(), err error) {
	parent := os.TempDir()
	isUsable := len(parent) <= longestSocketParent && strings.HasPrefix(parent, "/")
	if !isUsable && runtime.GOOS != "windows" {
		parent = "/tmp"
	}

	dir, remove, err = scratch.Make(parent)
	if err != nil {
		err = fmt.Errorf("making a folder for the plugin's socket: %w; set TMPDIR to a writable folder", err)
	}
	return dir, remove, err
}

func newCommand(ctx context.Context, executable *Executable, dir string, environment []string) *exec.Cmd {
	command := exec.CommandContext(ctx, executable.Path)
	if executable.BuiltIn {
		command.Args = append(command.Args, builtInFlag, executable.Kind, executable.Name)
	}

	command.Dir = dir
	command.Env = environment
	command.SysProcAttr = isolation()
	command.Cancel = func() error { return killGroup(command.Process) }
	return command
}

// newProcess returns a process that starts when it is first connected to.
func newProcess(command *exec.Cmd) *process {
	output := &outputTail{}
	client := goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          goplugin.PluginSet{wire.PluginKey: clientSide{}},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		Cmd:              command,
		SkipHostEnv:      true,
		StartTimeout:     startTimeout,
		Logger:           hclog.NewNullLogger(),
		Stderr:           output,
		SyncStderr:       output,
		SyncStdout:       output,
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithIdleTimeout(0), // the socket loses its name, so there is no dialling again
			grpc.WithNoProxy(),
			grpc.WithInitialWindowSize(wire.Window),
			grpc.WithInitialConnWindowSize(wire.Window),
			grpc.WithReadBufferSize(wire.Buffer),
			grpc.WithWriteBufferSize(wire.Buffer),
			grpc.WithDefaultCallOptions(grpc.ForceCodecV2(wire.Codec{})),
		},
	})

	return &process{command: command, client: client, output: output, stopped: make(chan struct{})}
}

// parent starts the process, says how connecting went, and then keeps its thread until the
// process is stopped: Linux sends the parent-death signal when the starting thread ends.
func (p *process) parent(ctx context.Context, connected chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	restore := relaxTimers()
	err := p.connect(ctx)
	restore()

	connected <- err
	<-p.stopped
}

func (p *process) connect(ctx context.Context) error {
	connection, err := p.client.Client()
	if err != nil {
		return err
	}

	service, err := connection.Dispense(wire.PluginKey)
	if err != nil {
		return err
	}
	p.service = service.(protocol.PluginClient)

	// Opening a stream waits for the connection, which must stand before the socket's name goes.
	probe, cancel := context.WithCancel(ctx)
	defer cancel()
	_, err = p.service.Converse(probe)
	return err
}

// How long a plugin that is stopped has to exit by itself before it is killed.
const (
	atOnce time.Duration = 0
	gently               = time.Second
	// A killed process writes no coverage counters. go-plugin itself waits no longer than this.
	whileCovering = 2 * time.Second
)

// stop ends the process and all that it started, and waits for it.
func (p *process) stop(grace time.Duration) {
	if coverageDir() != "" {
		grace = whileCovering
	}

	p.once.Do(func() {
		defer close(p.stopped)

		running := p.command.Process
		if running == nil {
			return // it never started
		}
		killAll := func() { _ = killGroup(running) } // the group may be gone already

		// go-plugin waits for the output pipes, which a child of the plugin may hold open.
		timer := time.AfterFunc(grace, killAll)
		defer timer.Stop()

		p.client.Kill()
		killAll()
	})
}

func (p *process) alive() bool {
	select {
	case <-p.stopped:
		return false
	default:
		return !p.client.Exited()
	}
}
