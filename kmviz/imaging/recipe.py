"""The settings for making a palette, such as k, the color space and locked colors, validated."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.engine.methods import METHODS
from kmviz.engine.options import one_of, whole_number
from kmviz.engine.results import Iteration
from kmviz.engine.seeding import STARTS
from kmviz.imaging.palette_files import MAX_COLORS, as_colors
from kmviz.imaging.spaces import SPACES
from kmviz.imaging.splitting import split_and_merge

SPLIT_MERGE = "split-merge"
IMAGE_STARTS = (SPLIT_MERGE, *STARTS)
ALGORITHMS = ("auto", *METHODS)

#: A run ends once an iteration gains less than this share of the cost: under a thousandth of a dB.
TOLERANCE = 1e-4
MAX_ITERATIONS = 200


def share_done(iteration: Iteration) -> float:
    """A guess for a progress bar: most runs take a few dozen iterations."""
    return iteration.number / (iteration.number + 15)


def no_colors() -> Pixels:
    return np.empty((0, 4), np.uint8)


@dataclass(frozen=True, slots=True)
class Search:
    """How the engine looks for centers, in every kind of image work."""

    algorithm: str = "auto"
    init: str = SPLIT_MERGE
    seed: int = 0
    refine: bool = False
    #: Go on until nothing moves. The picture hardly gains, but only then does the bound close in.
    converge: bool = False

    def __post_init__(self) -> None:
        one_of("algorithm", self.algorithm, ALGORITHMS)
        one_of("init", self.init, IMAGE_STARTS)

    def options(
        self, points: Floats, weights: Floats, k: int, given: Floats | None = None
    ) -> dict[str, Any]:
        """Keywords for `fit` or `trace`. The start begins with the `given` centers, if any."""
        init: str | Floats = self.init
        if self.init == SPLIT_MERGE or (given is not None and len(given)):
            init = split_and_merge(points, weights, k, given)
        return {
            "algorithm": self.algorithm,
            "init": init,
            "seed": self.seed,
            "refine": self.refine,
            "tol": 0.0 if self.converge else TOLERANCE,
            "max_iter": MAX_ITERATIONS,
        }


@dataclass(frozen=True, slots=True, eq=False)
class Recipe:
    #: Entries in all, the locked ones and one for clear pixels included. None adds no color to
    #: the locked ones: they are applied as they are.
    k: int | None
    space: str = "srgb"
    search: Search = Search()
    #: (m, 4) colors that are in the palette whatever the image, and colors to start from.
    locked: Pixels = field(default_factory=no_colors)
    start: Pixels = field(default_factory=no_colors)

    def __post_init__(self) -> None:
        one_of("space", self.space, SPACES)
        if self.k is None:
            if not len(self.locked):
                raise InputError("Give k, the number of colors, or a palette to apply.")
            return
        whole_number("k", self.k, 1, MAX_COLORS)
        given = len(self.given())
        if given > self.k:
            raise InputError(
                f"{given} colors are locked or given to start from, but k is {self.k}. "
                "Raise k or give fewer."
            )

    def given(self) -> Pixels:
        """The locked colors and then the starting ones, each once."""
        return as_colors(np.concatenate([self.locked, self.start]))
