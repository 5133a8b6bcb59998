package wire

import (
	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
)

const (
	floatBytes = 8
	chunkBytes = 1 << 20 // the most data in one frame
)

// The fields of Frame that are written without the generated code.
const (
	dataField         = 3
	shelvedBytesField = 14
	shelfSlotField    = 15
)

// Codec writes and reads ordinary protobuf, but moves a frame's data straight between
// gRPC's buffers and the arrays, where the generated code would copy it three more times.
type Codec struct{}

// Name makes the codec pass for the usual one.
func (Codec) Name() string { return grpcproto.Name }

// Marshal implements encoding.CodecV2.
func (Codec) Marshal(message any) (mem.BufferSlice, error) {
	if frame, ok := message.(mem.BufferSlice); ok {
		return frame, nil // Send has encoded it
	}
	return encoding.GetCodecV2(grpcproto.Name).Marshal(message)
}

// Unmarshal implements encoding.CodecV2.
func (Codec) Unmarshal(data mem.BufferSlice, message any) error {
	a, ok := message.(*assembler)
	if !ok {
		return encoding.GetCodecV2(grpcproto.Name).Unmarshal(data, message)
	}

	a.err = a.take(data) // gRPC would turn an error into a broken stream
	return nil
}
