"""What a visitor waits for, in headless Chromium at 1366 × 768 on the same machine as the server.

    python -m benchmarks.browser [cold] [launch] [change] [paint] [clusters]

Launching and opening are set beside a one-line Streamlit app, and painting beside Plotly's WebGL
scatter plot. Run `launch` twice after a change to the engine: the first run fills the cache.
"""

import argparse
import statistics
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

import kmviz
from benchmarks.server import CHROMIUM_FLAGS, NO_CHROMIUM, find_chromium, serving
from kmviz.data.generators import GENERATORS

PICTURE = "[data-painted]"
#: Seconds for a new server's background warm-ups to end, so that they are not part of a timing.
SETTLING = 4

# From the key that commits a new k to the frame after the new run is painted.
CHANGE_K = """
(k) => { window.waited = new Promise((done) => {
  let began;
  addEventListener("keydown", () => (began = performance.now()), { capture: true, once: true });
  const player = document.querySelector(".kmv-player");
  new MutationObserver(() => {
    if (player.dataset.k !== String(k)) return;
    requestAnimationFrame(() => done(performance.now() - began));
  }).observe(player, { attributes: true });
})}
"""

# Reading a pixel back makes the canvas finish its drawing.
STEP = """
async ([first, count]) => {
  const { player } = document.querySelector(".kmv-player");
  const times = [];
  await player.goTo(first);
  while (times.length < count && !player.playback.atEnd) {
    await new Promise((wake) => setTimeout(wake, 60));
    await player.timeline.prepare(await player.playback.neighbor(player.moment.position, 1));
    const began = performance.now();
    await player.advance(1);
    player.stage.pen.context.getImageData(0, 0, 1, 1);
    player.element.offsetHeight;
    times.push(performance.now() - began);
  }
  return times;
}
"""

# From a change to the frame after the Clusters tab shows the step that the stage is at.
FOLLOW = """
async ([part, steps]) => {
  const { player } = document.querySelector(".kmv-player");
  const timed = async (change) => {
    const began = performance.now();
    await change();
    const shown = () => document.querySelector(".kmv-clusters")?.dataset.shown;
    while (shown() !== `${part} ${player.address}`) await new Promise((on) => setTimeout(on, 1));
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
  };
  await player.goTo("1.assign");
  const times = [await timed(() => player.set({ tab: "clusters", part }))];
  while (times.length <= steps) {
    await new Promise((wake) => setTimeout(wake, 150));
    times.push(await timed(() => player.advance(1)));
  }
  return times;
}
"""

PLOTLY_STEP = """
async () => {
  const { player } = document.querySelector(".kmv-player");
  const Plotly = await (await import("./kmviz/player/plotly.js")).loadPlotly();
  const [x, y] = [0, 1].map((axis) => player.scene.points.filter((_, at) => at % 2 === axis));
  const plot = document.body.appendChild(document.createElement("div"));
  const { width, height } = player.stage.camera;
  const times = [];
  for (const number of [1, 2, 3, 4]) {
    const marker = { size: 2, color: (await player.timeline.load("detail", number)).labels };
    const dots = { type: "scattergl", mode: "markers", x, y, marker };
    const began = performance.now();
    await Plotly.react(plot, [dots], { width, height });
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - began);
  }
  return times.slice(1);
}
"""


