"""The go-plugin handshake and the gRPC services that it expects."""

import inspect
import json
import os
import queue
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Optional

import grpc

from . import options, plugin_pb2 as pb
from .wire import BadInput, Conversation, Packet

Handler = Callable[[Conversation, Packet, Packet], None]  # fills the reply to a request
Configure = Callable[[pb.Step], pb.Traits]  # the traits with a step's options
Examples = Sequence[Mapping[str, options.Option]]

PROTOCOL_VERSION = 1
SERVING = b"\x08\x01"  # a HealthCheckResponse, written out to spare a dependency
MOST_CONVERSATIONS = 512  # each holds a thread for as long as it is open
LARGEST_MESSAGE = 1 << 30


def describe(
    kind: str, function: Callable[..., object], name: str, version: str, examples: Examples,
) -> pb.Description:
    docstring = inspect.getdoc(function) or ""

    return pb.Description(
        kind=kind,
        name=name,
        version=version,
        summary=docstring.partition("\n")[0],
        options_schema=options.options_schema(function),
        examples=[json.dumps(example) for example in examples],
    )


@dataclass
class Service:
    """A plugin's side of its conversations."""

    description: pb.Description
    traits: Configure
    handle: Handler

    def converse(self, incoming: Iterator[pb.Frame], context: grpc.ServicerContext) -> Iterator[pb.Frame]:
        # An allocator asks questions in the middle of its function, so that runs on a thread of its own.
        outgoing: queue.SimpleQueue[Optional[pb.Frame]] = queue.SimpleQueue()
        conversation = Conversation(incoming, outgoing.put, context.is_active)

        def work() -> None:
            try:
                while True:
                    request = conversation.receive()
                    conversation.send(self.answer(conversation, request))
            except (StopIteration, grpc.RpcError):
                pass  # the runner has hung up
            finally:
                outgoing.put(None)

        threading.Thread(target=work, daemon=True).start()
        yield from iter(outgoing.get, None)

    def answer(self, conversation: Conversation, request: Packet) -> Packet:
        reply = Packet()
        try:
            if request.message.HasField("describe"):
                reply.message.description.CopyFrom(self.description)
            elif request.message.HasField("configure"):
                reply.message.traits.CopyFrom(self.traits(request.message.configure.step))
            else:
                self.handle(conversation, request, reply)
        except Exception as error:
            reply = Packet()  # without the arrays of a half-made answer
            reply.message.failure.CopyFrom(failure_of(error))

        return reply


def failure_of(error: Exception) -> pb.Failure:
    if isinstance(error, BadInput):
        return pb.Failure(message=str(error), bad_input=True, option=error.option)

    raised = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(raised.filename)}:{raised.lineno}"
    return pb.Failure(message=f"{type(error).__name__}: {error} ({place})")


def serve(description: pb.Description, traits: Configure, handle: Handler) -> None:
    """Answer the runner until it shuts the plugin down or dies. This never returns."""
    if os.environ.get("RISKPIPE_PLUGIN") != "capital-allocation":
        command = f"pipeline plugin describe {description.kind} {description.name} --plugin-dir FOLDER"
        sys.exit(f"This is a riskpipe plugin. Try: {command}")

    folder = os.environ.get("PLUGIN_UNIX_SOCKET_DIR") or tempfile.mkdtemp()
    address = os.path.join(folder, "socket")
    server = grpc_server(Service(description, traits, handle))
    server.add_insecure_port("unix:" + address)
    server.start()

    runner = os.getppid()
    print(f"1|{PROTOCOL_VERSION}|unix|{address}|grpc", flush=True)
    sys.stdout = sys.stderr  # where the runner looks when something fails

    # An orphan gets another parent.
    while os.getppid() == runner:
        time.sleep(0.2)
    os._exit(1)


def grpc_server(service: Service) -> grpc.Server:
    def check_health(_request: bytes, _context: grpc.ServicerContext) -> bytes:
        return SERVING

    def shut_down(_request: bytes, _context: grpc.ServicerContext) -> bytes:
        os._exit(0)  # sys.exit would end only this thread

    converse = grpc.stream_stream_rpc_method_handler(service.converse, pb.Frame.FromString, pb.Frame.SerializeToString)
    services = {
        "riskpipe.v1.Plugin": {"Converse": converse},
        "grpc.health.v1.Health": {"Check": grpc.unary_unary_rpc_method_handler(check_health)},
        "plugin.GRPCController": {"Shutdown": grpc.unary_unary_rpc_method_handler(shut_down)},
    }

    return grpc.server(
        ThreadPoolExecutor(MOST_CONVERSATIONS),
        handlers=[grpc.method_handlers_generic_handler(name, methods) for name, methods in services.items()],
        options=[("grpc.max_receive_message_length", LARGEST_MESSAGE)],
    )
