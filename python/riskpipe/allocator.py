"""An allocation rule from one function."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

import numpy.typing as npt

from . import options, plugin_pb2 as pb, server
from .game import Game
from .tree import Node
from .wire import Conversation, Packet

__all__ = ["Game", "Undefined", "serve_allocator"]

Rule = Callable[..., npt.ArrayLike]
Need = Literal["table", "gradient", "covariances", "groups", "scenarios", "desks"]


class Undefined(Exception):
    """The rule has no answer on this game. The run goes on, and ends with exit code 3."""


def serve_allocator(
    allocate: Rule,
    *,
    name: str,
    version: str = "",
    claims: Sequence[str] = (),
    needs: Sequence[Need] = (),
    examples: server.Examples = (),
) -> None:
    """Serve allocate(game, **options), which returns each player's capital.

    examples are sets of options for "pipeline plugin check".
    """
    description = server.describe("allocator", allocate, name, version, examples)
    traits = pb.Traits(
        claims=claims,
        needs_table="table" in needs,
        needs_gradient="gradient" in needs,
        needs_covariances="covariances" in needs,
        needs_groups="groups" in needs,
        needs_scenarios="scenarios" in needs,
        needs_desks="desks" in needs,
    )

    server.serve(description, lambda _step: traits, partial(allocate_games, allocate))


def allocate_games(allocate: Rule, conversation: Conversation, request: Packet, reply: Packet) -> None:
    """Fill the reply to an Allocate request."""
    asked = request.message.allocate
    reply.message.allocations.SetInParent()  # so that the reply has its type even without a game
    allocations = reply.message.allocations.allocations

    # Each game gets players, groups and options of its own, since a rule may change them.
    for index, given in enumerate(asked.games):
        game = Game(
            players=list(asked.players),
            total=given.total,
            standalone=request.array(given.standalone),
            scale=given.scale,
            groups={group.name: list(group.players) for group in asked.groups},
            tree=[Node(node.name, node.parent or None, list(node.players)) for node in asked.tree or asked.groups],
            seed=given.seed,
            _table=request.array(given.table),
            _losses=[request.array(reference) for reference in given.losses],
            _probabilities=request.array(given.probabilities),
            _conversation=conversation,
            _index=index,
        )

        try:
            capital = allocate(game, **options.parse(asked.step.options))
        except Undefined as reason:
            allocations.add(undefined=str(reason) or "the rule gives no reason")
        else:
            allocations.add(capital=reply.add(capital))
