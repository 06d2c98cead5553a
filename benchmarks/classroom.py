"""A class on one server: many visitors changing settings at once, on loopback.

Each visitor has data of its own, changes a setting every one to three seconds, fetches the bounds,
the floor and an iteration's events, and now and then leaves for a new session. The exit status
is 1 if anything failed or any visitor was shown another's points.
"""

import argparse
import asyncio
import random
import sys
import tempfile
import time
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np
import psutil

from benchmarks.server import serving
from benchmarks.visitor import Visitor
from kmviz.data.generators import GENERATORS
from kmviz.state.explore.state import ExploreState
from kmviz.views.methods import MENU

CHANGES_A_SESSION = 20
LARGE_JOB = "data=uniform&n=1000000&k=200&algorithm=lloyd"

_seeds = count(1)


@dataclass
class Round:
    """What the visitors met with until `deadline`."""

    url: str
    deadline: float
    #: The least and most seconds between a visitor's changes.
    pause: tuple[float, float]
    waits: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def running(self) -> bool:
        return time.monotonic() < self.deadline


async def attend(lesson: Round) -> None:
    while lesson.running:
        try:
            await _session(lesson, next(_seeds))
        except Exception as error:
            lesson.faults.append(repr(error))
            await asyncio.sleep(1)


async def _session(lesson: Round, seed: int) -> None:
    dice = random.Random(seed)
    own = GENERATORS[ExploreState.data].make(ExploreState.n, seed)
    async with Visitor(lesson.url, f"data_seed={seed}") as visitor:
        for _ in range(dice.randint(1, 2 * CHANGES_A_SESSION)):
            await _look(visitor, dice.uniform(*lesson.pause))
            if not lesson.running:
                return
            choices: list[dict[str, int | str]] = [
                {"Clusters, k": dice.randint(2, 15)},
                {"Start seed": dice.randrange(10_000)},
                {"Algorithm": dice.choice(list(MENU.values()))},
            ]
            change, began = dice.choice(choices), time.monotonic()
            await visitor.change(change)
            lesson.waits.append(time.monotonic() - began)
            scene = visitor.scene
            if not np.allclose(scene["points"], own.ravel(), atol=1e-4):
                lesson.faults.append("A visitor was shown points that are not its own.")
            if scene["k"] != change.get("Clusters, k", scene["k"]):
                lesson.faults.append("A visitor was shown another k than it chose.")
            wanted = list(range(1, len(scene["iterations"]) + 1))
            while wanted:
                wanted = wanted[len(await visitor.ask("bounds", method="box", numbers=wanted)) :]
            await visitor.ask("events", number=1)


async def _look(visitor: Visitor, seconds: float) -> None:
    """Between changes, the player follows the floor until that is done."""
    until, pause, last = time.monotonic() + seconds, 0.12, None
    while time.monotonic() < until and not (floor := await visitor.ask("floor"))["done"]:
        pause = min(2 * pause, 3) if floor["value"] == last else min(1.3 * pause, 0.8)
        last = floor["value"]
        await asyncio.sleep(min(pause, until - time.monotonic()))
    await asyncio.sleep(until - time.monotonic())


async def hog(lesson: Round) -> None:
    """One more visitor, who keeps a large job running."""
    async with Visitor(lesson.url, LARGE_JOB) as visitor:
        while lesson.running:
            await visitor.change({"Start seed": next(_seeds)})


async def measure(
    url: str,
    title: str,
    visitors: int,
    seconds: float,
    large: bool = False,
    pause: tuple[float, float] = (1, 3),
) -> Round:
    lesson = Round(url, time.monotonic() + seconds, pause)
    [server] = psutil.Process().children()
    crowd = asyncio.gather(*(join(lesson) for join in [attend] * visitors + [hog] * large))
    memory = []
    for _ in range(6):
        await asyncio.sleep(seconds / 6)
        memory.append(f"{server.memory_info().rss / 1e6:.0f}")
    await crowd
    median, slow = np.percentile(lesson.waits, [50, 95])
    print(
        f"{title}: {len(lesson.waits)} changes, {len(lesson.faults)} errors; from change to trace "
        f"{median:.2f} s median, {slow:.2f} s at the 95th percentile; MB held: {' '.join(memory)}",
        flush=True,
    )
    return lesson


async def compare(url: str, visitors: int, seconds: float) -> list[str]:
    async with Visitor(url) as first:
        for title in MENU.values():
            await first.change({"Algorithm": title})
    alone = await measure(url, "1 visitor", 1, max(10, seconds / 6))
    crowd = await measure(url, f"{visitors} visitors", visitors, seconds)
    calm = await measure(url, "The same, every 5 to 15 s", visitors, seconds, pause=(5, 15))
    busy = await measure(url, f"{visitors} and a large job", visitors, seconds / 2, large=True)
    ratios = [np.median(each.waits) / np.median(alone.waits) for each in (crowd, busy)]
    print(f"Median wait against one visitor's: {ratios[0]:.1f}×, with the job {ratios[1]:.1f}×")
    return alone.faults + crowd.faults + calm.faults + busy.faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--cache-mb", default="", help="a small budget is reached sooner")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with serving(log, {"KMVIZ_CACHE_MB": arguments.cache_mb}) as url:
            faults = asyncio.run(compare(url, arguments.visitors, arguments.seconds))
        if "Traceback" in log.read_text():
            faults.append(log.read_text())
    for fault in sorted(set(faults)):
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
