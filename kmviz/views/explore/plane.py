"""The view onto the plane through three centers.

A point's squared distance to a center in the plane is that of its shadow, plus the square of its
height above the plane. The height is the same for all three, so the shadow has the same nearest
center, and the borders between the three are exact lines in any dimension.
"""

from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.replay import Recording
from kmviz.views.projection import Projection
from kmviz.wording import centers_named

#: A direction is new if this share of its length is left once the earlier ones are taken out.
_INDEPENDENT = 1e-7


class Plane(NamedTuple):
    #: Three centers, or two. The plane then leans to where the data spreads most.
    centers: tuple[int, ...]
    #: Where they stand: an index into `stations`.
    station: int = 0

    def _places(self, trace: Recording) -> Floats:
        found = stations(trace)
        return found[self.station if self.station < len(found) else 0][list(self.centers)]

    def projection(self, trace: Recording) -> Projection:
        first, *others = self._places(trace)
        spread = Projection.principal(trace.points[:: 1 + len(trace.points) // 5_000])
        basis: list[Floats] = []
        for direction in [*(other - first for other in others), *spread.basis.T]:
            direction = direction / (np.abs(direction).max() or 1.0)
            # Taking the first axis out twice leaves none of it, even from one nearly parallel.
            for axis in basis * 2:
                direction = direction - axis * (direction @ axis)
            if len(basis) < 2 and (length := np.linalg.norm(direction)) > _INDEPENDENT:
                basis.append(direction / length)
        start, end, *third = self.centers
        axes = f"from center {start} to {end}", f"toward center {third[0]}" if third else "across"
        return Projection(axes, spread.origin, np.column_stack(basis), None)

    def frames(self, trace: Recording, centers: Floats) -> list[int]:
        """Which of these (frames, k, d) positions have the chosen centers in the plane."""
        same = (centers[:, list(self.centers)] == self._places(trace)).all(axis=(1, 2))
        return list(np.flatnonzero(same).tolist())

    def caption(self, k: int, exact: bool = True) -> str:
        text = f"The plane through {centers_named(self.centers)}, which turns as they move."
        if exact:
            text += " Seen from straight above it, the borders between them are exact."
        return f"{text} The other clusters are pale." if k > len(self.centers) else text


def stations(trace: Recording) -> list[Floats]:
    """Every position of a run's centers, with its result first."""
    moves = (centers for one in trace.iterations for centers in (one.before, one.centers))
    return [trace.result.centers, *moves]


def station_of(trace: Recording, centers: Floats) -> int:
    found = (at for at, each in enumerate(stations(trace)) if np.array_equal(each, centers))
    return next(found, 0)
