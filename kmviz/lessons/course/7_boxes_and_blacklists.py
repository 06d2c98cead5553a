"""How a box gets an owner."""

from collections.abc import Iterator
from itertools import product

import numpy as np

import kmviz
from kmviz.engine import events
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import brackets, clumps, lettered
from kmviz.views import marks
from kmviz.wording import centers_named, number, percent

MIDDLES = [(-7, 2.5), (-3, -3), (1.5, 3), (4, -3), (8.5, 1.5)]
START = [(-6.5, 3), (-3.5, -3.5), (1, 3.5), (4.5, -3), (8, 2)]
WATCHING = ("cells", "boxes", "node", "test")


def walk(each: int) -> kmviz.Trace:
    return kmviz.trace(clumps(MIDDLES, [each] * 5, 1.4), 5, "blacklist", START, leaf_size=8)


def steps() -> Iterator[Step]:
    run = walk(120)
    n, tree, log = len(run.points), run.tree, run.events(1)
    yield Tell(
        "Most of the work is obvious",
        f"""To assign {n} points to {run.k} centers, the plain method measures {n * run.k:,}
        distances, and does so again in every iteration. Yet you can see at a glance where most
        points belong.

        To give the computer that glance, we cut the plane in two, and each half in two, and so on.
        This is a **kd-tree**. Each of its boxes notes the **count and the sum** of its points.""",
        Stage(run, "tree", layers=("node",)),
    )

    # The largest box that gets an owner, and the last rival to fall there.
    owned = max((e for e in log if isinstance(e, events.BoxOwned)), key=lambda e: e.count)
    test = log[log.index(owned) - 1]
    assert isinstance(test, events.CenterBlacklisted)
    lower, upper = tree.lower[owned.node], tree.upper[owned.node]
    corners = np.array(list(product(*zip(lower, upper, strict=True))))[[1, 3, 2, 0]]
    names = ["A, top left", "B, top right", "C, bottom right", "D, bottom left"]
    box = marks.box(lower, upper, width=2.5)
    yield Predict(
        "One corner is enough",
        f"""Center {test.champion} is the nearest to this box: it is the **champion**. Could center
        {test.center} still win any point inside?

        We need to check only the one place in the box where center {test.center} has its best
        chance against the champion. Which corner is that?""",
        Stage(run, layers=(), marks=[box, *lettered(corners)]),
        {name: tuple(at) == test.corner for name, at in zip(names, corners.tolist(), strict=True)},
        f"""It is the corner that lies farthest in the direction from the champion to its rival.
        Even there the champion is nearer, {number(test.champion_distance**0.5, 2)} against
        {number(test.center_distance**0.5, 2)}.

        So the whole box is on the champion's side of the dashed line, and center {test.center} is
        **blacklisted**: it cannot win a point here.""",
        Stage(run, address(log, test), ("node", "test")),
    )

    yield Tell(
        "The box has an owner",
        f"""With every rival gone, center {owned.center} **owns** the box. It takes all
        **{owned.count} points** at once, and not one of them is measured.

        It does not even need them to find its mean, because the box already knows their count and
        their sum.""",
        Stage(run, address(log, owned), WATCHING),
    )

    yield inheritance(run, log)

    large = walk(12_000)
    more, spent = len(large.points) // n, [each.iterations[0].work.pairs for each in (run, large)]
    yield Predict(
        "Where the work goes",
        f"""Here is the whole assignment. Large boxes fall at once, and only the borders need small
        ones. It took {spent[0]:,} comparisons, {percent(spent[0], n * run.k)} of the plain
        method's, for **exactly the same answer**.

        With {more} times the points, the plain method does {more} times the work. How many times
        more does the tree do?""",
        Stage(run, "1.assign", WATCHING),
        brackets(spent[1] / spent[0], [20, 80], " times"),
        f"""Only **{number(spent[1] / spent[0], 2)} times**. Points deep inside a cell come free, so
        the work grows with the borders and not with the area.

        That holds in few dimensions. With dozens of columns nearly every box touches a border, and
        the tree stops paying.""",
        Stage(
            large,
            "1.assign",
            WATCHING,
            bars=[Bar("Plain", len(large.points) * run.k), Bar("Tree", spent[1], highlighted=True)],
        ),
    )
    yield Play(
        "Walk the tree",
        """Step forward, one event at a time, and call each test before you see it: blacklisted, or
        kept?

        Then drag two centers close together inside one group, and watch the work bar.
        Which arrangement makes the tree work hardest?""",
        run,
        lambda run: Stage(
            run,
            "1.assign.1",
            WATCHING,
            panels=("toolbar", "transport", "story", "code", "work"),
            grain="event",
        ),
    )


def inheritance(run: kmviz.Trace, log: list[events.Event]) -> Predict:
    """A large box in which some centers fall and several are left."""
    visits = {e.node: e for e in log if isinstance(e, events.NodeVisited)}
    parent, child = next(
        (visit, visits[left])
        for node, visit in visits.items()
        if (left := run.tree.left[node]) in visits
        and len(visit.candidates) == run.k
        and 2 <= len(visits[left].candidates) <= run.k - 2
    )
    fallen = sorted(set(parent.candidates) - set(child.candidates))
    last_test = log[log.index(child) - 1]
    outline = marks.box(run.tree.lower[parent.node], run.tree.upper[parent.node], dash=True)
    left = len(child.candidates)
    return Predict(
        "When nobody owns it",
        f"""Go back to an earlier box. Here the tests blacklist {centers_named(fallen)}, but {left}
        centers survive. So the box has no owner, and we look at its two halves.

        How many centers must be considered in each half?""",
        Stage(run, address(log, last_test), ("node",)),
        {f"All {run.k}, from the top": left == run.k, f"Only the {left} survivors": left < run.k},
        """A center that wins nowhere in a box wins nowhere in a part of it. The blacklist is
        **inherited** all the way down, so each level has less to do than the last.

        Pelleg and Moore published this in 1999. The filtering algorithm of Kanungo and others
        differs mainly in how it picks the champion.""",
        Stage(run, address(log, child), ("node",), [outline]),
    )


def address(log: list[events.Event], event: events.Event) -> str:
    return f"1.assign.{log.index(event) + 1}"
