"""The base of `filter` and `hamerly`, whose threads stay awake between iterations."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.dataset import Dataset
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.event_log import OFF
from kmviz.engine.machine.polling import PollingThreads, Worker
from kmviz.engine.options import Options
from kmviz.engine.steps.step import Step, Tally


class Shards(NamedTuple):
    """Every shard's `Tally`. Shard i has the points from `edges[i]` up to `edges[i + 1]`."""

    labels: Labels
    changes: Floats
    counts: Floats
    log: Floats
    edges: Ints


class PollingStep(Step):
    """A step whose threads take shard after shard inside the kernel: see `machine.polling`."""

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        self._threads = PollingThreads(len(self._counts))
        self._centers = np.empty((options.k, data.d))

    @abstractmethod
    def work(self, centers: Floats, shards: Shards, worker: Worker) -> None:
        """Call a kernel that assigns `tally_at(shards, worker)` for each `next_task(worker)`."""

    def assign(self, centers: Floats, tally: Tally) -> None:
        edges = np.array([tally.start, tally.stop])
        one = Shards(tally.labels, tally.changes[None], tally.counts[None], tally.log, edges)
        self.work(centers, one, Worker.leader(1))

    def assign_all(self, centers: Floats) -> None:
        self._centers[:] = centers
        shards = Shards(self._labels, self._changes, self._counts, OFF, self._edges)
        self._threads.run_round(lambda worker: self.work(self._centers, shards, worker))

    def release_threads(self) -> None:
        self._threads.release()


@inlined
def tally_at(shards: Shards, worker: Worker) -> Tally:
    i = worker.task[0]
    start, stop = shards.edges[i], shards.edges[i + 1]
    return Tally(shards.labels, shards.changes[i], shards.counts[i], shards.log, start, stop)
