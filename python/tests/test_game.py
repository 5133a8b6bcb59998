import unittest

import numpy as np

from riskpipe import BadInput, Desk, Game, Node, plugin_pb2 as pb

from .runner import Runner, answer, packet, receive


def asking(runner: Runner, players: int) -> Game:
    """A game that came without its table."""
    names = [f"p{player}" for player in range(players)]
    return Game(names, 1, np.ones(players), 1, _conversation=runner.conversation)


class GameTest(unittest.TestCase):
    def test_a_game_from_a_table(self) -> None:
        game = Game.from_table(["a", "b", "c"], [0, 1, 2, 2.5, -9, 4, 5, 6])

        self.assertEqual((game.total, game.scale, game.standalone.tolist()), (6, 9, [1, 2, -9]))
        self.assertEqual(game.costs([[], [2, 0], [1]]).tolist(), [0, 4, 2])
        with self.assertRaisesRegex(ValueError, "answers only table"):
            game.covariances()

    def test_the_table_is_asked_for_once(self) -> None:
        runner = Runner(answer(0, 9, 5, 10))
        game = asking(runner, 2)

        self.assertEqual([game.table().tolist(), game.table().tolist()], [[0, 9, 5, 10]] * 2)
        self.assertEqual(game.costs([[1]]).tolist(), [5])
        self.assertEqual(runner.queries(), [pb.Query(range=pb.Range(count=4))])

    def test_a_large_table_comes_in_blocks(self) -> None:
        runner = Runner(answer(1), answer(2))

        self.assertEqual(asking(runner, 21).table().tolist(), [1, 2])
        blocks = [(query.range.start, query.range.count) for query in runner.queries()]
        self.assertEqual(blocks, [(0, 2 ** 20), (2 ** 20, 2 ** 20)])

    def test_coalitions_are_sent_as_bit_sets(self) -> None:
        runner = Runner(answer(7, 0))

        self.assertEqual(asking(runner, 9).costs([[8, 0, 2], []]).tolist(), [7, 0])
        self.assertEqual(runner.queries()[0].coalitions.members, bytes([5, 1, 0, 0]))

    def test_a_table_over_unions(self) -> None:
        game = Game.from_table(["a", "b", "c"], [0, 1, 2, 2.5, -9, 4, 5, 6])
        self.assertEqual(game.union_table([[1], [2, 0]]).tolist(), [0, 2, 4, 6])

        runner = Runner(answer(0, 2, 4, 6))
        self.assertEqual(asking(runner, 90).union_table([[1], [80, 0]]).tolist(), [0, 2, 4, 6])
        unions = [pb.Union(players=[1]), pb.Union(players=[80, 0])]
        self.assertEqual(runner.queries()[0].union_range, pb.UnionRange(unions=unions, range=pb.Range(count=4)))

        with self.assertRaisesRegex(BadInput, "29 unions"):
            asking(runner, 90).union_table([[player] for player in range(29)])

    def test_the_desks_of_an_uneven_tree(self) -> None:
        game = asking(Runner(), 6)
        game.tree = [
            Node("firm", None, [0, 1, 2, 3, 4, 5]),
            Node("markets", "firm", [0, 1, 2, 4]),
            Node("rates", "markets", [0, 2]),
            Node("fx", "markets", [1, 4]),
            Node("alone", "firm", [5]),
        ]

        self.assertEqual(game.desks(), [
            Desk([[0, 1, 2, 4], [5], [3]], []),
            Desk([[0], [2]], [[[1, 4]], [[5], [3]]]),
            Desk([[1], [4]], [[[0, 2]], [[5], [3]]]),
        ])

    def test_shares_come_back_by_desk(self) -> None:
        runner = Runner(answer(1, 2, 3))
        shares = asking(runner, 4).shares([Desk([[0], [1]], [[[2, 3]]]), Desk([[2]])])

        self.assertEqual([each.tolist() for each in shares], [[1, 2], [3]])
        self.assertEqual([list(desk.levels) for desk in runner.queries()[0].desks.desks], [[2, 1], [1]])

    def test_prefixes_have_a_row_for_each_order(self) -> None:
        runner = Runner(answer(5, 10, 9, 10))

        self.assertEqual(asking(runner, 2).prefixes([[1, 0], [0, 1]]).tolist(), [[5, 10], [9, 10]])
        self.assertEqual(list(runner.queries()[0].prefixes.orders), [1, 0, 0, 1])

    def test_covariances(self) -> None:
        runner = Runner(answer(3, -1))

        self.assertEqual(asking(runner, 2).covariances().tolist(), [3, -1])
        self.assertTrue(runner.queries()[0].HasField("covariances"))

    def test_the_gradient_is_asked_for_at_the_weights(self) -> None:
        answers = pb.Answers(answers=[pb.Answer(values=1, gradients=[2])])
        runner = Runner(packet(pb.Message(answers=answers), [10], [6, 8]))

        self.assertEqual(asking(runner, 2).gradient([1, 0.5]).tolist(), [6, 8])

        request = receive(runner.sent)
        points = request.message.ask.query.points
        self.assertTrue(points.gradients)
        self.assertEqual(request.array(points.weights[0]).tolist(), [1, 0.5])
