"""The plugins that test_server starts. The argument is the kind."""

import sys

import riskpipe
from riskpipe import Array, Game


def risk(losses: Array, probabilities: Array, *, fault: str = "") -> float:
    """The worst loss.

    This line is no part of the summary.
    """
    print("computing")
    if fault == "input":
        raise riskpipe.BadInput("choose another", option="fault")
    if fault == "bug":
        raise KeyError("desk")

    return float(losses.max())


def allocate(game: Game) -> Array:
    return game.covariances()


if __name__ == "__main__":
    if sys.argv[1] == "measure":
        riskpipe.serve_measure(
            risk, name="worst", version="1.2", claims=["monotone"], examples=[{"fault": ""}],
            tail="quantile", confidence=0.999,
        )
    else:
        riskpipe.serve_allocator(allocate, name="asking", needs=["covariances", "groups", "scenarios"])
