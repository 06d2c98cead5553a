"""The step methods by name, and the choice that `auto` makes among them."""

from kmviz.engine.dataset import Dataset
from kmviz.engine.steps.aggregated import AggregatedLkm, AggregatedLloyd
from kmviz.engine.steps.approximate import Approximate
from kmviz.engine.steps.blacklist import Blacklist
from kmviz.engine.steps.filter import Filter
from kmviz.engine.steps.hamerly import Hamerly
from kmviz.engine.steps.kd_centers import KdCenters
from kmviz.engine.steps.lkm import Lkm
from kmviz.engine.steps.lloyd import Lloyd
from kmviz.engine.steps.medians import Medians
from kmviz.engine.steps.ownership import Ownership
from kmviz.engine.steps.step import Step
from kmviz.engine.steps.yinyang import Yinyang

METHODS: dict[str, type[Step]] = {
    "lloyd": Lloyd,
    "kd-centers": KdCenters,
    "ownership": Ownership,
    "blacklist": Blacklist,
    "filter": Filter,
    "hamerly": Hamerly,
    "yinyang": Yinyang,
    "approximate": Approximate,
    "lkm": Lkm,
    "a-km": AggregatedLloyd,
    "a-lkm": AggregatedLkm,
    "k-medians": Medians,
}

#: The methods that move one item at a time, after a plain assignment.
LOCAL_SEARCHES = ("lkm", "a-lkm")


def resolve(algorithm: str, data: Dataset, k: int) -> type[Step]:
    """The method with this name. `auto` is the fastest exact one for the data's shape."""
    if algorithm != "auto":
        return METHODS[algorithm]
    # The limits are heuristic. In more columns, a box rules out too few centers.
    if data.d <= 5:
        return Filter
    # With few centers, measuring them all is as quick as keeping track of which need it.
    return Yinyang if k >= 32 and (k - 16) * data.d >= 3072 and data.n >= 5000 else Hamerly
