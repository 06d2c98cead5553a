"""Where k-means fails."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.engine.arrays import Floats
from kmviz.experiments.other_models import NOISE, fit_model
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import clumps, tethers
from kmviz.views import marks
from kmviz.views.colors import PALETTE
from kmviz.wording import listing, number, percent


def steps() -> Iterator[Step]:
    questions = {"Rings": rings(), "Sizes": sizes(), "Units": units(), "Outliers": outliers()}
    for name, question in questions.items():
        yield question
        if name == "Units":
            yield standardized(question.stage.run)
    questions["Empty"] = emptied()
    yield questions["Empty"]
    runs = {name: question.reveal.run for name, question in questions.items()}
    yield Play(
        "Break it yourself",
        """k-means expects round clusters of like size, in columns of like scale, with no strays. It
        gives an answer either way, and never warns you.

        Erase the outliers: what becomes of their center? Place eight centers on the rings: does any
        cluster still mix the two?""",
        runs,
    )
    cured = {id(run): cure(name, run) for name, run in runs.items()}
    yield Play(
        "A cure for each",
        """Most of these failures come from what k-means takes a cluster to be. Other models take
        it to be something else. **Choose a failure** to see its cure.

        No model is best everywhere. The Compare page tries them all on the same points.""",
        dict(runs),
        lambda run: cured[id(run)],
        tools=(),
        compares=True,
    )


def cure(name: str, failed: kmviz.Trace) -> Stage:
    points, k = failed.points, failed.k
    if name == "Units":
        remark = "**Standardize** the columns, and k-means itself finds the young and the old."
        return replace(standardized(failed).stage, remark=remark)
    if name == "Empty":
        run = kmviz.trace(points, k, "lloyd", failed.iterations[0].before, empty="farthest")
        remark = (
            "**Move an empty center** to the point that is served worst. The cost ends at "
            f"{number(run.result.cost)}, in place of {number(failed.result.cost)}."
        )
        return Stage(run, "end", remark=remark)
    labels = fit_model("mixture" if name == "Sizes" else "dbscan", points, k).labels
    sizes = listing(map(str, sorted(np.bincount(labels[labels != NOISE]), reverse=True)))
    remark = {
        "Rings": "**DBSCAN** follows dense chains of points, whatever their shape. It finds "
        f"{labels.max() + 1} clusters, with no straight border.",
        "Sizes": "A **Gaussian mixture** learns each cluster's own size and spread. Its clusters "
        f"have {sizes} points.",
        "Outliers": f"**DBSCAN** may leave points out. It calls {(labels == NOISE).sum()} of them "
        f"noise (×), and its clusters have {sizes} points.",
    }[name]
    dots = [
        marks.dot(at, shape="cross", radius=7, color="text")
        if label == NOISE
        else marks.dot(at, color=PALETTE[label], radius=5)
        for at, label in zip(points, labels.tolist(), strict=True)
    ]
    return Stage(failed, layers=(), marks=dots, centers=False, remark=remark)


def best_of(points: Floats, k: int, columns: tuple[str, ...] = ("x", "y")) -> kmviz.Trace:
    """The best of many starts, so that no failure here is mere bad luck."""
    return kmviz.trace(points, k, "lloyd", restarts=20, columns=columns)


def against(run: kmviz.Trace, groups: np.ndarray) -> list[Bar]:
    """The cost of the grouping that a person sees, beside that of the run."""
    members = [run.points[groups == group] for group in np.unique(groups)]
    seen = sum(float(((each - each.mean(axis=0)) ** 2).sum()) for each in members)
    return [Bar("As you see it", seen), Bar("k-means", run.result.cost, highlighted=True)]


def rings() -> Predict:
    points = GENERATORS["rings"].make(600, 0)
    run, outer = best_of(points, 2), np.linalg.norm(points, axis=1) > 5.5
    parted = len(set(zip(outer, run.result.labels, strict=True))) == 2
    return Predict(
        "Rings",
        """Bad luck is not the only way to fail. So now k-means gets every chance: the right k, and
        the best of twenty starts.

        With k = 2, what does it make of these rings?""",
        Stage(run, layers=(), centers=False),
        {"An inner and an outer cluster": parted, "Two halves, each with both rings": not parted},
        """Two centers always divide the plane by one **straight line**, and no line parts these
        rings. Both rings even have the same mean.

        The search did not fail: its answer costs less than yours. It is the cost that asks the
        wrong question.""",
        Stage(run, "end", bars=against(run, outer)),
    )


def sizes() -> Predict:
    counts = [500, 25, 25]
    points = clumps([(-2, 0), (7.5, 2), (7.5, -2)], counts, [2.3, 0.45, 0.45])
    run, groups = best_of(points, 3), np.repeat(range(3), counts)
    shared = len(set(run.result.labels[groups > 0])) == 1
    return Predict(
        "Unequal sizes",
        f"""One group has {counts[0]} points, and two have {counts[1]} each. All three are round,
        with clear space between them.

        With k = 3, who gets the centers?""",
        Stage(run, layers=(), centers=False),
        {"The large group takes two": shared, "One for each group": not shared},
        """Every point has a vote. Shortening hundreds of distances a little saves more than
        shortening a few dozen a lot, so the large group is **cut in two** and the small ones must
        share.""",
        Stage(run, "end", bars=against(run, groups)),
    )


def units() -> Predict:
    points = GENERATORS["unscaled"].make(400, 0)
    run = best_of(points, 2, ("income", "age"))
    by_income, by_age = np.ptp(run.result.centers, axis=0) / points.std(axis=0)
    income, age = np.ptp(points, axis=0)
    return Predict(
        "Unscaled columns",
        f"""These are {len(points)} made-up customers, by income and age. There is a young group and
        an old one.

        With k = 2, how does k-means divide them?""",
        Stage(run, layers=("axes",), centers=False, stretch=True),
        {"Young and old": by_age > by_income, "Poorer and richer": by_income > by_age},
        f"""Look at the axes. Incomes span {number(income, 2)} and ages only {number(age, 2)}. The
        chart stretches both to fit, but k-means sees bare numbers: to it, **one dollar is as far as
        one year**.

        On equal scales this whole picture is a flat line.""",
        Stage(run, "end", ("cells", "axes"), stretch=True),
    )


def standardized(raw: kmviz.Trace) -> Tell:
    points = (raw.points - raw.points.mean(axis=0)) / raw.points.std(axis=0)
    run = best_of(points, 2, ("income, standardized", "age, standardized"))
    young, old = sorted(raw.points[run.result.labels == j, 1].mean() for j in range(2))
    return Tell(
        "This one has a cure",
        f"""**Standardize** each column: subtract its mean, and divide by its standard deviation.
        Now a typical difference in age counts as much as a typical difference in income.

        The same algorithm finds the two groups, with mean ages of {number(young, 2)} and
        {number(old, 2)}.

        Choosing the units is choosing the answer, so choose them on purpose.""",
        Stage(run, "end", ("cells", "axes")),
    )


def outliers() -> Predict:
    counts = [60, 60, 60, 3]
    points = clumps([(0, 3), (-3, -2), (3, -2), (34, 6)], counts, [0.8, 0.8, 0.8, 1.5], seed=1)
    run, crowd = best_of(points, 3), sum(counts[:3])
    taken = not np.isin(run.result.labels[crowd:], run.result.labels[:crowd]).any()
    fair = kmviz.fit(points[:crowd], 3, restarts=5).centers
    squares = ((points[:, None] - fair) ** 2).sum(axis=2).min(axis=1)
    return Predict(
        "Outliers",
        f"""Three tidy groups hold {crowd} points. Far away lie {counts[3]} more, perhaps typing
        mistakes.

        With k = 3, what can so few points do?""",
        Stage(run, layers=(), centers=False),
        {"Take a whole center for themselves": taken, "Only tug one center a little": not taken},
        f"""With a center in each group, those {counts[3]} points would make up
        **{percent(squares[crowd:].sum(), squares.sum())}** of the cost, because distances are
        squared. Merging two real groups is cheaper.

        Look at your data before you cluster it, and be wary of a tiny cluster.""",
        Stage(run, "end"),
    )


def emptied() -> Predict:
    points = clumps([(-6.3, 1.2), (-4.4, 0), (4.4, 0), (6.3, -1.2)], [12, 7, 7, 12], 0.3, seed=2)
    start = np.array([(-10.5, 2), (0, 0), (10.5, -2)])
    run = kmviz.trace(points, 3, "lloyd", start)
    first, second = run.iterations[:2]
    had, has = int(first.sizes[1]), int(second.sizes[1])
    return Predict(
        "Empty clusters",
        f"""This time we choose the start. Every center has points, and center 1 has {had}.

        Picture the move, and then the next assignment. How many points does center 1 have then?""",
        Stage(run, "1.assign", marks=tethers(points, start, run.labels(1)), frame=start),
        {"More": has > had, f"The same {had}": has == had, "A few": 0 < has < had, "None": not has},
        """Its points pull equally both ways, so it stays in the gap while its neighbors move in and
        take them all.

        A cluster with no points has **no mean**: careless code divides by zero here. kmviz leaves
        the center where it is. Other rules move it to the farthest point, or split a wide
        cluster.""",
        Stage(
            run,
            "2.assign",
            ("cells", "trails", "switched"),
            [marks.text(second.before[1] + (0, 1), "empty")],
            frame=start,
        ),
    )
