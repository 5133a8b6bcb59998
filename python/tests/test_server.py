"""Real plugin processes, spoken to over gRPC."""

import os
import subprocess
import sys
import tempfile
import unittest

import grpc
import numpy as np

from riskpipe import plugin_pb2 as pb
from riskpipe.wire import Conversation, Packet

from .runner import answer, frames_of, packet

COMMAND = [sys.executable, "-m", "tests.plugins"]
PACKAGE_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
PATIENCE = 60  # seconds, after which a test fails where it would hang


def evaluation(options: str = "") -> Packet:
    table = pb.Query(range=pb.Range(count=2))
    asked = pb.Evaluate(step=pb.Step(options=options), book=pb.Book(losses=[1]), queries=[table])
    return packet(pb.Message(evaluate=asked), [3, 8])


class ServerTest(unittest.TestCase):
    def environment(self) -> dict[str, str]:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.socket = os.path.join(folder.name, "socket")

        return {**os.environ, "RISKPIPE_PLUGIN": "capital-allocation", "PLUGIN_UNIX_SOCKET_DIR": folder.name}

    def start(self, *command: str) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(
            command, cwd=PACKAGE_FOLDER, env=self.environment(), stdout=pipe, stderr=pipe, text=True,
        )
        self.addCleanup(self.process.communicate, timeout=PATIENCE)
        self.addCleanup(self.process.kill)

        assert self.process.stdout
        self.assertEqual(self.process.stdout.readline(), f"1|1|unix|{self.socket}|grpc\n")

        self.channel = grpc.insecure_channel("unix:" + self.socket, options=[("grpc.enable_http_proxy", 0)])
        self.addCleanup(self.channel.close)

    def converse(self, *packets: Packet) -> list[Packet]:
        """Send the packets on one stream, and return as many from the plugin."""
        method = self.channel.stream_stream(
            "/riskpipe.v1.Plugin/Converse", pb.Frame.SerializeToString, pb.Frame.FromString,
        )
        frames = list(method(iter(frames_of(*packets)), timeout=PATIENCE))

        conversation = Conversation(iter(frames), lambda _frame: None, lambda: True)
        return [conversation.receive() for _ in packets]

    def test_a_measure_describes_itself(self) -> None:
        self.start(*COMMAND, "measure")

        described, configured = self.converse(
            packet(pb.Message(describe=pb.Describe())), packet(pb.Message(configure=pb.Configure())),
        )

        description = described.message.description
        self.assertEqual((description.kind, description.name, description.version), ("measure", "worst", "1.2"))
        self.assertEqual((description.summary, list(description.examples)), ("The worst loss.", ['{"fault": ""}']))
        self.assertEqual(
            configured.message.traits,
            pb.Traits(book="scenarios", claims=["monotone"], tail="quantile", confidence=0.999),
        )

    def test_a_failure_says_whose_fault_it_is_and_the_conversation_goes_on(self) -> None:
        self.start(*COMMAND, "measure")

        refused, crashed, answered = self.converse(
            evaluation('{"fault": "input"}'), evaluation('{"fault": "bug"}'), evaluation(),
        )

        self.assertEqual(refused.message.failure, pb.Failure(message="choose another", bad_input=True, option="fault"))
        self.assertRegex(crashed.message.failure.message, r"^KeyError: 'desk' \(plugins\.py:\d+\)$")
        self.assertFalse(crashed.message.failure.bad_input)
        self.assertEqual(answered.arrays[0].tolist(), [0, 8])

    def test_an_allocator_asks_on_the_stream_that_called_it(self) -> None:
        self.start(*COMMAND, "allocator")
        large = packet(pb.Message(configure=pb.Configure(step=pb.Step(id="x" * (5 << 20)))), np.ones(300_000))
        allocate = packet(pb.Message(allocate=pb.Allocate(players=["a", "b"], games=[pb.Game()])))

        configured, asked, allocated = self.converse(large, allocate, answer(6, 4))

        self.assertEqual(
            configured.message.traits, pb.Traits(needs_covariances=True, needs_groups=True, needs_scenarios=True),
        )
        self.assertTrue(asked.message.ask.query.HasField("covariances"))
        self.assertEqual(allocated.arrays[0].tolist(), [6, 4])

    def test_it_is_healthy_prints_to_standard_error_and_shuts_down(self) -> None:
        self.start(*COMMAND, "measure")
        self.converse(evaluation())

        health = self.channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=PATIENCE)
        with self.assertRaises(grpc.RpcError):  # it exits without a reply
            self.channel.unary_unary("/plugin.GRPCController/Shutdown")(b"", timeout=PATIENCE)
        output, errors = self.process.communicate(timeout=PATIENCE)

        self.assertEqual(health, bytes([1 << 3, 1]))  # field 1 is 1, SERVING
        self.assertEqual((self.process.returncode, output), (0, ""))
        self.assertIn("computing", errors)

    def test_it_ends_with_its_parent(self) -> None:
        self.start("sh", "-c", '"$@" & wait', "parent", *COMMAND, "measure")

        self.process.kill()

        # The pipes stay open for as long as the plugin lives.
        output, _ = self.process.communicate(timeout=PATIENCE)
        self.assertEqual(output, "")

    def test_started_by_hand_it_says_what_it_is(self) -> None:
        done = subprocess.run(
            [*COMMAND, "measure"], cwd=PACKAGE_FOLDER, capture_output=True, text=True, timeout=PATIENCE,
        )

        self.assertEqual(done.returncode, 1)
        self.assertIn("pipeline plugin describe measure worst", done.stderr)
