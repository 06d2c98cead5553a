"""What the clusters of any labeling of a table are: their profiles, and their classes."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from kmviz.data.agreement import Agreement
from kmviz.data.cells import Cells, Grouping, TableCells
from kmviz.data.profiles import Profiles, as_pixels, picture_side
from kmviz.data.scaling import Scaling
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.machine.lazy import cached_property
from kmviz.views.stage.rows import Naming
from kmviz.wording import capitalized, number, percent, score

if TYPE_CHECKING:
    from kmviz.experiments.silhouettes import Silhouettes

#: A table of means has about this many cells at most.
_MOST_CELLS = 2_600
#: Rarer classes are counted together.
MOST_CLASSES = 16
_CHUNK_VALUES = 200_000
_WEIGHTS_NOTE = "Shares and means count each row by its weight, such as the pixels of a color."


class Description:
    """`data` holds the points as they were clustered, and `cells` their original columns."""

    def __init__(self, data: Dataset, table: Table, scaling: Scaling | None, cells: Cells) -> None:
        self.data, self.cells = data, cells
        self.naming = Naming(table.columns, table.names, scaling)
        #: The column of known classes, if there is one.
        self.known = None if table.labels is None else table.label_column
        self._table = table
        self._groupings: dict[str, Grouping] = {}

    @cached_property
    def overall(self) -> Scaling:
        """The clustered rows' means and standard deviations, in the table's own units."""
        found, scaling = Scaling.of_all(self.data.points, self.data.weights), self.naming.scaling
        if scaling is None:
            return found
        # Rows may have been erased or added since the scaling was measured.
        return Scaling(scaling.restore(found.means), found.deviations * scaling.deviations)

    @property
    def groupings(self) -> list[str]:
        return self.cells.groupings

    @cached_property
    def silhouettes(self) -> "Silhouettes":
        from kmviz.experiments.silhouettes import Silhouettes

        return Silhouettes(self.data, keep=True)

    @property
    def nbytes(self) -> int:
        held = sum(codes.nbytes for _, codes in list(self._groupings.values()))
        distances = 4 * len(self.silhouettes.weights) ** 2 if "silhouettes" in vars(self) else 0
        return held + distances + getattr(self.cells, "nbytes", 0)

    @cached_property
    def _sample(self) -> Floats:
        points = self.data.points
        return self.naming.own_units(points[:: 1 + len(points) // 2_000])

    @cached_property
    def side(self) -> int:
        return picture_side(self._sample)

    def pictures(self, centers: Floats) -> Any:
        """(k, side × side) bytes, or None if the rows are no pictures."""
        if not self.side:
            return None
        return as_pixels(self.naming.own_units(centers), self._sample.min(), self._sample.max())

    def means(self, labels: Labels, k: int) -> Floats:
        """The (k, d) means, in the clustered units. A cluster without weight gets the first row."""
        from scipy.sparse import csc_array

        points, given = self.data.all_points, self.data.all_weights
        # A row that was set aside as an outlier is in no cluster.
        weights = (labels >= 0) * (1.0 if given is None else given)
        members = csc_array((weights, labels.clip(0), np.arange(len(labels) + 1)), (k, len(labels)))
        totals = np.bincount(labels.clip(0), weights, k)[:, None]
        return np.where(totals > 0, members @ points / np.where(totals > 0, totals, 1), points[0])

    def profiles(self, labels: Labels, means: Floats) -> Profiles:
        data, bins = self.data, len(means) + 1
        # Shifted by one, because an outlier has the label −1.
        shifted = 1 + (labels if data.rows is None else labels[data.rows])
        sizes = np.bincount(shifted, minlength=bins)[1:]
        weights = (
            np.bincount(shifted, data.weights, bins)[1:].astype(float) if data.weighted else None
        )
        own = self.naming.own_units(means)
        return Profiles(self.naming.own_columns, sizes, own, self.overall, self.side, weights)

    def ranked(self, labels: Labels, cluster: int, mean: Floats) -> tuple[Ints, Floats]:
        """A cluster's rows from the nearest its mean to the farthest, and their distances."""
        rows, points = np.flatnonzero(labels == cluster), self.data.all_points
        parts = np.array_split(rows, 1 + len(rows) * len(mean) // _CHUNK_VALUES)
        distances = np.concatenate([np.linalg.norm(points[part] - mean, axis=1) for part in parts])
        order = np.argsort(distances, kind="stable")
        return rows[order], distances[order]

    def summary(self, profiles: Profiles, labels: Labels) -> dict[str, Any]:
        """Sizes, sentences and means, as they are shown."""
        k, d = profiles.means.shape
        shown = profiles.distinctive(max(8, _MOST_CELLS // k))
        sentences = [profiles.sentence(cluster) for cluster in range(k)]
        if self.known is not None:
            sentences = list(map(str.__add__, sentences, self._majorities(self.known, labels, k)))
        notes = [_WEIGHTS_NOTE] if self.data.weighted else []
        if len(shown) < d:
            notes.append(f"Of {d:,} columns, these {len(shown)} set the clusters apart most.")
        return {
            "sizes": profiles.sizes.tolist(),
            "shares": [profiles.share(cluster) for cluster in range(k)],
            "sentences": sentences,
            "columns": [_column(profiles, column) for column in shown],
            "caption": " ".join(notes),
        }

    def _grouping(self, column: str) -> Grouping:
        if column not in self._groupings:
            cells = TableCells(self._table) if column == self.known else self.cells
            self._groupings[column] = cells.grouping(column)
        return self._groupings[column]

    def _pairs(self, column: str, labels: Labels, k: int) -> tuple[list[str], Any, Any, Any]:
        """The classes, and each pair of class and cluster that occurs, with its count."""
        values, codes = self._grouping(column)
        pairs = (codes.astype(np.int64) * k + labels)[(codes >= 0) & (labels >= 0)]
        counts = np.bincount(pairs) if len(values) * k < 4 * len(labels) else None
        if counts is None:
            pairs, counts = np.unique(pairs, return_counts=True)
        else:
            pairs, counts = np.flatnonzero(counts), counts[counts > 0]
        return values, pairs // k, pairs % k, counts

    def _majorities(self, column: str, labels: Labels, k: int) -> list[str]:
        """For each cluster, a sentence on the known class that most of it has, if one does."""
        values, classes, clusters, counts = self._pairs(column, labels, k)
        shares = counts / np.bincount(clusters, counts, k)[clusters]
        sentences = [""] * k
        for at in np.flatnonzero(shares > 0.5):
            share = "All" if shares[at] == 1 else capitalized(percent(shares[at]))
            sentences[clusters[at]] = (
                f" {share} of its rows have {column} {values[classes[at]][:40]}."
            )
        return sentences

    def against(self, column: str, labels: Labels, k: int) -> dict[str, Any]:
        """How many rows of each cluster have each value of a column."""
        values, classes, clusters, counts = self._pairs(column, labels, k)
        if not len(counts):
            return {"classes": [], "counts": [[]] * k, "text": f"No row has a value in {column}."}
        totals = np.bincount(classes, counts, len(values))
        common = np.argsort(-totals, kind="stable")[: min(MOST_CLASSES, np.count_nonzero(totals))]
        kept = sorted(common.tolist(), key=lambda code: _natural(values[code]))
        places = np.full(len(values), len(kept))
        places[kept] = range(len(kept))
        table = np.zeros((k, len(kept) + 1), np.int64)
        np.add.at(table, (clusters, places[classes]), counts)
        names = [values[code][:40] for code in kept]
        if others := np.count_nonzero(totals) - len(kept):
            names.append(f"{others:,} others")
        return {
            "classes": names,
            "counts": table[:, : len(names)].tolist(),
            "text": _agreement_text(column, classes.tolist(), clusters.tolist(), counts.tolist()),
        }


def _column(profiles: Profiles, column: int) -> dict[str, Any]:
    """A column's means as text, with digits enough to tell the least from the greatest."""
    means, usual = profiles.means[:, column], profiles.overall.means[column]
    spread = profiles.overall.deviations[column]
    digits = int(np.clip(3 + np.log10(max(abs(usual) / spread, 1)), 3, 15))
    # What rounding leaves of a mean of 0 would be shown as 1.2e-17.
    texts = [number(mean if abs(mean) > 1e-9 * spread else 0, digits) for mean in [*means, usual]]
    return {
        "name": profiles.columns[column],
        "overall": texts.pop(),
        "means": [text if size else "" for text, size in zip(texts, profiles.sizes, strict=True)],
        "scores": profiles.scores[:, column].round(2).tolist(),
    }


def _agreement_text(
    column: str, classes: Sequence[int], clusters: Sequence[int], counts: Sequence[int]
) -> str:
    if max(counts) == 1 and len(set(classes)) == len(classes):
        return f"Every row has its own {column}, so it makes no groups."
    agreement = Agreement()
    agreement.counts = Counter(dict(zip(zip(classes, clusters, strict=True), counts, strict=True)))
    return (
        f"{capitalized(percent(agreement.purity))} of the rows have their cluster's commonest"
        f" {column} (purity). The adjusted Rand index is {score(agreement.adjusted_rand)}: 1 is the"
        " same grouping, and 0 is chance."
    )


def _natural(text: str) -> tuple[int, str]:
    """A sort key that puts 2 before 10."""
    return len(text) if text.isdecimal() else 0, text.casefold()
