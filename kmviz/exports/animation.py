"""A run as an animated GIF: points change color, then centers glide to their means."""

import io
from collections.abc import Iterator
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw, ImageFont

from kmviz.engine.arrays import Floats, Labels
from kmviz.engine.replay import Recording
from kmviz.views.colors import PALETTE
from kmviz.views.projection import Projection
from kmviz.views.stage.payloads import Step
from kmviz.views.stage.scene import Scene
from kmviz.wording import number

WIDTH, HEIGHT, BANNER, MARGIN = 720, 540, 44, 28
#: Frames are drawn this many times too large, and reduced to smooth their edges.
SCALE = 2
MOST_DRAWN = 5_000
#: Of a longer run, this many steps are shown: the first half in turn, the rest evenly spread.
MOST_STEPS = 48
#: Milliseconds for a step, for each frame of a glide, and for the result.
STEP_TIME, GLIDE_TIME, END_TIME = 700, 60, 2500
GLIDE_FRAMES = 4

_PAPER, _INK, _IDLE = (255, 255, 255), (28, 35, 48), (169, 177, 189)


def animated_gif(trace: Recording, projection: Projection | None = None) -> bytes:
    """A 3-D projection is replaced by the first two principal components."""
    flat = projection if projection and projection.dims == 2 else None
    painter = _Painter(Scene(trace, flat, most_drawn=MOST_DRAWN))
    frames, times = zip(*painter.frames(), strict=True)
    file = io.BytesIO()
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=times, loop=0)
    return file.getvalue()


def _mixed(color: Any, other: Any, share: float) -> tuple[int, ...]:
    return tuple(round(a + share * (b - a)) for a, b in zip(color, other, strict=True))


def _palette() -> Image.Image:
    """One palette for all frames, so that nothing flickers: each color fading to paper and ink."""
    colors = [_mixed(_INK, _PAPER, share) for share in np.linspace(0, 1, 32)]
    for color in map(ImageColor.getrgb, PALETTE):
        colors += [_mixed(color, _PAPER, share) for share in (*np.linspace(0, 0.85, 14), 0.92)]
        colors += [_mixed(color, _INK, share) for share in (0.2, 0.4, 0.6, 0.8)]
    image = Image.new("P", (1, 1))
    image.putpalette([channel for color in colors for channel in color])
    return image


