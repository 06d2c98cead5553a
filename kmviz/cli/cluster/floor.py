"""`kmviz cluster --floor`."""

from kmviz.cli.cluster.report import COST_DIGITS
from kmviz.cli.terminal import progress_bar
from kmviz.engine.dataset import Dataset, count_distinct
from kmviz.engine.floor import cost_floor
from kmviz.engine.options import Options
from kmviz.engine.results import Result
from kmviz.experiments.quick_search import Lower, lower_at
from kmviz.views.floor.verdict import floor_text, verdict
from kmviz.wording import gap


def with_floor(
    data: Dataset, options: Options, result: Result, lower: Lower | None, search: str
) -> tuple[float, Lower | None, str]:
    """Prove a floor. Returns it, the lower cost that either search found, and the text to print."""
    # Held centers let k pass the number of distinct points.
    k = count_distinct(data.stored, options.k)
    start = (lower or result).centers if k == options.k else None
    with progress_bar("Proving") as advance:
        floor = cost_floor(
            data, k, seed=options.seed, init=start, progress=lambda so_far: advance(1 - so_far.gap)
        )
    if options.fixed:
        return floor.value, lower, floor_text(floor.value)
    if lower is None:
        lower, search = lower_at(floor.best.cost, floor.best.centers, result), ""
        if lower:
            found = gap(lower.cost, result.cost, COST_DIGITS)
            search = (
                f"A longer search found a cost of {found.value}, which is {found.percent} lower. "
                "Try --refine."
            )
    said = verdict(floor.value, result.cost, lower is not None)
    return floor.value, lower, "\n".join(filter(None, [search, said]))
