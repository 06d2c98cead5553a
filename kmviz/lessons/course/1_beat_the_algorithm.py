"""Beat the algorithm."""

import math
from collections.abc import Iterator

import numpy as np

import kmviz
from kmviz.lessons import Bar, Play, Predict, Stage, Step
from kmviz.lessons.props import clumps, lettered, tethers
from kmviz.wording import capitalized, gap

TOWNS = [(-8, 3), (-3.5, -3.5), (3, 4.5), (8.5, 3), (7, -3.5)]
#: A plan is praised if it costs at most this many times the best known.
SUPERB = 1.05


def steps() -> Iterator[Step]:
    yield one_shop()

    houses = clumps(TOWNS, [70, 35, 35, 35, 35], [1.3, 0.9, 0.9, 0.9, 0.9], seed=2)
    stuck = kmviz.trace(houses, 5, "lloyd", houses[[0, 1, 70, 105, 175]])
    theirs, best = stuck.result.cost, kmviz.fit(houses, 5, restarts=20).cost
    settled = tethers(houses, stuck.result.centers, stuck.result.labels)
    better = gap(best, theirs)
    yield Predict(
        "Five shops",
        f"""Now there are {len(houses)} houses and five shops. Everyone walks to the nearest one,
        and the houses that share a shop are a **cluster**.

        The k-means algorithm placed these shops, at a cost of **{better.base}**. Each stands at
        the mean of its own houses, so any small move makes things worse.

        Is this the best there is?""",
        Stage(stuck, "end", marks=settled),
        {"Yes: no shop can improve": best >= theirs, "No: a better plan exists": best < theirs},
        f"""Some plan costs only {better.value}, which is {better.percent} less.

        k-means stops when no small change helps. That is a **local optimum**, and it need not be
        the best. Can you see what it missed?""",
        Stage(stuck, "end", marks=settled, bars=[Bar("k-means", theirs), Bar("Best known", best)]),
    )

    def scored(run: kmviz.Trace) -> Stage:
        first = run.iterations[0]
        yours = first.assigned_cost
        superb = yours <= SUPERB * best
        rival = best if superb else theirs
        yours = rival if math.isclose(yours, rival) else yours
        shown = gap(yours, rival)
        if yours <= best:
            remark = "**Superb:** no cheaper plan is known."
        elif superb:
            remark = f"**Superb:** {shown.percent} above the best known."
        elif yours < theirs:
            remark = f"**You beat k-means** by {shown.percent}. Keep going."
        elif yours > theirs:
            remark = f"{capitalized(shown.percent)} worse than k-means, so far."
        else:
            remark = "Level with k-means. Drag a numbered shop."
        bars = [
            Bar("You", yours, shown.value, highlighted=True),
            Bar("k-means", theirs, "" if superb else shown.base),
            Bar("Best known", best, shown.base if superb else ""),
        ]
        lines = tethers(run.points, first.before, run.labels(1))
        return Stage(run, "1.assign", marks=lines, bars=bars, remark=remark)

    yours = kmviz.trace(houses, 5, "lloyd", stuck.result.centers)
    yield Play(
        "Your turn",
        """**Drag the shops** to bring the cost down. Try a nudge first, and then something bolder.

        Long lines are dear: twice the walk costs four times as much.""",
        yours,
        scored,
        tools=("drag",),
        restarts=True,
    )
    yield Play(
        "Now work together",
        """These are your shops, or **centers**; many books say **centroids**. Step forward, and
        k-means will polish your plan. It never makes a plan worse.

        You are good at the big picture, and it is good at the details. Can you find a start that
        leads it to an even worse end than before?""",
        yours,
    )


def one_shop() -> Predict:
    houses = clumps([(-6, -1), (6, 3), (7, -3)], [40, 10, 6], [1.1, 0.8, 0.7], seed=1)
    corners = houses.min(axis=0), houses.max(axis=0)
    spots = {
        "A, in the big town": houses[:40].mean(axis=0),
        "B, a little way out of it": houses.mean(axis=0),
        "C, in the middle of the map": np.mean(corners, axis=0),
    }
    costs = {name: float(((houses - spot) ** 2).sum()) for name, spot in spots.items()}
    least = min(costs.values())
    run, letters = kmviz.trace(houses, 1, "lloyd"), lettered(list(spots.values()))
    lines = tethers(houses, run.result.centers, run.result.labels)
    return Predict(
        "Where should the shop go?",
        f"""Here are {len(houses)} houses, and you may build one shop. To score a spot, measure each
        house's walk to it, **square** that, and add them all up. The total is the **cost**,
        Σ ‖house − shop‖², also called **SSE** or **inertia**.

        Which spot costs least?""",
        Stage(run, layers=(), marks=letters, centers=False),
        {name: cost == least for name, cost in costs.items()},
        """The cheapest spot is always the **mean** of the houses: their average position, even if
        nobody lives there. Squaring makes a few long walks count for a lot, so the far villages
        pull the shop out of town.

        That is the "means" in k-means. The k is the number of shops.""",
        Stage(
            run,
            "end",
            layers=(),
            marks=lines + letters,
            centers=False,
            bars=[Bar(name[0], cost, highlighted=cost == least) for name, cost in costs.items()],
        ),
    )
