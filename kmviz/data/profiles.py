"""What each cluster is like, in the table's own units, and a sentence on what sets it apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmviz.data.scaling import Scaling
from kmviz.engine.arrays import Floats, Ints
from kmviz.wording import apart, capitalized, counted, listing, percent

#: A mean stands out if it is this many standard deviations from the mean of all rows.
NOTABLE = 0.3
_MOST_TRAITS = 3
LONGEST_NAME = 40
#: Pixels side by side, and one above the other, correlate by more than this in a picture.
_PIXEL_CORRELATION = 0.15

_REGIONS = (
    ("at the top left", "at the top", "at the top right"),
    ("on the left", "in the middle", "on the right"),
    ("at the bottom left", "at the bottom", "at the bottom right"),
)


@dataclass(frozen=True, eq=False)
class Profiles:
    columns: Sequence[str]
    #: (k,) rows in each cluster, and (k, d) their weighted means.
    sizes: Ints
    means: Floats
    #: The means and standard deviations of all rows.
    overall: Scaling
    #: The pixels along a side, if the rows are square pictures.
    side: int = 0
    #: (k,) each cluster's total weight, if the rows have weights.
    weights: Floats | None = None

    @cached_property
    def scores(self) -> Floats:
        """(k, d) standard deviations above the overall mean. 0 for an empty cluster."""
        return np.where(self.sizes[:, None] > 0, self.overall.apply(self.means), 0.0)

    @property
    def _amounts(self) -> Ints | Floats:
        return self.sizes if self.weights is None else self.weights

    def share(self, cluster: int) -> str:
        """As in "40 rows · 27%", or with weights "40 rows · 61% by weight"."""
        share = percent(self._amounts[cluster], self._amounts.sum())
        text = f"{counted(self.sizes[cluster], 'row')} · {share}"
        return text if self.weights is None else f"{text} by weight"

    def distinctive(self, most: int) -> list[int]:
        """The columns in which the clusters differ most, in the table's order."""
        order = np.argsort(-(self._amounts @ np.square(self.scores)), kind="stable")
        return sorted(order[:most].tolist())

    def sentence(self, cluster: int) -> str:
        if not self.sizes[cluster]:
            return "It has no rows."
        scores = self.scores[cluster]
        order = np.argsort(-np.abs(scores), kind="stable")[:_MOST_TRAITS]
        notable = [column for column in order if abs(scores[column]) >= NOTABLE]
        if not notable:
            return "Close to the overall mean in every column."
        if self.side:
            return self._about_picture(cluster)
        traits = [self._trait(cluster, column, not at) for at, column in enumerate(notable)]
        return capitalized(listing(traits)) + "."

    def _trait(self, cluster: int, column: int, first: bool) -> str:
        score, scores = self.scores[cluster, column], self.scores[:, column]
        extreme = len(scores) > 2 and score in (scores.min(), scores.max())
        word = ("high" if score > 0 else "low") + ("est" if extreme else "")
        own, usual = apart(self.means[cluster, column], self.overall.means[column], 3)
        return f"{word} {self.columns[column]} ({own} against {usual}{' overall' if first else ''})"

    def _about_picture(self, cluster: int) -> str:
        excess = (self.means[cluster] - self.overall.means).reshape(self.side, self.side)
        thirds = [
            [third.mean() for third in np.array_split(band, 3, axis=1)]
            for band in np.array_split(excess, 3)
        ]
        regions, levels = np.ravel(_REGIONS), np.ravel(thirds)
        parts = [f"stronger {regions[levels.argmax()]}"] if levels.max() > 0 else []
        parts += [f"weaker {regions[levels.argmin()]}"] if levels.min() < 0 else []
        return f"Against the mean picture: {listing(parts) or 'no region stands out'}."


def picture_side(points: Floats) -> int:
    """The pixels along a side if each row is a square picture, and otherwise 0.

    In pictures a pixel goes with the one below it, though that is a whole line further in the row.
    In a series, columns that far apart go together less than those half as far apart.
    """
    side = round(points.shape[1] ** 0.5)
    if side < 5 or side * side != points.shape[1] or len(points) < 3:
        return 0
    sample = points[:: 1 + len(points) // 300]
    offsets = sample - sample.mean(axis=0)
    offsets -= offsets.mean(axis=1, keepdims=True)
    offsets /= np.abs(offsets).max() or 1.0
    total = np.square(offsets).sum() or 1.0
    beside, between, below = (
        (offsets[:, lag:] * offsets[:, :-lag]).sum() / total for lag in (1, side // 2, side)
    )
    return side if min(beside, below, below - between) > _PIXEL_CORRELATION else 0


def as_pixels(centers: Floats, low: float, high: float) -> np.ndarray:
    """Values from `low` to `high` as bytes."""
    return np.rint(255 * ((centers - low) / (high - low or 1.0)).clip(0, 1)).astype(np.uint8)


def clean_names(names: Sequence[object], k: int) -> tuple[str, ...]:
    """At most k cluster names as plain lines of text, without the empty ones at the end."""
    texts = ("".join(c if c.isprintable() else " " for c in str(name)[:200]) for name in names[:k])
    cleaned = [" ".join(text.split())[:LONGEST_NAME] for text in texts]
    while cleaned and not cleaned[-1]:
        cleaned.pop()
    return tuple(cleaned)


def name_of(names: Sequence[str], cluster: int) -> str:
    return names[cluster] if cluster < len(names) else ""