def opened(browser: Browser, url: str, selector: str = PICTURE) -> tuple[Page, float]:
    """A new visitor's page, and the seconds until it showed something."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    began = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function(f"document.querySelector({selector!r})", polling=20, timeout=120_000)
    return page, time.perf_counter() - began


def launched(
    browser: Browser, folder: Path, script: Path | None = None, selector: str = PICTURE
) -> tuple[float, float]:
    """Seconds from launch to the first picture, and from opening the running server to it."""
    began = time.perf_counter()
    with serving(folder / "log", script=script) if script else serving(folder / "log") as url:
        page, _ = opened(browser, url, selector)
        first = time.perf_counter() - began
        page.close()
        time.sleep(0 if script else SETTLING)
        visits = []
        for _ in range(3):
            page, waited = opened(browser, url, selector)
            page.close()
            visits.append(waited)
    return first, statistics.median(visits)


def cold(browser: Browser, folder: Path) -> None:
    began = time.perf_counter()
    with serving(folder / "log", {"NUMBA_CACHE_DIR": str(folder / "cache")}) as url:
        opened(browser, url)[0].close()
        print(f"launch to first picture, nothing compiled: {time.perf_counter() - began:.1f} s")


def launch(browser: Browser, folder: Path) -> None:
    bare = folder / "bare.py"
    bare.write_text('import streamlit as st\nst.title("Hello")\n')
    names = "launch to first picture, warm cache", "opening a running server"
    peers = launched(browser, folder, bare, "h1")
    for name, ours, peer in zip(names, launched(browser, folder), peers, strict=True):
        print(f"{name}: {ours:.2f} s, {ours / peer:.2f} × a one-line Streamlit app's {peer:.2f} s")


def change(browser: Browser, folder: Path) -> None:
    with serving(folder / "log") as url:
        for n in (5_000, 1_000_000):
            page, _ = opened(browser, f"{url}/?n={n}")
            time.sleep(SETTLING if n == 5_000 else 0)
            times = []
            for k in (4, 6, 8, 12, 15):
                page.get_by_label("Clusters, k").fill(str(k))
                page.evaluate(CHANGE_K, k)
                page.keyboard.press("Enter")
                times.append(page.evaluate("window.waited") / 1000)
                time.sleep(0.3)
            page.close()
            median = statistics.median(times)
            print(f"change of k, {n:,} points: median {median:.2f} s, worst {max(times):.2f} s")


def paint(browser: Browser, folder: Path) -> None:
    with serving(folder / "log") as url:
        page, _ = opened(browser, f"{url}/?data=many-blobs&n=50000")
        time.sleep(SETTLING)
        steps = {"half-step": page.evaluate(STEP, ["start", 30])}
        steps["event"] = page.evaluate(STEP, ["2.assign.400", 30])
        peer = statistics.median(page.evaluate(PLOTLY_STEP))
        page.close()
    for name, times in steps.items():
        median, late = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(
            f"one {name}, 50,000 points: median {median:.1f} ms, 95th percentile {late:.1f} ms;"
            f" {peer / median:.0f} × as fast as Plotly's {peer:.0f} ms"
        )


def _means(table: pd.DataFrame, labels: object) -> pd.DataFrame:
    return table.groupby(labels).mean()


def clusters(browser: Browser, folder: Path) -> None:
    with serving(folder / "log") as url:
        for n in (50_000, 1_000_000):
            page, _ = opened(browser, f"{url}/?data=many-blobs&n={n}")
            time.sleep(SETTLING)
            points = GENERATORS["many-blobs"].make(n, 0)
            means = partial(_means, pd.DataFrame(points), kmviz.fit(points, 15, max_iter=2).labels)
            peer = 1000 * min(timeit.repeat(means, number=1))
            print(f"{n:,} rows, beside {peer:.1f} ms for pandas to take the means:")
            for part in ("profiles", "members", "silhouette", "parallel"):
                first, *steps = page.evaluate(FOLLOW, [part, 12])
                step = statistics.median(steps)
                print(
                    f"  {part}: opens in {first:.0f} ms, and follows a step in {step:.0f} ms"
                    f" ({step / peer:.0f} ×), at worst {max(steps):.0f} ms"
                )
            page.close()


PARTS: dict[str, Callable[[Browser, Path], None]] = {
    part.__name__: part for part in (cold, launch, change, paint, clusters)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part named {', '.join(unknown)}")
    chromium = find_chromium() or sys.exit(NO_CHROMIUM)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        for name in parts:
            PARTS[name](browser, Path(folder))
        browser.close()


if __name__ == "__main__":
    main()
