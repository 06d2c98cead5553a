"""Bad starts, and k-means++."""

from collections.abc import Iterator

import numpy as np

import kmviz
from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.seeding import plus_plus_trials
from kmviz.lessons import Bar, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import brackets, clumps
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.wording import number, percent, rounded

MIDDLES = np.array([(-10, 4), (-9, -4), (-3, 0.5), (-1, -6), (2, 6), (5, -1), (10, 5), (11, -5)])
ABOVE = MIDDLES + np.array([0, 2.5])
K, EACH, TRIES = len(MIDDLES), 40, 100
POINTS = clumps(MIDDLES, [EACH] * K, 0.7, seed=3)
GROUPS = np.arange(len(POINTS)) // EACH


def steps() -> Iterator[Step]:
    best = kmviz.fit(POINTS, K, "lloyd", MIDDLES).cost
    random, single, several = map(ends, ("random-points", "plain-k-means++", "k-means++"))
    lucky, plain, greedy = (int((each <= 1.001 * best).sum()) for each in (random, single, several))
    typical = int(np.argsort(random)[TRIES // 2])
    bad = kmviz.trace(POINTS, K, "lloyd", "random-points", seed=typical)
    yield Predict(
        "An easy problem?",
        f"""Anyone can see these {K} groups. We start k-means from {K} of the points, picked at
        random, and let it run to the end. We do that {TRIES} times.

        How many of the runs find all {K} groups?""",
        Stage(bad, layers=(), centers=False),
        brackets(lucky, [30, 70, 95]),
        f"""Only **{lucky} of {TRIES}**. This is a typical run: it ends at
        {number(bad.result.cost / best, 2)} times the best cost.

        Two centers end up sharing one group, while elsewhere one center serves two groups. A center
        is pulled only by its own points, so it never hears of the trouble across the map.""",
        Stage(bad, "end", ("cells", "trails")),
    )

    good = kmviz.trace(POINTS, K, "lloyd", "k-means++", seed=1)
    picks = good.iterations[0].before
    gaps = np.linalg.norm(MIDDLES - picks[0], axis=1)
    near, far = np.argsort(gaps)[[1, -1]]
    shares = odds(picks[:1])[1]
    names = [marks.text(ABOVE[j], name) for j, name in ((near, "near"), (far, "far"))]
    ratio, farther = shares[far] / shares[near], rounded(gaps[far] / gaps[near], 2)
    guesses = {"Just as likely": 1, f"About {number(farther)} times as likely": farther}
    guesses[f"About {number(farther**2, 1)} times as likely"] = farther**2
    closest = min(guesses, key=lambda name: abs(guesses[name] - ratio))
    yield Predict(
        "Loaded dice",
        f"""**k-means++** picks its first center at random. For the next one it loads the dice: a
        point's chance is in proportion to what it **adds to the cost** right now.

        The far group is {number(farther)} times as far from the first center as the near one.
        How much likelier is it to get the next?""",
        Stage(so_far(picks[:1]), layers=(), marks=names),
        {name: name == closest for name in guesses},
        f"""The cost is the **squared** distance, so the odds are {percent(shares[far])} against
        {percent(shares[near])}.

        Each disk's area shows that point's chance. The group that already has a center has almost
        none.""",
        Stage(so_far(picks[:1]), layers=(), marks=drawn_odds(picks[:1])),
    )

    yield Tell(
        "The odds follow the need",
        f"""After three picks, each point measures to the nearest of the three. Wherever a center
        lands, the disks around it collapse.

        The groups that are still without a center now hold **{percent(unserved(picks[:3]))}** of
        the odds. Fair dice would give them {percent(K - 3, K)}.""",
        Stage(so_far(picks[:3]), layers=(), marks=drawn_odds(picks[:3])),
    )
    last = unserved(picks[:-1])
    yield Tell(
        "The last pick is the hardest",
        f"""One group is left. Fair dice would find it {percent(1, K)} of the time, and these find
        it **{percent(last)}** of the time.

        That is still no certainty. The textbook's k-means++ rolls once for each center. The
        **greedy** form, which kmviz and scikit-learn use, rolls {plus_plus_trials(K)} times and
        keeps the roll that lowers the cost most.""",
        Stage(so_far(picks[:-1]), layers=(), marks=drawn_odds(picks[:-1])),
    )

    tally = [
        Bar("Random points", lucky, f"{lucky} of {TRIES}"),
        Bar("One roll", plain, f"{plain} of {TRIES}", highlighted=True),
        Bar("Greedy", greedy, f"{greedy} of {TRIES}"),
    ]
    yield Predict(
        "Does it pay?",
        f"""Here is the finished start. From here on it is the same algorithm as before.

        Random starts found all {K} groups {lucky} times in {TRIES}. How many times will the
        textbook's k-means++, with one roll a center?""",
        Stage(good, layers=()),
        brackets(plain, [30, 70, 95]),
        f"""With one roll, **{plain}**. The greedy form gets **{greedy}**: a good start does most of
        the work.

        The odds get worse with more clusters, or with clusters that overlap. When the answer
        matters, **start several times** and keep the lowest cost.""",
        Stage(good, "end", ("cells", "trails"), bars=tally),
    )
    yield Play(
        "Rescue a bad start",
        """Run the random start to its end. Then drag just one center, and step on. What is the
        fewest drags that finds every group?

        Farthest first always takes the farthest point, with no dice. Why might one stray point be
        enough to spoil that?""",
        {
            "Random points": bad,
            "Greedy k-means++": good,
            "Farthest first": kmviz.trace(POINTS, K, "lloyd", "farthest-first"),
            "Textbook k-means++": kmviz.trace(POINTS, K, "lloyd", "plain-k-means++"),
        },
    )


def ends(init: str) -> Floats:
    return np.array([kmviz.fit(POINTS, K, "lloyd", init, seed=seed).cost for seed in range(TRIES)])


def so_far(picks: Floats) -> kmviz.Trace:
    return kmviz.trace(POINTS, len(picks), "lloyd", picks, max_iter=1)


def odds(picks: Floats) -> tuple[Floats, Floats]:
    """Each point's chance of being drawn next, and each group's."""
    squares = nearest_centers(POINTS, picks).distances
    chances = squares / squares.sum()
    return chances, np.bincount(GROUPS, chances).astype(np.float64)


def unserved(picks: Floats) -> float:
    served = nearest_centers(picks, MIDDLES).labels
    return float(np.delete(odds(picks)[1], served).sum())


def drawn_odds(picks: Floats) -> list[Mark]:
    chances, shares = odds(picks)
    words = [percent(share, digits=1) if share >= 0.01 else "under 1%" for share in shares]
    labels = [marks.text(at, text) for at, text in zip(ABOVE, words, strict=True)]
    return [marks.halos(POINTS, chances, color="accent", radius=15), *labels]
