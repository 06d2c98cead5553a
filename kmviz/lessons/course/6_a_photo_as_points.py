"""A photo is a cloud of points."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from PIL import Image

import kmviz
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.engine.arrays import Floats
from kmviz.engine.distances.nearest import nearest_labels
from kmviz.lessons import Bar, Photo, Play, Predict, Stage, Step, Tell
from kmviz.lessons.props import addresses, brackets
from kmviz.views import marks
from kmviz.views.colors import CENTER_COLORS, css_color
from kmviz.views.projection import Projection
from kmviz.wording import counted, number, percent

SIDE, DOTS, CHANNELS = 256, 2_000, ("red", "green", "blue")
ORIGINAL = Image.fromarray(SAMPLE_IMAGES["astronaut"].load().pixels)
PIXELS = np.asarray(ORIGINAL.resize((SIDE, SIDE), Image.Resampling.LANCZOS))
COLORS = PIXELS.reshape(-1, 3).astype(np.float64)
CLOUD = np.random.default_rng(0).choice(COLORS, DOTS, replace=False)
SPACE = Projection.onto_columns(CLOUD, CHANNELS, (0, 1, 2))
BLUE = COLORS[:, 2] > COLORS[:, 0] + 30


def steps() -> Iterator[Step]:
    dots = [marks.dot(color, color=css_color(color), radius=5.5) for color in CLOUD]
    photo = Photo(PIXELS, f"{len(np.unique(COLORS, axis=0)):,} colors")
    cloud = Stage(
        run_of(2), layers=("axes",), marks=dots, centers=False, projection=SPACE, figure=photo
    )
    yield Tell(
        "Every pixel is a point",
        f"""A pixel is three numbers: its red, green and blue. Take them as coordinates, and the
        photo becomes a cloud. Here are {DOTS:,} of its pixels, each in its own color.

        **Drag the cloud to turn it.** Find the line of grays from black to white, and the orange
        arm of the suit. Where a pixel was in the photo plays no part.""",
        cloud,
    )

    dark, light = sorted(run_of(2).result.centers, key=sum)
    by_brightness = (light > dark).all()
    yield Predict(
        "Only two crayons",
        """Run k-means on the cloud, and each center is a color. Repaint every pixel with its
        nearest center, and the cost is just the squared error of the new picture.

        With k = 2, which two colors does it choose?""",
        cloud,
        {
            "Black and white": dark.max() < 20 and light.min() > 235,
            "A dark and a light, both dull": by_brightness and dark.max() >= 20,
            "Orange and blue": not by_brightness,
        },
        """The cloud is longest from dark to light, so that is where one cut saves most.

        And each color is the **mean** of a large part of the photo. Means lie inside the cloud,
        never at its edge, so a small palette always looks a little washed out.""",
        painted(run_of(2)),
    )

    run = kmviz.trace(CLOUD, 6, "lloyd", "random-points", seed=6, columns=CHANNELS, tol=1e-3)
    yield Tell(
        "Watch a palette form",
        f"""Now k = {run.k}, starting from {run.k} pixels picked at random. **Step forward**, and
        watch both sides.

        It is the same assign and move as ever. As the centers spread through the cloud, the picture
        comes into focus: its typical error falls from {number(error(run.iterations[0].before), 2)}
        to {number(error(run.result.centers), 2)}, on a scale of 255.""",
        painted(run, "1.assign", ("transport",)),
    )

    needed = next(k for k in range(2, 65) if has_blue(run_of(k).result.centers))
    yield Predict(
        "Who gets a color?",
        f"""With {run.k} colors, the blue of the flag and the badges has gone.

        We raise k, one color at a time. How many does it take before one of them is blue?""",
        painted(run),
        brackets(needed, [8, 20], " colors"),
        f"""Blue first appears at **k = {needed}**. Your eye goes straight to it, but it is only
        {percent(BLUE.sum(), len(BLUE))} of the pixels, and k-means counts pixels. One more shade of
        gray or orange saves more.

        The Images page lets you mark a region as important, so that its pixels count for more.""",
        painted(run_of(needed)),
    )

    def sized(run: kmviz.Trace) -> Stage:
        bits = int(np.ceil(np.log2(run.k)))
        bars = [
            Bar("Full color", 24, "24 bits"),
            Bar(f"k = {run.k}", bits, counted(bits, "bit"), True),
        ]
        return painted(run, panels=("transport",), bars=bars)

    yield Play(
        "How few is enough?",
        """This is **color quantization**, as used in every GIF. Each pixel stores only the number
        of its center.

        At which k do you stop seeing the difference? Where do the flaws last longest? Then try a
        photo of your own on the Images page.""",
        {f"k = {k}": run_of(k) for k in (4, 8, 16, 32, 64)},
        sized,
        tools=(),
    )


@cache
def run_of(k: int) -> kmviz.Trace:
    return kmviz.trace(CLOUD, k, "lloyd", restarts=3, columns=CHANNELS, tol=1e-3)


def has_blue(centers: Floats) -> bool:
    return bool((centers[:, 2] > centers[:, 0] + 30).any())


def error(centers: Floats) -> float:
    """The root mean square error of a channel, over the whole photo."""
    return float(np.sqrt(((COLORS - centers[nearest_labels(COLORS, centers)]) ** 2).mean()))


def painted(run: kmviz.Trace, at: str = "end", panels: tuple[str, ...] = (), **more: Any) -> Stage:
    """The clusters in their centers' colors, and the photo repainted at each step."""
    path = [run.iterations[0].before, *(one.centers for one in run.iterations)]
    repainted = [
        (
            nearest_labels(COLORS, centers).astype(np.uint8).reshape(SIDE, SIDE),
            centers.round().astype(np.uint8),
            f"{run.k} colors, typical error {number(error(centers), 2)}",
        )
        for centers in (path if panels else path[-1:])
    ]
    frames = {at: repainted[done if panels else 0] for at, done in addresses(run)}
    return Stage(
        run,
        at,
        ("axes", "trails") if panels and run.k < 10 else ("axes",),
        panels=panels,
        grain="iteration",
        colors=CENTER_COLORS,
        projection=SPACE,
        figure=Photo(PIXELS, "The original", frames),
        **more,
    )
