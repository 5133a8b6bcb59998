"""What an allocation rule sees: the cost of any coalition."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Optional

import numpy as np
import numpy.typing as npt

from . import plugin_pb2 as pb
from .wire import Array, Conversation, Packet

BLOCK = 1 << 20  # the most coalitions that the protocol allows in one range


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
            size = 1 << len(self.players)
            blocks = [pb.Range(start=start, count=min(size, BLOCK)) for start in range(0, size, BLOCK)]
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
            raise ValueError("a game made from a table answers only table() and costs()")

        request.message.ask.CopyFrom(pb.Ask(game=self._index, query=query))
        self._conversation.send(request)
        return self._conversation.receive()
