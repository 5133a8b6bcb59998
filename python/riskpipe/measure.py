"""A risk measure from one function."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, Optional, Union

import numpy as np

from . import options, plugin_pb2 as pb, server
from .coalitions import sums
from .gradient import Cost, gradient
from .wire import Array, BadInput, Conversation, Packet

Risk = Callable[..., float]
Tail = Literal["quantile", "tail-mean"]


def serve_measure(
    risk: Risk,
    *,
    name: str,
    version: str = "",
    claims: Sequence[str] = (),
    examples: server.Examples = (),
    tail: Optional[Tail] = None,
    confidence: Union[float, str] = "confidence",
) -> None:
    """Serve risk(losses, probabilities, **options), which may overwrite its arrays.

    examples are sets of options for "pipeline plugin check". tail says that the measure is a quantile or a tail
    mean, so that a backtest tests it. Its confidence is a number, or the name of the option that holds it.
    """
    description = server.describe("measure", risk, name, version, examples)
    traits = pb.Traits(book="scenarios", claims=claims)

    def configure(step: pb.Step) -> pb.Traits:
        chosen = pb.Traits(tail=tail, confidence=confidence_of(risk, confidence, step)) if tail else pb.Traits()
        chosen.MergeFrom(traits)
        return chosen

    server.serve(description, configure, partial(evaluate, risk))


def confidence_of(risk: Risk, confidence: Union[float, str], step: pb.Step) -> float:
    """The level of a measure's tail with a step's options."""
    if not isinstance(confidence, str):
        return confidence

    parameter = inspect.signature(risk).parameters.get(confidence)
    if parameter is None:
        raise TypeError(f"the measure has no option {confidence}; give serve_measure the confidence of its tail")

    level = options.parse(step.options).get(confidence, parameter.default)
    if not isinstance(level, float) or not 0 < level < 1:
        rule = f"{confidence} is a probability strictly between 0 and 1, such as 0.95"
        raise BadInput(f"{rule}, not {level}", option=confidence)
    return level


def evaluate(risk: Risk, conversation: Conversation, request: Packet, reply: Packet) -> None:
    """Fill the reply to an Evaluate request."""
    asked = request.message.evaluate
    if asked.HasField("book"):
        keep_book(conversation, request, asked.book)

    chosen = options.parse(asked.step.options)

    def cost(losses: Array) -> float:
        conversation.check_active()
        return float(risk(losses.copy(), conversation.probabilities.copy(), **chosen))

    reply.message.answers.SetInParent()  # so that the reply has its type even without a query
    for query in asked.queries:
        answer = reply.message.answers.answers.add()
        if query.HasField("points"):
            answer_points(cost, conversation.losses, request, query.points, reply, answer)
        else:
            totals = sums(conversation.losses, query)
            answer.values = reply.add([cost(total) if len(total) else 0.0 for total in totals])


def keep_book(conversation: Conversation, request: Packet, book: pb.Book) -> None:
    conversation.losses = np.array([request.array(reference) for reference in book.losses])

    scenarios = conversation.losses.shape[1]
    given = request.array(book.probabilities)
    conversation.probabilities = given if len(given) else np.full(scenarios, 1 / scenarios)


def answer_points(
    cost: Cost, losses: Array, request: Packet, query: pb.Points, reply: Packet, answer: pb.Answer,
) -> None:
    points = [request.array(reference) for reference in query.weights]
    answer.values = reply.add([cost(weights @ losses) for weights in points])

    if query.gradients:
        for weights in points:
            slopes = gradient(cost, losses, weights, answer)
            answer.gradients.append(reply.add(slopes))
