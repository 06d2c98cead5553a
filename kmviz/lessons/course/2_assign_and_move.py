"""Assign and move."""

from collections.abc import Iterator

import numpy as np

import kmviz
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import clumps, lettered, ringed, tethers
from kmviz.views import marks
from kmviz.wording import counted, number


def steps() -> Iterator[Step]:
    points = clumps([(-6, 0), (0.5, 3), (6, -2)], [14, 14, 14], 1.15, seed=3)
    run = kmviz.trace(points, 3, "lloyd", [(-8, -2), (-4.5, 3), (1, -1)])
    first, second = run.iterations[:2]
    labels, later = run.labels(1), run.labels(2)

    # The closest call that the eye can still make.
    distances = np.linalg.norm(points[:, None] - first.before, axis=2)
    nearest_two = np.sort(distances)[:, :2]
    row = int(np.abs(nearest_two[:, 1] / nearest_two[:, 0] - 1.25).argmin())
    rulers = [
        marks.line(points[row], center, dash=bool(j != labels[row]), label=number(far, 2))
        for j, (center, far) in enumerate(zip(first.before, distances[row], strict=True))
    ]
    yield Predict(
        "First, assign",
        """k-means has only two steps, and takes them in turn. We begin with three centers, dropped
        carelessly.

        In the first step, every point joins a center. Which one does the ringed point join?""",
        Stage(run, layers=(), marks=[ringed(points[row])]),
        {f"Center {j}": j == labels[row] for j in range(run.k)},
        f"""It joins the **nearest**, {number(distances[row].min(), 2)} away. What its neighbors do
        plays no part.

        All {len(points)} points do the same, which cuts the plane into **cells**. Each border is
        straight, and runs halfway between two centers.""",
        Stage(run, "1.assign", marks=[*rulers, ringed(points[row])]),
    )

    center = int(first.sizes.argmax())
    members = points[labels == center]
    spots = {
        "A, into the upper group": points[14:28].mean(axis=0),
        "B, into the lower group": points[28:].mean(axis=0),
        "C, into the gap between them": members.mean(axis=0),
    }
    letters = lettered(list(spots.values()))
    yield Predict(
        "Then, move",
        f"""In the second step the points keep their colors, and each center goes where it serves
        its own points best.

        Center {center} has {counted(len(members), "point")}. Where does it go?""",
        Stage(run, "1.assign", marks=[*tethers(points, first.before, labels), *letters]),
        {name: np.allclose(spot, first.centers[center]) for name, spot in spots.items()},
        """It goes to the **mean** of all its points. It cannot see that they are two groups.

        On the whole the lines are shorter now, so the cost, the sum of their squares, has dropped.
        One assign and one move make an **iteration**.""",
        Stage(
            run,
            "1.move",
            ("cells", "trails"),
            tethers(points, first.centers, labels),
            bars=[Bar("Before", first.assigned_cost), Bar("After", first.cost, highlighted=True)],
        ),
    )

    yield Predict(
        "And again",
        f"""The borders moved with the centers, and that left {counted(second.moved, "point")} in
        the wrong cell. So we assign again.

        When they switch, what happens to the cost?""",
        Stage(run, "1.move", marks=[ringed(point) for point in points[labels != later]]),
        {
            "It rises, until the centers catch up": second.assigned_cost > first.cost,
            "It stays the same": second.assigned_cost == first.cost,
            "It falls": second.assigned_cost < first.cost,
        },
        """A point switches only to a nearer center, so assigning can only lower the cost. And the
        mean is the cheapest spot for a center, so moving can only lower it too.

        **Neither step can ever make things worse.**""",
        Stage(
            run,
            "2.assign",
            ("cells", "switched"),
            tethers(points, second.before, later),
            bars=[
                Bar("Assign", first.assigned_cost),
                Bar("Move", first.cost),
                Bar("Assign", second.assigned_cost, highlighted=True),
            ],
        ),
    )

    yield Tell(
        "Why it has to stop",
        f"""**Step forward** to the end, and follow the cost.

        Because the cost keeps falling, no grouping can come up twice, and there are only so many
        groupings. Sooner or later an assignment changes nothing, and then no center moves either.

        Here that takes {counted(run.result.iterations, "iteration")}. This loop is known as
        **Lloyd's algorithm**.""",
        Stage(
            run,
            "2.assign",
            ("cells", "trails", "switched"),
            panels=("transport", "story", "code", "cost"),
        ),
    )
    yield Play(
        "Make it work for its answer",
        """Drag a center at any step, and the run goes on from there. The tools on the stage place
        new centers, and add or erase points.

        Can you find a start that needs only two iterations? And how slow can you make it?""",
        run,
    )
