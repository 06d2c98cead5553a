"""Is this the best?"""

from collections.abc import Iterator

import numpy as np

import kmviz
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import clumps, lettered
from kmviz.views import marks
from kmviz.views.floor.story import ProofStory
from kmviz.views.floor.verdict import verdict
from kmviz.wording import DOWN, at_least, counted, number, percent, rounded

POINTS = clumps([[0.0, 0.0], [6.0, 0.5], [2.5, 4.5], [9.5, 5.0]], [14, 10, 12, 6], 0.95, seed=3)
K = 3
WAYS_A_SECOND, SECONDS_A_YEAR = 1e9, 365.25 * 24 * 3600


def steps() -> Iterator[Step]:
    run = kmviz.trace(POINTS, K, "lloyd", restarts=20)
    cost, story = run.result.cost, ProofStory(run.data, K)
    first, last = story.drafts[0], story.drafts[-1]
    total, ceiling, written = story.terms(story.searches[first.rounds])
    searched = story.search.boxes
    reach = np.sqrt(np.median(last.budgets)) / 2
    frame = [POINTS.min(axis=0) - reach, POINTS.max(axis=0) + reach]

    def bare(*drawn: marks.Mark, bars: tuple[Bar, ...] = ()) -> Stage:
        return Stage(run, "end", (), drawn, centers=False, frame=frame, bars=bars)

    def against_cost(floor: float) -> tuple[Bar, ...]:
        return Bar("Best cost found", cost), Bar("Floor", floor, at_least(floor), True)

    ways = (K ** len(POINTS) - 3 * 2 ** len(POINTS) + 3) // 6
    seconds = rounded(ways, 3) / WAYS_A_SECOND
    result = Stage(run, "end", frame=frame, bars=[Bar("Best cost found", cost)])
    yield Predict(
        "The best so far",
        f"""This is the best of 20 restarts. Another 20 might beat it, or might not.

        To be sure, we could try every way to divide these {len(POINTS)} points into {K} clusters.
        At a billion ways a second, how long would that take?""",
        result,
        {
            "Under a minute": seconds < 60,
            "Some days": 60 <= seconds < SECONDS_A_YEAR,
            "Over a year": seconds >= SECONDS_A_YEAR,
        },
        f"""There are {number(ways, 3)} ways, which makes {number(seconds / SECONDS_A_YEAR, 3)}
        years. Each further point triples that.

        We need an argument about all clusterings at once: a **floor** that none can get under.""",
        result,
    )

    at, budget = POINTS[20], float(first.budgets[20])
    disk = marks.circle(at, budget**0.5, color="accent", fill=0.12)
    inside = at + np.array([0.6 * budget**0.5, 0])
    yield Tell(
        "A budget for a point",
        f"""Give this point a **budget** of {number(budget, 3)}, and draw the disk in which a center
        would cost it less. With no center in the disk, the point costs at least its budget.

        A center inside **collects** what the point saves: the budget less the squared distance. So
        the point always costs at least its budget, less what is collected from it.""",
        bare(
            disk,
            marks.line(at, inside, color="text"),
            marks.dot(at, color="accent"),
            marks.dot(inside, shape="diamond", label=f"collects {number(0.64 * budget, 3)}"),
        ),
    )

    spots = np.array([POINTS[-6:].mean(axis=0), POINTS.mean(axis=0), POINTS[:14].mean(axis=0)])
    gains = np.maximum(first.budgets - np.square(POINTS - spots[:, None]).sum(axis=2), 0).sum(
        axis=1
    )
    yield Predict(
        "The best spot for one center",
        """Now every point has that budget, and a center collects from all the disks that it is in.
        It gets most from those whose points are near.

        Where does one center collect most?""",
        bare(story.disks(first), *lettered(spots)),
        {f"At {letter}": gain == gains.max() for letter, gain in zip("ABC", gains, strict=True)},
        f"""The heat map shows it for every place. No center collects more than
        {ceiling}, so {K} centers collect at most {K} times that.

        The budgets add up to {total}. Whatever is not collected is cost, so **every**
        clustering costs at least {written}.""",
        bare(story.heat(first), *lettered(spots), bars=against_cost(story.floor_of(first))),
    )

    floor = story.floor_of(last)
    yield Predict(
        "Any budgets will do",
        """That floor is low, because it lets every center collect as much as the highest peak. But
        we may choose the budgets as we like: shrink the disks under that peak, and grow the others.

        With cunning enough budgets, can the floor rise above the best cost found?""",
        bare(story.heat(first), story.disks(first), bars=against_cost(story.floor_of(first))),
        {"Yes, with large ones": floor > cost, "No, never": floor <= cost},
        f"""The argument holds for any budgets, and for our own centers too. Poor budgets give a low
        floor, but never a false one.

        After {counted(last.rounds + 1, "round")} of shrinking and growing, the highest peaks are
        level. The floor is {percent(rounded(floor, way=DOWN), rounded(cost), 3)} of our cost.""",
        bare(story.heat(last), story.disks(last), bars=against_cost(floor)),
    )

    yield Tell(
        "No hidden peak",
        f"""All this rests on knowing the **highest** peak, and a heat map only samples the plane.
        So a search bounds what a center could collect anywhere in a box. If that is no more than it
        has seen, the box is ruled out. If not, it is cut in half.

        After {counted(searched, "box", "boxes")}, none is left.
        {verdict(floor, cost, name="Ours")}""",
        bare(story.heat(last), *story.boxes(searched), bars=against_cost(floor)),
    )

    def proved(run: kmviz.Trace) -> Stage:
        panels = ("transport", "story", "cost", "floor", "lower")
        return Stage(run, "end", ("cells", "axes"), panels=panels)

    yield Play(
        "Try to break it",
        """**Drag the centers** and let the run end. Can you get under the floor?

        Then **add points**, and press **See the proof** to watch it for your own data. Is the floor
        closer to the cost with tight clusters, or with points spread evenly?""",
        run,
        proved,
        tools=("drag", "add", "erase"),
    )
