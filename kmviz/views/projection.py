"""From the data's columns to the two or three axes of a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from kmviz.engine.arrays import Floats
from kmviz.wording import percent

#: Principal components are found from about this many of the data's values.
_SAMPLED_VALUES = 2_000_000


class Extent(TypedDict):
    """The corners of what a picture shows at first."""

    lower: list[float]
    upper: list[float]


@dataclass(frozen=True, eq=False)
class Projection:
    """The picture's coordinates are (x − origin) · basis."""

    axes: tuple[str, ...]
    #: (d,) and (d, 2 or 3). The basis has orthonormal columns; a picture of one column has a zero.
    origin: Floats
    basis: Floats
    #: The columns shown, or None for principal components.
    columns: tuple[int, ...] | None
    #: One column is drawn along a strip that reaches this far above and below its line.
    strip: float = 0.0

    @classmethod
    def of(cls, points: Floats, names: Sequence[str]) -> "Projection":
        """The columns themselves if there are at most two, or else two principal components."""
        if points.shape[1] > 2:
            return cls.principal(points)
        return cls.onto_columns(points, names, range(points.shape[1]))

    @classmethod
    def onto_columns(
        cls, points: Floats, names: Sequence[str], chosen: Sequence[int]
    ) -> "Projection":
        d, shown = points.shape[1], tuple(chosen)
        basis = np.zeros((d, max(2, len(shown))))
        basis[shown, range(len(shown))] = 1
        strip = 0.06 * (float(np.ptp(points[:, shown[0]])) or 1.0) if len(shown) == 1 else 0.0
        return cls(tuple(names[column] for column in shown), np.zeros(d), basis, shown, strip)

    @classmethod
    def principal(cls, points: Floats, count: int = 2) -> "Projection":
        sample = points[:: 1 + points.size // _SAMPLED_VALUES]
        origin = sample.mean(axis=0)
        offsets = sample - origin
        offsets /= np.abs(offsets).max() or 1.0
        variances, directions = np.linalg.eigh(offsets.T @ offsets)
        variances, basis = variances.clip(0)[::-1], directions[:, ::-1][:, :count]
        # An eigenvector's sign is arbitrary. Fixing it keeps the picture the same everywhere.
        basis = basis * np.sign(basis[np.abs(basis).argmax(axis=0), range(count)])
        axes = tuple(
            f"component {axis + 1} ({percent(variances[axis], variances.sum())} of the variance)"
            for axis in range(count)
        )
        return cls(axes, origin, basis, None)

    @property
    def dims(self) -> int:
        return self.basis.shape[1]

    @property
    def whole(self) -> bool:
        """Whether distances in the picture are the distances that the clustering uses."""
        return len(self.axes) == len(self.origin)

    @property
    def exact(self) -> bool:
        """Whether cells and bisectors drawn in the picture's plane are the real ones."""
        return self.whole and self.dims == 2

    @property
    def keeps_boxes(self) -> bool:
        """Whether an axis-aligned box is still one in the picture."""
        return self.columns is not None

    @cached_property
    def _is_plain(self) -> bool:
        """Whether the picture's coordinates are the data's own."""
        return self.columns == tuple(range(len(self.origin))) and not self.strip

    def apply(self, points: ArrayLike) -> Floats:
        """(..., d) points as (..., dims) places in the picture."""
        return (np.asarray(points, np.float64) - self.origin) @ self.basis

    def place(self, point: Floats | Sequence[float]) -> list[float]:
        if self._is_plain:
            return point.tolist() if isinstance(point, np.ndarray) else list(point)
        return list(self.apply(point).tolist())

    def box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The corners of boxes in the picture, if it `keeps_boxes`."""
        if self._is_plain:
            return lower, upper
        height = np.eye(self.dims)[1] * self.strip
        return self.apply(lower) - height, self.apply(upper) + height

    def lift(self, place: ArrayLike, near: Floats) -> Floats:
        """The point closest to `near` that the picture shows at `place`."""
        return near + (np.asarray(place, np.float64) - self.apply(near)) @ self.basis.T
