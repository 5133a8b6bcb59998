"""The firm's tree, and the desks whose tables a rule on it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Optional

Union = Sequence[int]  # players that count as one


@dataclass
class Node:
    """A group at any depth. In a list of nodes, names are unique and a parent stands before its children."""

    name: str
    parent: Optional[str]  # None for the firm
    players: list[int]  # at any depth


@dataclass
class Desk:
    """Unions that arrive in random order, after some of the siblings of the nodes above them.

    From each level of siblings, independently, those come first that would precede one more union in a random order.
    No player is in two of a desk's unions.
    """

    members: Sequence[Union]
    siblings: Sequence[Sequence[Union]] = ()


def desks_under(
    tree: Sequence[Node], name: Optional[str], players: Sequence[int], above: Sequence[Sequence[Union]],
) -> Iterator[Desk]:
    """A desk for each node, from the one named down, that has a player or a group of one among its children."""
    groups = [node for node in tree if node.parent == name and node.players]
    grouped = {player for group in groups for player in group.players}
    members = [group.players for group in groups] + [[player] for player in players if player not in grouped]

    if any(len(member) == 1 for member in members):
        yield Desk(members, above)

    for place, group in enumerate(groups):
        if len(group.players) > 1:
            others = members[:place] + members[place + 1:]
            yield from desks_under(tree, group.name, group.players, [others, *above] if others else above)
