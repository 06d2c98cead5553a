"""A-KM and A-LKM (Zhang, Kleyner and Hsu 1999, section 4): moving whole subclusters.

A subcluster acts as one heavy point at its mean. Its spread about that mean is the same in any
cluster, so it decides nothing, and adding it gives the cost on the points themselves.
"""

from typing import ClassVar

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.engine.machine.event_log import OFF
from kmviz.engine.options import Options
from kmviz.engine.steps.lkm import Lkm
from kmviz.engine.steps.lloyd import Lloyd
from kmviz.engine.steps.step import Outcome, Step, Tally


class AggregatedLloyd(Step):
    name = "a-km"
    exact = False
    #: The method that runs on the subclusters.
    plain: ClassVar[type[Step]] = Lloyd

    def __init__(self, data: Dataset, options: Options) -> None:
        self.data, self.options = data, options
        found = data.subclusters(options.subclusters, options.k)
        found.check_enough(options.k - options.fixed)
        assert found.members is not None
        self._members = found.members if data.rows is None else found.members[data.rows]
        self._spreads, self._sizes = found.spreads, np.bincount(self._members)
        self._inner = self.plain(Dataset(found.centers, found.weights), options)

    def assign(self, centers: Floats, tally: Tally) -> None:
        self._inner.assign(centers, tally)

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        earlier = self._inner.labels()
        outcome = self._inner.iterate(centers, log)
        labels = self._inner.labels()
        spread = float(self._spreads[labels >= 0].sum())
        return outcome._replace(
            method=self.name if outcome.method == self.plain.name else AggregatedLloyd.name,
            assigned_cost=outcome.assigned_cost + spread,
            cost=outcome.cost + spread,
            moved=int(self._sizes[labels != earlier].sum()),
        )

    def labels(self) -> Labels:
        return self._inner.labels()[self._members]

    def final_labels(self, last: Outcome, centers: Floats) -> Labels:
        """Each point's own nearest center, as in BIRCH's last phase. It can only cost less."""
        return nearest_labels(self.data.points, centers)

    def outliers(self) -> list[int]:
        return np.flatnonzero(np.isin(self._members, self._inner.outliers())).tolist()

    def assignment(self) -> tuple[Dataset, Labels]:
        return self._inner.assignment()

    def event_rows(self) -> Ints:
        """An event about a subcluster names its first row."""
        firsts = np.unique(self._members, return_index=True)[1]
        return firsts if self.data.rows is None else self.data.rows[firsts]


class AggregatedLkm(AggregatedLloyd):
    """Like `lkm`, it opens with one plain assignment, which is named "a-km"."""

    name = "a-lkm"
    remembers = True
    plain = Lkm


AGGREGATED = (AggregatedLloyd.name, AggregatedLkm.name)