class _Painter:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.palette = scene, _palette()
        self.centers = scene.projection.apply(scene.outline.centers)
        self.colors = [ImageColor.getrgb(color) for color in scene.colors]
        everything = np.vstack([scene.drawing.places, self.centers[-1]])
        lower, upper = everything.min(axis=0), everything.max(axis=0)
        area = SCALE * (np.array([WIDTH, HEIGHT - BANNER]) - 2 * MARGIN)
        self.middle, self.unit = lower / 2 + upper / 2, ((upper - lower) / area).max() or 1.0
        self.origin = SCALE * np.array([WIDTH, HEIGHT + BANNER]) / 2
        self.radius = SCALE * float(np.clip(np.sqrt(WIDTH * HEIGHT / scene.trace.k) / 9, 3, 12))
        self.title_font = ImageFont.load_default(20 * SCALE)
        self.number_font = ImageFont.load_default(1.25 * self.radius)

    def frames(self) -> Iterator[tuple[Image.Image, int]]:
        steps = [step for step in self.scene.outline.steps if step["phase"] != "tree"]
        if len(steps) > MOST_STEPS:
            later = [step for step in steps[MOST_STEPS // 2 :] if step.get("closes")]
            spread = np.unique(np.linspace(0, len(later) - 1, MOST_STEPS // 2).astype(int))
            steps = [*steps[: MOST_STEPS // 2], *(later[at] for at in spread)]
        was = self.centers[0]
        for step in steps:
            now, dots = self.centers[step["centers"]], self._dots(step)
            # A move of a few pixels needs no frames in between.
            if np.abs(now - was).max() > 8 * SCALE * self.unit:
                for share in np.arange(1, GLIDE_FRAMES + 1) / (GLIDE_FRAMES + 1):
                    eased = share * share * (3 - 2 * share)
                    yield self._frame(step, dots, was + eased * (now - was)), GLIDE_TIME
            yield self._frame(step, dots, now), END_TIME if step is steps[-1] else STEP_TIME
            was = now

    def _pixels(self, places: Floats) -> Floats:
        offsets = np.clip((places - self.middle) / self.unit, -1e4, 1e4)
        return np.asarray(self.origin + offsets * [1, -1])

    def _dots(self, step: Step) -> Image.Image:
        """The points, and the boxes that were handed over whole, on a clear sheet."""
        drawing = self.scene.drawing
        sheet = Image.new("RGBA", (SCALE * WIDTH, SCALE * HEIGHT))
        pen = ImageDraw.Draw(sheet)
        labels: Labels = np.full(len(drawing.places), -1, np.int32)
        if step["labels"]:
            labels = drawing.labels(step["labels"])
        if step["phase"] == "assign" and (boxes := self.scene.detail(step["labels"]).get("boxes")):
            corners = zip(self._pixels(boxes["lower"]), self._pixels(boxes["upper"]), strict=True)
            for ((left, bottom), (right, top)), owner in zip(corners, boxes["owners"], strict=True):
                color = self.colors[owner] if owner >= 0 else _INK
                pen.rectangle((left, top, right, bottom), (*color, 45), (*color, 210), SCALE)
        reach = SCALE * float(np.clip(15 / len(labels) ** 0.25, 1.5, 6))
        for (x, y), label in zip(self._pixels(drawing.places).tolist(), labels, strict=True):
            pen.circle((x, y), reach, self.colors[label] if label >= 0 else _IDLE)
        return sheet

    def _cells(self, centers: Floats) -> Image.Image:
        size = SCALE * WIDTH, SCALE * HEIGHT
        if not self.scene.projection.exact:
            return Image.new("RGB", size, _PAPER)
        grid = SCALE * np.indices((HEIGHT, WIDTH))[::-1].reshape(2, -1).T
        sites = self.origin + (centers - self.middle) / self.unit * [1, -1]
        owners = self.scene.trace.distance.nearest(grid.astype(np.float64), sites).labels.reshape(
            HEIGHT, WIDTH
        )
        tints = np.array([_mixed(color, _PAPER, 0.92) for color in self.colors], np.uint8)
        pixels: NDArray[np.uint8] = tints[owners]
        pixels[1:][owners[1:] != owners[:-1]] = _IDLE
        pixels[:, 1:][owners[:, 1:] != owners[:, :-1]] = _IDLE
        return Image.fromarray(pixels).resize(size, Image.Resampling.NEAREST)

    def _frame(self, step: Step, dots: Image.Image, centers: Floats) -> Image.Image:
        image = self._cells(centers)
        image.paste(dots, mask=dots)
        pen, places = ImageDraw.Draw(image), self._pixels(centers)
        trails = self._pixels(self.centers[step["trail"] : step["centers"]])
        for center, place in enumerate(places.tolist()):
            pen.line([*map(tuple, trails[:, center].tolist()), tuple(place)], _INK, 3, "curve")
        for center, place in enumerate(places.tolist()):
            color = self.colors[center]
            pen.circle(place, self.radius + 2 * SCALE, _PAPER)
            pen.circle(place, self.radius, color, _INK, 3)
            if self.radius >= 7 * SCALE:
                ink = _INK if np.dot(color, (0.299, 0.587, 0.114)) > 143 else _PAPER
                pen.text(place, str(center), ink, self.number_font, "mm")
        pen.rectangle((0, 0, SCALE * WIDTH, SCALE * BANNER), _PAPER)
        level = SCALE * BANNER / 2
        pen.text((SCALE * 16, level), step["title"], _INK, self.title_font, "lm")
        if "cost" in step:
            # Pillow's own font has no multiplication sign and no superscripts.
            cost = normalize("NFKC", f"cost {number(step['cost'], 6)}".replace("× 10", "x 10^"))
            cost = cost.replace("−", "-")
            pen.text((SCALE * (WIDTH - 16), level), cost, _INK, self.title_font, "rm")
        return image.reduce(SCALE).quantize(palette=self.palette, dither=Image.Dither.NONE)
