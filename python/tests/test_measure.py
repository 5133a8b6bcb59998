import unittest

import numpy as np

from riskpipe import Array, BadInput, plugin_pb2 as pb
from riskpipe.measure import Risk, confidence_of, evaluate
from riskpipe.wire import Packet

from .runner import Runner, packet

ARRAYS = ([4, 0], [-2, 10], [0.75, 0.25], [2, 0.5])  # two players' losses, probabilities, and a point
BOOK = pb.Book(losses=[1, 2])
TABLE = pb.Query(range=pb.Range(count=4))


def mean(losses: Array, probabilities: Array, *, fee: float = 0) -> float:
    return float(probabilities @ losses) + fee


class MeasureTest(unittest.TestCase):
    def setUp(self) -> None:
        self.runner = Runner()

    def reply(self, risk: Risk, asked: pb.Evaluate) -> Packet:
        reply = Packet()
        evaluate(risk, self.runner.conversation, packet(pb.Message(evaluate=asked), *ARRAYS), reply)
        return reply

    def values(self, risk: Risk, asked: pb.Evaluate) -> list[list[float]]:
        reply = self.reply(risk, asked)
        return [reply.array(answer.values).tolist() for answer in reply.message.answers.answers]

    def test_scenarios_are_equally_likely_unless_the_book_says_otherwise(self) -> None:
        weighted = pb.Book(losses=[1, 2], probabilities=3)

        self.assertEqual(self.values(mean, pb.Evaluate(book=weighted, queries=[TABLE])), [[0, 3, 1, 4]])
        self.assertEqual(self.values(mean, pb.Evaluate(book=BOOK, queries=[TABLE])), [[0, 2, 4, 6]])

    def test_options_reach_the_function_and_the_empty_coalition_does_not(self) -> None:
        asked = pb.Evaluate(step=pb.Step(options='{"fee": 100}'), book=BOOK, queries=[TABLE])

        self.assertEqual(self.values(mean, asked), [[0, 102, 104, 106]])

    def test_a_conversation_keeps_its_book(self) -> None:
        first = self.reply(mean, pb.Evaluate(book=BOOK))

        self.assertTrue(first.message.HasField("answers"))
        self.assertEqual(self.values(mean, pb.Evaluate(queries=[TABLE])), [[0, 2, 4, 6]])

    def test_the_function_may_overwrite_its_arrays(self) -> None:
        def overwriting(losses: Array, probabilities: Array) -> float:
            value = mean(losses, probabilities)
            losses.fill(99)
            probabilities.fill(99)
            return value

        self.assertEqual(self.values(overwriting, pb.Evaluate(book=BOOK, queries=[TABLE, TABLE])), [[0, 2, 4, 6]] * 2)

    def test_points_have_gradients_only_if_asked(self) -> None:
        queries = [pb.Query(points=pb.Points(weights=[4], gradients=asked)) for asked in (False, True)]

        reply = self.reply(mean, pb.Evaluate(book=BOOK, queries=queries))

        plain, sloped = reply.message.answers.answers
        self.assertEqual(reply.array(plain.values).tolist(), [6])
        self.assertEqual(len(plain.gradients), 0)
        np.testing.assert_allclose(reply.array(sloped.gradients[0]), [2, 4], rtol=1e-8)

    def test_a_cancelled_call_stops(self) -> None:
        self.runner.active = False

        with self.assertRaises(InterruptedError):
            self.reply(mean, pb.Evaluate(book=BOOK, queries=[TABLE]))


def worst(losses: Array, probabilities: Array, *, level: float = 0.9) -> float:
    return float(losses.max())


class ConfidenceTest(unittest.TestCase):
    def test_it_is_a_number_or_an_option_or_its_default(self) -> None:
        self.assertEqual(confidence_of(worst, 0.99, pb.Step(options='{"level": 0.8}')), 0.99)
        self.assertEqual(confidence_of(worst, "level", pb.Step(options='{"level": 0.8}')), 0.8)
        self.assertEqual(confidence_of(worst, "level", pb.Step()), 0.9)

    def test_a_percentage_is_the_users_fault_and_an_unknown_option_the_authors(self) -> None:
        with self.assertRaisesRegex(BadInput, "such as 0.95, not 95"):
            confidence_of(worst, "level", pb.Step(options='{"level": 95}'))
        with self.assertRaisesRegex(TypeError, "no option confidence"):
            confidence_of(worst, "confidence", pb.Step())
