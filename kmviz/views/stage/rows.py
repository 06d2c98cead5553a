"""What the points are to the person who brought them: their names, and their own units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from kmviz.data.scaling import STANDARDIZED, Scaling
from kmviz.engine.arrays import Floats, Ints
from kmviz.views.stage.payloads import Hover
from kmviz.wording import listing, number

LONGEST_NAME = 40
#: The columns that a hover shows, and the most values that are sent for it.
_HOVER_COLUMNS, _HOVER_VALUES = 6, 120_000


@dataclass(frozen=True, eq=False)
class Naming:
    columns: Sequence[str]
    #: (n,) a name for each point; "" where it has none.
    names: Sequence[str] | NDArray[Any] | None = None
    #: What standardized the points, if anything did.
    scaling: Scaling | None = None

    def name(self, row: int) -> str:
        name = "" if self.names is None else " ".join(str(self.names[row]).split())
        return name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…"

    def called(self, row: int, noun: str = "point") -> str:
        """Its name, or else such as "point 12"."""
        return self.name(row) or f"{noun} {row}"

    @property
    def own_columns(self) -> list[str]:
        return [name.removesuffix(STANDARDIZED) if self.scaling else name for name in self.columns]

    def own_units(self, points: Floats) -> Floats:
        return self.scaling.restore(points) if self.scaling else points

    def coordinates(self, point: Floats, digits: int) -> str:
        """Such as "age = 34 and income = 51,200"."""
        named = zip(self.own_columns, self.own_units(point), strict=True)
        return listing((f"{name} = {number(value, digits)}" for name, value in named), 8)

    def for_hover(self, rows: Ints, points: Floats, plain: bool) -> Hover:
        """The names and values in these rows' tooltips. With `plain`, the axes are columns."""
        told: Hover = {}
        if self.names is not None:
            told["names"] = [self.name(row) for row in rows]
        count = min(len(self.columns), _HOVER_COLUMNS, _HOVER_VALUES // len(rows))
        if (self.scaling or not plain) and count:
            told["own"] = {
                "columns": self.own_columns[:count],
                "values": self.own_units(points)[:, :count],
                "more": len(self.columns) - count,
            }
        return told
