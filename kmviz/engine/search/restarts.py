"""Several starts, keeping the best: Algorithm 4 of Zhang, Dai and Tung (2006).

With `prune`, a restart whose cost is still above the best so far is asked for a lower bound on
where it will end, and is abandoned once that bound reaches the best cost. The paper asks after
every iteration. A long run is asked less and less often here, since a bound costs as much as a few
iterations and one that has failed for long seldom succeeds at the next.
"""

from dataclasses import replace

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.dataset import Dataset
from kmviz.engine.driver import Finish, Progress, Run
from kmviz.engine.options import Options
from kmviz.engine.results import Restart, Work
from kmviz.engine.seeding import start_of

#: After a bound fails, the next waits for about (iterations so far) / `_PATIENCE` iterations.
_PATIENCE = 8


def best_of_restarts(
    data: Dataset, options: Options, progress: Progress | None, record: bool
) -> tuple[Finish, tuple[Restart, ...]]:
    """The best run, with the work of all, and an account of each restart."""
    best: Finish | None = None
    restarts, work = [], Work()
    # Given centers make the same run every time.
    for number in range(options.restarts if isinstance(options.init, str) else 1):
        start = start_of(data, options, number)
        run = Run(data, options, start, progress, record)
        restart, finish = _run_or_abandon(run, start, best.cost if best else np.inf)
        restarts.append(restart)
        work += run.work
        if finish and (best is None or finish.cost < best.cost):
            best = finish
    assert best is not None
    return replace(best, work=work), tuple(restarts)


def _run_or_abandon(run: Run, start: Floats, best_cost: float) -> tuple[Restart, Finish | None]:
    """Run to the end, or until a bound shows that the run cannot beat `best_cost`."""
    costs, bounds, passes, highest = [], [], 0, 0.0
    prune, finish, due = run.options.prune, None, 1
    for iteration in run:
        asked = not run.stop_reason and iteration.cost > best_cost and iteration.number >= due
        if prune and asked:
            bound = BOUNDS[prune](run.data, iteration.centers, run.step.labels, best_cost)
            passes, highest = passes + bound.passes, max(highest, bound.value)
            due = iteration.number + max(1, iteration.number // _PATIENCE)
        costs.append(iteration.cost)
        bounds.append(highest)
        if prune and asked and highest >= best_cost:
            break
    else:
        finish = run.finish()
    restart = Restart(
        start=start,
        centers=run.centers,
        costs=tuple(costs),
        bounds=tuple(bounds),
        best_before=best_cost,
        cost=finish.cost if finish else costs[-1],
        abandoned=finish is None,
        bound_passes=passes,
    )
    return restart, finish
