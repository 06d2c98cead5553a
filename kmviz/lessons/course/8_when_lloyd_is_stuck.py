"""Lloyd is stuck, and LKM is not."""

from collections.abc import Iterator

import numpy as np

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.engine import events
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.parts import FULL
from kmviz.lessons.props import ringed
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.wording import counted, gap, number

# The example of Zhang, Kleyner and Hsu (1999).
POINTS = np.array([[0.0], [1.8], [3.0]])
#: Room around the line for the rulers.
FRAME = np.array([(-0.3, -0.5), (3.3, 0.5)])


def steps() -> Iterator[Step]:
    stuck = kmviz.trace(POINTS, 2, "lloyd", [[0.9], [3.0]])
    freed = kmviz.trace(POINTS, 2, "lkm", stuck.result.centers)
    move = next(event for event in freed if isinstance(event, events.PointMoved))
    x, (own, other) = POINTS[move.point, 0], stuck.result.centers[:, 0]
    before, after = stuck.result.cost, freed.result.cost
    rulers = [ruler(own, x), ruler(x, other)]
    yield Predict(
        "Three points on a line",
        f"""Lloyd's algorithm has stopped, at a cost of **{number(before)}**. The middle point is
        {number(x - own)} from its own center and {number(other - x)} from the other, so it stays.

        Suppose that we force it to join the **farther** center, and then move both centers to their
        new means. What happens to the cost?""",
        on_the_line(stuck, rulers),
        {
            "It rises": after > before,
            "It stays the same": after == before,
            "It falls": after < before,
        },
        f"""The "wrong" move cuts the cost by {gap(after, before).percent}.

        Lloyd's algorithm compares distances as if the centers would hold still. They do not: the
        old center is set free to sit on the point it has left, and the new one comes to meet the
        newcomer.""",
        on_the_line(
            kmviz.trace(POINTS, 2, "lloyd", freed.result.centers),
            [ruler(point, freed.result.centers[1, 0]) for point in POINTS[1:, 0]],
            [Bar("Lloyd", before), Bar("Forced", after, highlighted=True)],
        ),
    )

    a, b = int(move.source_weight), int(move.target_weight)
    yield Tell(
        "Count the true price",
        f"""Leaving a cluster of n points saves **n / (n − 1)** times the squared distance. Here n
        is {a}, so it saves {number(a / (a - 1))} × {number(x - own)}².

        Joining a cluster of n points costs only **n / (n + 1)** times the squared distance. Here n
        is {b}, so it costs {number(b / (b + 1))} × {number(other - x)}².

        **LKM**, also known as Hartigan's method, takes one point at a time and moves it whenever
        leaving saves more than joining costs.""",
        on_the_line(
            stuck,
            rulers,
            [Bar("Leaving saves", move.leave), Bar("Joining costs", move.join, highlighted=True)],
        ),
    )

    points = GENERATORS["uniform"].make(70, 2) * (1.3, 1)
    lloyd = kmviz.trace(points, 10, "lloyd", "random-points", seed=1)
    lkm = kmviz.trace(points, 10, "lkm", lloyd.result.centers)
    moves = sum(isinstance(event, events.PointMoved) for event in lkm)
    again = kmviz.fit(points, 10, "lloyd", lkm.result.centers)
    gain = gap(lkm.result.cost, lloyd.result.cost)
    costs = [
        Bar("Lloyd", lloyd.result.cost, gain.base),
        Bar("Then LKM", lkm.result.cost, gain.value, highlighted=True),
    ]
    yield Tell(
        "The band of doubt",
        f"""Here Lloyd's algorithm has stopped on {len(points)} points. The ringed ones lie in the
        **gray band** along a border. Each is nearest its own center, and would still do better to
        leave.

        The band is wide where clusters are small. With hundreds of points in each, both fractions
        are nearly 1, and the two methods nearly agree.""",
        Stage(lloyd, "end", ("cells", "band"), [ringed(points[row]) for row in doubtful(lloyd)]),
    )
    changed = bool((again.labels != lkm.result.labels).any())
    yield Predict(
        "Who has the last word?",
        f"""LKM went on from there. It made {counted(moves, "move")}, lowered the cost by
        {gain.percent}, and left the band empty.

        Now we hand its result back to Lloyd's algorithm. What happens?""",
        Stage(lkm, "end", ("cells", "band", "trails"), bars=costs),
        {"It undoes some of the moves": changed, "Nothing at all": not changed},
        """Leaving always saves more than the squared distance, and joining always costs less. So
        any move that Lloyd's algorithm wants, LKM wants too.

        **Where LKM stops, Lloyd stops**, but not the other way round. LKM's end is still only a
        local optimum, but there are fewer such places to get stuck.""",
        Stage(lkm, "end", ("cells", "band"), bars=[*costs, Bar("Lloyd again", again.cost)]),
    )
    yield Play(
        "Get it unstuck",
        """Press **Continue with LKM**, and step by event to see the two sides weighed for each
        point.

        Then start over, spray in many more points, and go to the end. What becomes of the band?""",
        {f"{len(points)} points": lloyd, "Three points": stuck},
        lambda run: Stage(run, "end", ("cells", "band", "trails", "node", "axes"), panels=FULL),
        tools=("drag", "place", "add", "erase", "lkm"),
    )


def doubtful(run: kmviz.Trace) -> list[int]:
    """The points for which leaving saves more than joining some other cluster costs."""
    labels, rows = run.result.labels, np.arange(len(run.points))
    sizes = np.bincount(labels)
    squares = ((run.points[:, None] - run.result.centers) ** 2).sum(axis=2)
    leave = squares[rows, labels] * (sizes / np.maximum(sizes - 1, 1))[labels]
    join = squares * sizes / (sizes + 1)
    join[rows, labels] = np.inf
    return list(np.flatnonzero(join.min(axis=1) < leave))


def ruler(start: float, end: float) -> Mark:
    ends = [(start, -0.2), (end, -0.2)]
    return marks.line(*ends, label=number(abs(end - start)), color="muted")


def on_the_line(run: kmviz.Trace, rulers: list[Mark], bars: list[Bar] | None = None) -> Stage:
    """Each point has a tall tick, so that a center cannot hide it."""
    drawn = list(rulers)
    for x, label in zip(POINTS[:, 0].tolist(), run.result.labels.tolist(), strict=True):
        drawn.append(marks.path([(x, 0.22), (x, -0.25)], color=label, width=2.5))
        drawn.append(marks.text((x, 0.3), number(x)))
    return Stage(run, "end", ("cells", "axes"), drawn, frame=FRAME, bars=bars or ())
