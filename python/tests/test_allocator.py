import unittest

from riskpipe import Array, Game, Undefined, plugin_pb2 as pb
from riskpipe.allocator import Rule, allocate_games
from riskpipe.wire import Packet

from .runner import Runner, answer, packet

TWO_GAMES = pb.Allocate(
    step=pb.Step(options='{"factor": 2}'),
    players=["a", "b"],
    groups=[pb.Group(name="both", players=[0, 1])],
    games=[pb.Game(total=10, standalone=1, scale=14, seed=5, table=3), pb.Game(total=3, standalone=2, scale=4, seed=6)],
)


def outcomes(rule: Rule, runner: Runner) -> list[tuple[list[float], str]]:
    """The capital and the reason of each allocation."""
    request = packet(pb.Message(allocate=TWO_GAMES), [9, 5], [1, 3], [0, 9, 5, 10])
    reply = Packet()
    allocate_games(rule, runner.conversation, request, reply)

    return [(reply.array(each.capital).tolist(), each.undefined) for each in reply.message.allocations.allocations]


class AllocatorTest(unittest.TestCase):
    def test_the_rule_sees_each_game_and_the_options(self) -> None:
        seen = []

        def rule(game: Game, *, factor: float) -> Array:
            seen.append((game.players, game.groups, game.total, game.scale, game.seed))
            return factor * game.standalone

        self.assertEqual(outcomes(rule, Runner()), [([18, 10], ""), ([2, 6], "")])
        self.assertEqual(seen, [(["a", "b"], {"both": [0, 1]}, 10, 14, 5), (["a", "b"], {"both": [0, 1]}, 3, 4, 6)])

    def test_games_that_share_scenarios_each_get_a_copy(self) -> None:
        def rule(game: Game) -> Array:
            losses, probabilities = game.scenarios()
            losses *= probabilities
            probabilities *= 0
            means: Array = losses.sum(axis=1)
            return means

        games = [pb.Game(losses=[1, 2], probabilities=3)] * 2
        request = packet(pb.Message(allocate=pb.Allocate(games=games)), [4, 0], [-2, 10], [0.75, 0.25])
        reply = Packet()
        allocate_games(rule, Runner().conversation, request, reply)

        self.assertEqual([array.tolist() for array in reply.arrays], [[3, 1], [3, 1]])
        with self.assertRaisesRegex(ValueError, "no scenarios"):
            Game.from_table(["a"], [0, 1]).scenarios()

    def test_only_a_game_without_its_table_asks(self) -> None:
        def rule(game: Game, *, factor: float) -> Array:
            return game.costs([[1], [0]])

        runner = Runner(answer(3, 1))

        self.assertEqual(outcomes(rule, runner), [([5, 9], ""), ([3, 1], "")])
        self.assertEqual([frame.message.ask.game for frame in runner.sent], [1])

    def test_an_undefined_game_has_a_reason_and_does_not_stop_the_next(self) -> None:
        for given, reported in (("too large", "too large"), ("", "the rule gives no reason")):
            def rule(game: Game, *, factor: float) -> Array:
                if game.total == 10:
                    raise Undefined(given)
                return game.standalone

            with self.subTest(given=given):
                self.assertEqual(outcomes(rule, Runner()), [([], reported), ([1, 3], "")])
