"""The experiments of the four papers, at sizes that end within a minute."""

from kmviz.experiments.papers import filtering, local_search, lower_bound
from kmviz.experiments.papers.experiment import Experiment

EXPERIMENTS: dict[str, Experiment] = {
    "spread": filtering.SPREAD,
    "size": filtering.SIZE,
    "dimension": filtering.DIMENSION,
    "images": filtering.IMAGES,
    "lkm": local_search.LKM,
    "a-lkm": local_search.AGGREGATED,
    "pruning-dimension": lower_bound.DIMENSION,
    "pruning-k": lower_bound.CLUSTERS,
    "pruning-restarts": lower_bound.RESTARTS,
}
