package sdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/orphan"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

var errUnsupported = errors.New("the plugin does not know this request; rebuild it with a newer SDK")

// Serve answers the runner until it is done with the plugin. Call it from main, before
// anything is printed: the first line on standard output is the handshake.
func Serve(p Plugin) {
	if os.Getenv(protocol.CookieKey) != protocol.CookieValue {
		fmt.Fprintf(os.Stderr, "This is the riskpipe %[1]s %[2]q, which the runner starts. Try:\n"+
			"  pipeline plugin describe %[1]s %[2]s --plugin-dir FOLDER\n", p.kind, p.info.Name)
		os.Exit(2)
	}

	shelf, err := wire.InheritedShelf()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}

	orphan.ExitWithParent()
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         goplugin.PluginSet{wire.PluginKey: &server{plugin: p, shelf: shelf}},
		Logger:          hclog.NewNullLogger(),
		GRPCServer:      newGRPCServer,
	})
}

func newGRPCServer(options []grpc.ServerOption) *grpc.Server {
	options = append(options,
		grpc.ForceServerCodecV2(wire.Codec{}),
		grpc.MaxRecvMsgSize(wire.MaxMessage),
		grpc.InitialWindowSize(wire.Window),
		grpc.InitialConnWindowSize(wire.Window),
		grpc.ReadBufferSize(wire.Buffer),
		grpc.WriteBufferSize(wire.Buffer),
	)
	return grpc.NewServer(options...)
}

// server is the plugin's half of go-plugin's Plugin interface, and the gRPC service that it registers.
type server struct {
	goplugin.NetRPCUnsupportedPlugin
	protocol.UnimplementedPluginServer
	plugin Plugin
	shelf  *wire.Shelf // nil but in a built-in
}

func (s *server) GRPCServer(_ *goplugin.GRPCBroker, registry *grpc.Server) error {
	protocol.RegisterPluginServer(registry, s)
	return nil
}

func (*server) GRPCClient(context.Context, *goplugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, errors.New("a plugin is no client")
}

// Converse answers the requests of one stream, in order, until the runner hangs up.
func (s *server) Converse(stream protocol.Plugin_ConverseServer) error {
	c := &conversation{plugin: s.plugin, stream: s.shelf.Beside(stream)}
	ctx := parallel.WithProgress(stream.Context(), c.reportProgress)

	for {
		request, err := wire.Receive(c.stream)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		c.postponeProgress()

		reply := wire.NewPacket()
		if err := s.answer(ctx, c, request, reply); err != nil {
			reply = wire.NewPacket() // without the arrays of half an answer
			reply.Body = &protocol.Message_Failure{Failure: encodeFailure(err)}
		}
		if err := c.send(reply); err != nil {
			return err
		}
	}
}

// answer fills in the reply to a request. A panic in the plugin fails that request, and not the process.
func (s *server) answer(ctx context.Context, c *conversation, request, reply *wire.Packet) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panicked: %v", cause)
		}
	}()

	if request.GetDescribe() != nil {
		return s.describe(reply)
	}

	step := stepOf(request)
	if step == nil {
		return errUnsupported
	}
	configured, err := s.plugin.configure(step)
	if err != nil {
		return err
	}

	if request.GetConfigure() != nil {
		traits := configured.traits()
		traits.Files = s.plugin.files(step)
		reply.Body = &protocol.Message_Traits{Traits: traits}
		return nil
	}
	return configured.handle(ctx, c, request, reply)
}

func (s *server) describe(reply *wire.Packet) error {
	schema, err := s.plugin.schema()
	if err != nil {
		return err
	}

	info := s.plugin.info
	reply.Body = &protocol.Message_Description{Description: &protocol.Description{
		Kind:          s.plugin.kind,
		Name:          info.Name,
		Version:       info.Version,
		Summary:       info.Summary,
		Doc:           info.Doc,
		OptionsSchema: schema,
		Examples:      info.Examples,
	}}
	return nil
}

// stepOf returns the step that a request is for, or nil if it is of an unknown kind.
func stepOf(request *wire.Packet) *protocol.Step {
	// The getters return nil for all kinds but the request's own, and so does GetStep of nil.
	return cmp.Or(
		request.GetConfigure().GetStep(),
		request.GetRead().GetStep(),
		request.GetEvaluate().GetStep(),
		request.GetAllocate().GetStep(),
		request.GetReduce().GetStep(),
		request.GetWrite().GetStep(),
		request.GetListDates().GetStep(),
	)
}

// validText keeps a message that quotes a damaged file from being refused by protobuf.
func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }
