"""What an allocation rule sees: the cost of any coalition."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Optional

import numpy as np
import numpy.typing as npt

from . import plugin_pb2 as pb
from .tree import Desk, Node, Union, desks_under
from .wire import Array, BadInput, Conversation, Packet

BLOCK = 1 << 20  # the most coalitions that the protocol allows in one range
MOST_UNIONS = 28  # whose table is 2 GiB


def blocks_of(players: int) -> list[pb.Range]:
    """The ranges of the table of so many players."""
    size = 1 << players
    return [pb.Range(start=start, count=min(size, BLOCK)) for start in range(0, size, BLOCK)]


@dataclass
class Game:
    """The cost of any coalition. Players are numbered by their place in players."""

    players: list[str]
    total: float
    standalone: Array
    scale: float  # the size that tolerances should be relative to
    groups: dict[str, list[int]] = field(default_factory=dict)
    seed: int = 1
    _table: Array = field(default_factory=lambda: np.empty(0))  # empty until it is sent or asked for
    _conversation: Optional[Conversation] = None
    _index: int = 0  # among the games of the runner's request
    _losses: Sequence[Array] = ()  # by player; empty unless the rule needs the scenarios
    _probabilities: Array = field(default_factory=lambda: np.empty(0))
    tree: list[Node] = field(default_factory=list)  # every group, at any depth; groups has the outermost

    @classmethod
    def from_table(cls, players: Sequence[str], costs: npt.ArrayLike) -> "Game":
        """A game for tests, from the cost of every coalition, where bit i of the index is player i."""
        table = np.asarray(costs, dtype=np.float64)
        singletons = 1 << np.arange(len(players))

        return cls(
            players=list(players),
            total=float(table[-1]),
            standalone=table[singletons],
            scale=float(np.abs(table).max()),
            _table=table,
        )

    def table(self) -> Array:
        """The cost of every coalition, where bit i of the index is player i. Serve with needs=["table"]."""
        if not len(self._table):
            blocks = blocks_of(len(self.players))
            self._table = np.concatenate([self._values(pb.Query(range=block)) for block in blocks])

        return self._table

    def costs(self, coalitions: Sequence[Sequence[int]]) -> Array:
        """The cost of each list of players."""
        members = np.zeros((len(coalitions), len(self.players)), dtype=bool)
        for row, players in zip(members, coalitions):
            row[list(players)] = True

        if len(self._table):
            singletons = 1 << np.arange(len(self.players))
            costs: Array = self._table[members @ singletons]
            return costs

        bit_sets = np.packbits(members, axis=1, bitorder="little").tobytes()
        return self._values(pb.Query(coalitions=pb.Coalitions(members=bit_sets)))

    def union_table(self, unions: Sequence[Union]) -> Array:
        """The cost of every coalition of some lists of players, where bit i of the index is list i.

        They share no player, and need not cover all. It works at any number of players.
        """
        if len(unions) > MOST_UNIONS:
            raise BadInput(f"the rule needs a table over {len(unions)} unions, and at most {MOST_UNIONS} are possible")

        if len(self._table):
            places = np.zeros(1, dtype=np.int64)
            for union in unions:
                places = np.concatenate([places, places | sum(1 << player for player in union)])
            costs: Array = self._table[places]
            return costs

        encoded = [pb.Union(players=union) for union in unions]
        asked = [pb.UnionRange(unions=encoded, range=block) for block in blocks_of(len(unions))]
        return np.concatenate([self._values(pb.Query(union_range=block)) for block in asked])

    def desks(self) -> list[Desk]:
        """A desk for each node, the firm included, that has a player among its children, which are its members.

        Each player is alone in one member of one desk.
        """
        return list(desks_under(self.tree, None, range(len(self.players)), []))

    def shares(self, desks: Sequence[Desk]) -> list[Array]:
        """By desk, the mean cost that each member adds when it arrives. Ask for all desks at once.

        For those of desks(), serve with needs=["desks"].
        """
        asked = pb.Desks()
        for desk in desks:
            levels = [desk.members, *desk.siblings]
            unions = [pb.Union(players=union) for level in levels for union in level]
            asked.desks.add(unions=unions, levels=[len(level) for level in levels])

        ends = np.cumsum([len(desk.members) for desk in desks], dtype=np.int64)
        return np.split(self._values(pb.Query(desks=asked)), ends)[:-1]

    def prefixes(self, orders: npt.ArrayLike) -> Array:
        """For each order of all the players, the cost of its first player, of its first two, and so on."""
        query = pb.Query(prefixes=pb.Prefixes(orders=np.ravel(orders).tolist()))
        return self._values(query).reshape(-1, len(self.players))

    def covariances(self) -> Array:
        """Each player's covariance with the firm. Serve with needs=["covariances"]."""
        return self._values(pb.Query(covariances=pb.Covariances()))

    def scenarios(self) -> tuple[Array, Array]:
        """The losses, with a row per player, and the scenarios' probabilities. Serve with needs=["scenarios"]."""
        if not self._losses:
            raise ValueError('the runner sent no scenarios: serve with needs=["scenarios"], or upgrade the runner')

        return np.array(self._losses), self._probabilities.copy()  # other games may share the arrays

    def gradient(self, weights: npt.ArrayLike) -> Array:
        """The measure's derivatives, with each player's book scaled by its weight. Serve with needs=["gradient"]."""
        request = Packet()
        points = pb.Points(weights=[request.add(weights)], gradients=True)

        reply = self._ask(request, pb.Query(points=points))
        return reply.array(reply.message.answers.answers[0].gradients[0])

    def _values(self, query: pb.Query) -> Array:
        reply = self._ask(Packet(), query)
        return reply.array(reply.message.answers.answers[0].values)

    def _ask(self, request: Packet, query: pb.Query) -> Packet:
        if self._conversation is None:
            raise ValueError("a game made from a table answers only table(), union_table() and costs()")

        request.message.ask.CopyFrom(pb.Ask(game=self._index, query=query))
        self._conversation.send(request)
        return self._conversation.receive()
