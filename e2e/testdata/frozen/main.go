// Command frozen is a plugin as compiled against the first release, of the kind that its file name
// gives. It uses its own copy of the protocol and nothing else of riskpipe. Never change either:
// if a test of it fails, released plugins would fail too.
package main

import (
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"

	pb "github.com/riskpipe/riskpipe/e2e/testdata/frozen/v1"
)

var kind = strings.Split(filepath.Base(os.Args[0]), "-")[1]

type conversation struct {
	grpc.ServerStream
	in, out [][]float64
	losses  [][]float64
}

func (c *conversation) add(values ...float64) uint32 {
	c.out = append(c.out, values)
	return uint32(len(c.out))
}

func (c *conversation) send(message *pb.Message) {
	frame := &pb.Frame{Message: message}
	for _, array := range c.out {
		frame.ArrayLengths = append(frame.ArrayLengths, uint64(len(array)))
		frame.Data, _ = binary.Append(frame.Data, binary.LittleEndian, array)
	}
	c.out = nil
	_ = c.SendMsg(frame)
}

func (c *conversation) receive() *pb.Message {
	var frame pb.Frame
	if c.RecvMsg(&frame) != nil {
		return nil
	}
	c.in = [][]float64{nil}
	for _, length := range frame.ArrayLengths {
		array := make([]float64, length)
		n, _ := binary.Decode(frame.Data, binary.LittleEndian, array)
		c.in, frame.Data = append(c.in, array), frame.Data[n:]
	}
	return frame.Message
}

func (c *conversation) worstLoss(coalition uint64) float64 {
	worst := math.Inf(-1)
	for s := range c.losses[0] {
		sum := 0.0
		for i, losses := range c.losses {
			sum += float64(coalition>>i&1) * losses[s]
		}
		worst = max(worst, sum)
	}
	return worst
}

func (c *conversation) answer(request *pb.Message) *pb.Message {
	switch body := request.Body.(type) {
	case *pb.Message_Describe:
		return &pb.Message{Body: &pb.Message_Description{Description: &pb.Description{Kind: kind, Name: "frozen", OptionsSchema: `{"type": "object"}`}}}
	case *pb.Message_Configure:
		return &pb.Message{Body: &pb.Message_Traits{Traits: &pb.Traits{Yields: "pnl", Book: "scenarios"}}}
	case *pb.Message_Read:
		return &pb.Message{Body: &pb.Message_Table{Table: &pb.Table{Kind: "pnl", Columns: []*pb.Column{{Name: "a", Values: c.add(-4, 1)}, {Name: "b", Values: c.add(1, -2)}}}}}
	case *pb.Message_Evaluate:
		if book := body.Evaluate.Book; book != nil {
			c.losses = nil
			for _, reference := range book.Losses {
				c.losses = append(c.losses, c.in[reference])
			}
		}
		var costs []float64
		block := body.Evaluate.Queries[0].GetRange()
		for k := range block.Count {
			costs = append(costs, c.worstLoss(block.Start+k))
		}
		return &pb.Message{Body: &pb.Message_Answers{Answers: &pb.Answers{Answers: []*pb.Answer{{Values: c.add(costs...)}}}}}
	case *pb.Message_Allocate:
		// Each player pays what it adds to those before it.
		allocations := &pb.Allocations{}
		var capitals [][]float64
		for game := range body.Allocate.Games {
			c.send(&pb.Message{Body: &pb.Message_Ask{Ask: &pb.Ask{Game: uint32(game), Query: &pb.Query{Query: &pb.Query_Prefixes{Prefixes: &pb.Prefixes{Orders: []uint32{0, 1}}}}}}})
			reference := c.receive().GetAnswers().Answers[0].Values
			capitals = append(capitals, []float64{c.in[reference][0], c.in[reference][1] - c.in[reference][0]})
		}
		for _, capital := range capitals {
			allocations.Allocations = append(allocations.Allocations, &pb.Allocation{Capital: c.add(capital...)})
		}
		return &pb.Message{Body: &pb.Message_Allocations{Allocations: allocations}}
	case *pb.Message_Write:
		_ = os.WriteFile("frozen.json", []byte(body.Write.Run), 0o600)
		return &pb.Message{Body: &pb.Message_Written{Written: &pb.Written{}}}
	}
	return &pb.Message{Body: &pb.Message_Failure{Failure: &pb.Failure{Message: "unknown request"}}}
}

type server struct{ plugin.NetRPCUnsupportedPlugin }

func (server) GRPCClient(context.Context, *plugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, nil
}

func (server) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	s.RegisterService(&grpc.ServiceDesc{ServiceName: "riskpipe.v1.Plugin", Streams: []grpc.StreamDesc{{
		StreamName: "Converse", ClientStreams: true, ServerStreams: true,
		Handler: func(_ any, stream grpc.ServerStream) error {
			c := &conversation{ServerStream: stream}
			for request := c.receive(); request != nil; request = c.receive() {
				c.send(c.answer(request))
			}
			return nil
		},
	}}}, nil)
	return nil
}

func main() {
	if slices.Contains(os.Args, "--descriptor") {
		descriptor, _ := proto.Marshal(protodesc.ToFileDescriptorProto(pb.File_plugin_proto))
		_, _ = os.Stdout.Write(descriptor)
		return
	}
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: plugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "RISKPIPE_PLUGIN", MagicCookieValue: "capital-allocation"},
		Plugins:         plugin.PluginSet{"riskpipe": server{}}, GRPCServer: plugin.DefaultGRPCServer,
	})
}
