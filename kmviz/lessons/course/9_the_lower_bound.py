"""Knowing the end early."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import kmviz
from kmviz.engine.arrays import Floats
from kmviz.lessons import Bar, Chart, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import addresses, clumps
from kmviz.views.lessons.landscape import Landscape, box, spot, trail
from kmviz.wording import at_least, counted, number

POINTS = clumps([[2], [7], [16]], [60, 60, 16], 1.0, seed=1)
START = [[0.2], [1.4]]
LAYERS = ("cells", "axes")


def lloyd(start: Any, **options: Any) -> kmviz.Trace:
    return kmviz.trace(POINTS, 2, "lloyd", np.reshape(start, (2, 1)), **options)


def steps() -> Iterator[Step]:
    land, run = Landscape(POINTS), lloyd(START)
    best = lloyd(np.sort(kmviz.fit(POINTS, 2, restarts=10).centers, axis=0))
    end, least = run.result.cost, best.result.cost
    valleys = [spot(run.result.centers, "A"), spot(best.result.centers, "B")]

    def staged(run: kmviz.Trace, at: str, *extras: Any, near: bool = True, **more: Any) -> Stage:
        """The landscape, with the run's path so far and whatever else is given."""
        path = [run.iterations[0].before, *(one.centers for one in run.iterations)]
        frames = {address: [trail(path[: done + 1])] for address, done in addresses(run)}
        figure = land.figure(*extras, across=(land.axis[0], 7.5) if near else None)
        chart = Chart(figure, "The cost for every pair of centers.", frames)
        return Stage(run, at, LAYERS, stretch=True, figure=chart, **more)

    yield Predict(
        "Every answer on one map",
        """Two centers on a line are just two numbers. So the map below can show **every possible
        answer**: center 0 across, center 1 up, and the cost as the height of the land.

        There are two valleys, A and the deeper B, and their mirror images with the centers swapped.

        Our run starts at the white dot. Where does it end?""",
        staged(run, "start", *valleys, near=False),
        {"In A, the nearer": end > 1.001 * least, "In B, the deeper": end <= 1.001 * least},
        f"""It only ever goes downhill, and settles in the first valley that catches it. That takes
        {counted(run.result.iterations, "iteration")}.

        That is why we restart k-means many times and keep the best. But then most restarts are
        losers, and we run each to its end only to throw it away.""",
        staged(
            run, "end", *valleys, near=False, bars=[Bar("Valley A", end), Bar("Valley B", least)]
        ),
    )

    now = next(one for one in run.iterations if run.bound(one.number).value > least)
    at, floor = f"{now.number}.move", run.bound(now.number).value
    trap = trap_around(now.centers, run.bound(now.number).upper)
    fence = box(trap, "the box")
    yield Predict(
        "Draw a fence",
        f"""Say an earlier restart found B. This run has done {counted(now.number, "iteration")},
        and its cost is still falling fast. Might it win?

        We draw a box around it, on this closer view. Now imagine one iteration from **every** spot
        in the box at once. Where do they land?""",
        staged(run, at, *valleys, fence),
        {
            "All inside the box": holds(trap, image(trap)),
            "Some inside, some outside": not holds(trap, image(trap)),
        },
        """They all land in the smaller box. So a run that is inside is still inside after one
        iteration, and after the next, and forever. The box is a **trap**.

        Checking this is quick. Most points have the same nearest center wherever the centers are in
        the box, and the few unsure ones can pull a mean only so far.""",
        staged(run, at, *valleys, fence, box(image(trap), "one iteration later", inner=True)),
    )

    nested = [trap]
    for _ in range(4):
        nested.append(image(nested[-1]))
    bars = [Bar("Cost now", now.cost), Bar("Lower bound", floor, at_least(floor), highlighted=True)]
    yield Tell(
        "A bound on the run",
        f"""The smaller box is a trap too, and so is the one inside that. The run must end in there,
        so it cannot end below the lowest ground in there. That is a **lower bound**.

        The bound is already above the best so far. This restart **cannot win**, and we can drop it
        now and save {counted(run.result.iterations - now.number, "iteration")}.""",
        staged(
            run,
            at,
            *valleys,
            fence,
            *(box(each, inner=True) for each in nested[1:]),
            bars=[*bars, Bar("Best so far", least)],
        ),
    )
    yield Predict(
        "Read the small print",
        f"""We have proved a lower bound of {at_least(floor)}.

        Does that mean that no two centers can cost less than {at_least(floor)} on these points?""",
        staged(run, at, fence),
        {"Yes, that is what a bound is": least >= floor, "No, some can": least < floor},
        f"""Valley B costs {number(least)}. The bound speaks only of **where this run will end**,
        and says nothing of the land outside its trap. That is just what makes it useful for giving
        up.

        The idea is from Zhang, Dai and Tung (2006), who trap each center in a ball. The Restarts
        page tries both shapes on real restarts.""",
        staged(run, at, *valleys, fence),
    )

    def trapped(run: kmviz.Trace) -> Stage:
        last = run.bound_curve()[0]
        remark = f"From this start the run ends at **{number(run.result.cost)}**. " + (
            f"After one iteration the bound is {at_least(last)}."
            if last
            else "After one iteration there is no bound yet."
        )
        return staged(run, "start", *valleys, near=False, panels=("transport",), remark=remark)

    yield Play(
        "Find the ridge",
        """**Drag the centers** on the line, and step forward to follow the run across the map.

        Find two starts, as close together as you can, that end in different valleys. What do all
        the starts that end in B have in common?""",
        run,
        trapped,
        tools=("drag",),
        restarts=True,
    )


def image(corners: Floats) -> Floats:
    """Where one iteration takes a box, given as its lowest and its highest pair of centers.

    On a line both means rise with the border between the centers, so two corners tell it all.
    """
    return np.array([lloyd(corner, max_iter=1).iterations[0].centers[:, 0] for corner in corners])


def holds(outer: Floats, inner: Floats) -> bool:
    return bool((outer[0] <= inner[0]).all() and (inner[1] <= outer[1]).all())


def trap_around(centers: Floats, ending: Any) -> Floats:
    """A roomy box around the centers and the place where the engine's bound has them end."""
    both = np.hstack([centers, ending])
    return np.array([both.min(axis=1) - 0.7, both.max(axis=1) + 0.6])
