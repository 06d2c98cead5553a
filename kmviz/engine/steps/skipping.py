"""The base of `hamerly` and `yinyang`, which skip the points that cannot have changed cluster.

A skipped point's distance is unknown, so they count only the change in cost, and add that to the
last cost. Once rounding could matter, the cost is measured afresh.
"""

from kmviz.engine.arrays import Floats
from kmviz.engine.dataset import Dataset
from kmviz.engine.machine.event_log import OFF
from kmviz.engine.options import Options
from kmviz.engine.steps.step import TRUSTED_SHARE, Outcome, Step


class SkippingStep(Step):
    remembers = True

    def __init__(self, data: Dataset, options: Options) -> None:
        super().__init__(data, options)
        self.last: Outcome | None = None
        self._measured_cost = 0.0

    def assigned_cost(self, centers: Floats, tallied: float) -> float:
        if self.last is None:
            self._measured_cost = tallied
            return tallied
        cost = self.last.cost + tallied
        if centers is not self.last.centers or cost < TRUSTED_SHARE * self._measured_cost:
            cost = self._measured_cost = self.cost(centers)
        return cost

    def iterate(self, centers: Floats, log: Floats = OFF) -> Outcome:
        self.last = super().iterate(centers, log)
        if self.last.cost < TRUSTED_SHARE * self._measured_cost:
            self._measured_cost = self.cost(self.last.centers)
            self.last = self.last._replace(cost=self._measured_cost)
        return self.last
