"""A result as a still picture, in SVG."""

from collections.abc import Sequence
from html import escape

import numpy as np

from kmviz.data.profiles import name_of
from kmviz.engine.arrays import Floats
from kmviz.engine.results import Result
from kmviz.views.projection import Projection
from kmviz.views.stage.drawing import sample_rows
from kmviz.wording import number

WIDTH, HEIGHT, MARGIN = 820, 480, 40
MOST_DOTS = 5_000


def scatter_svg(
    points: Floats,
    result: Result,
    projection: Projection,
    colors: Sequence[str],
    names: Sequence[str],
) -> str:
    """A figure with one scale on both axes, and a caption that says what they are."""
    rows = sample_rows(len(points), MOST_DOTS)
    places, centers = projection.apply(points[rows]), projection.apply(result.centers)
    places[:, 1] += projection.strip * np.random.default_rng(0).uniform(-1, 1, len(rows))
    low, high = np.vstack([places, centers]).min(axis=0), np.vstack([places, centers]).max(axis=0)
    size = np.array([WIDTH, HEIGHT])
    unit = ((high - low) / (size - 2 * MARGIN)).max() or 1.0

    def pixels(at: Floats) -> Floats:
        return (at - (low + high) / 2) / unit * [1, -1] + size / 2

    dots, parts = pixels(places), []
    width = np.clip(30 / len(rows) ** 0.25, 3, 11)
    for cluster, color in enumerate(colors):
        path = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in dots[result.labels[rows] == cluster])
        parts.append(
            f'<path d="{path}" stroke="{color}" stroke-width="{width:.1f}" opacity=".75"/>'
        )
    for cluster, (x, y) in enumerate(pixels(centers)):
        parts.append(
            f'<g transform="translate({x:.1f} {y:.1f})" font-size="14" font-weight="700">'
            f'<circle r="12" fill="#fff" stroke="{colors[cluster]}" stroke-width="4"/>'
            f'<text y="5" text-anchor="middle">{cluster}</text>'
            '<text y="-20" text-anchor="middle" stroke="#fff" stroke-width="4" '
            f'paint-order="stroke">{escape(name_of(names, cluster))}</text></g>'
        )
    caption = [
        f"{direction}: {axis}, from {number(least, 3)} to {number(most, 3)}."
        for direction, axis, least, most in zip(
            ("Across", "Up"), projection.axes, low, high, strict=False
        )
    ]
    if not projection.whole:
        caption.append("The clustering used more columns, so clusters may overlap in this picture.")
    if len(rows) < len(points):
        caption.append(f"A random {len(rows):,} of {len(points):,} rows are drawn.")
    return (
        f'<figure><svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="The rows, colored by '
        f'cluster" stroke-linecap="round">{"".join(parts)}</svg>'
        f"<figcaption>{escape(' '.join(caption))}</figcaption></figure>"
    )
