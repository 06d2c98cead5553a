"""What the clusters are, as one HTML page without scripts: to read, to send and to print."""

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from kmviz.data.profiles import name_of
from kmviz.engine.arrays import Floats
from kmviz.engine.distances import distance_of
from kmviz.engine.options import Options
from kmviz.engine.results import Result
from kmviz.exports.scatter import scatter_svg
from kmviz.paths import PACKAGE
from kmviz.views.colors import cluster_colors
from kmviz.views.explore.description import Description
from kmviz.views.methods import STARTS, short_title
from kmviz.views.projection import Projection
from kmviz.wording import counted, listing, number

TYPICAL_MEMBERS = 5
_ENDINGS = {
    "converged": "converged",
    "tol": "stopped when it gained less than the tolerance",
    "max_iter": "was stopped unfinished, at its limit of iterations",
}

_DOCUMENT = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body><main><h1>{title}</h1>
{body}
</main></body>
</html>
"""


def report_page(
    subject: str,
    description: Description,
    result: Result,
    options: Options,
    notes: Sequence[str] = (),
    names: Sequence[str] = (),
    projection: Projection | None = None,
) -> str:
    """`subject` names the table, and `notes` are what was assumed in reading and clustering it."""
    points, labels, k = description.data.all_points, result.labels, len(result.centers)
    if projection is None or projection.dims != 2:
        projection = Projection.of(points, description.naming.columns)
    colors = cluster_colors(projection.apply(result.centers))
    tags = [
        f'<span class="badge" style="--color: {color}">{at}</span> {escape(name_of(names, at))}'
        for at, color in enumerate(colors)
    ]
    distance = distance_of(result.algorithm)
    means = description.means(labels, k)
    summary = description.summary(description.profiles(labels, means), labels)
    parts = [
        f"<p>{counted(len(points), 'row')} in {counted(k, 'cluster')}, by"
        f" k-{distance.middle_name}s. The cost, the sum of {distance.name}s to the centers, is"
        f" {number(result.cost, 6)}.</p>",
        "<h2>The clusters</h2>",
        _cards(description, result, summary, tags, means),
        "<h2>The picture</h2>",
        scatter_svg(points, result, projection, colors, names),
        "<h2>Means</h2><p>In the table's own units. Red is above the overall mean and blue is below"
        f" it, in full at two standard deviations. {summary['caption']}</p>",
        _means_table(summary["columns"], tags),
    ]
    if description.known is not None:
        found = description.against(description.known, labels, k)
        rows = [
            (tag, [f"<td>{n:,}</td>" for n in row])
            for tag, row in zip(tags, found["counts"], strict=True)
        ]
        parts += [
            f"<h2>Against {escape(description.known)}</h2><p>{escape(found['text'])}</p>",
            _table(["Cluster", *map(escape, found["classes"])], rows),
        ]
    assumed = [*_method(description, result, options), *notes]
    parts += [
        "<h2>What was assumed</h2><ul>",
        *(f"<li>{escape(one)}</li>" for one in assumed),
        "</ul>",
    ]
    style = (PACKAGE / "exports" / "report.css").read_text(encoding="utf-8")
    title = escape(f"The clusters in {subject}")
    return _DOCUMENT.format(title=title, style=style, body="\n".join(parts))


def _cards(
    description: Description,
    result: Result,
    summary: dict[str, Any],
    tags: list[str],
    means: Floats,
) -> str:
    pictures, cards = description.pictures(result.centers), []
    for cluster, (tag, size) in enumerate(zip(tags, summary["sizes"], strict=True)):
        image = "" if pictures is None else _image(pictures[cluster], description.side)
        typical = ""
        if description.naming.names is not None and size:
            rows = description.ranked(result.labels, cluster, means[cluster])[0][:TYPICAL_MEMBERS]
            typical = f"Most typical: {listing(description.naming.called(row) for row in rows)}."
        cards.append(
            f"<li>{image}<h3>{tag} <small>{summary['shares'][cluster]}</small></h3>"
            f"<p>{escape(summary['sentences'][cluster])}</p><p>{escape(typical)}</p></li>"
        )
    return f'<ol class="clusters">{"".join(cards)}</ol>'


def _image(pixels: Any, side: int) -> str:
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(255 - pixels.reshape(side, side)).save(file, "PNG")
    source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    return f'<img alt="Its center as a picture" src="{source}">'


def _means_table(columns: list[dict[str, Any]], tags: list[str]) -> str:
    def cell(text: str, score: float) -> str:
        kind, strength = "above" if score > 0 else "below", min(abs(score) / 2, 1)
        return f'<td class="{kind}" style="--strength: {strength:.2f}">{text}</td>'

    rows = [
        (
            escape(one["name"]),
            [f"<td>{one['overall']}</td>", *map(cell, one["means"], one["scores"])],
        )
        for one in columns
    ]
    return _table(["Column", "All rows", *tags], rows)


def _table(head: list[str], rows: list[tuple[str, list[str]]]) -> str:
    top = "".join(f'<th scope="col">{name}</th>' for name in head)
    body = "".join(f'<tr><th scope="row">{name}</th>{"".join(cells)}</tr>' for name, cells in rows)
    return (
        f'<div class="wide"><table><thead><tr>{top}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def _method(description: Description, result: Result, options: Options) -> list[str]:
    naming, start = description.naming, "given centers"
    if not isinstance(options.init, np.ndarray):
        count = f"the best of {options.restarts} starts" if options.restarts > 1 else "one start"
        start = f"{count} ({STARTS[options.init]}, seed {options.seed})"
    if options.refine:
        start += ", refined by swaps"
    scale = (
        "Each column was given mean 0 and standard deviation 1, and the cost is in those units."
        if naming.scaling
        else "The columns were used as they are, without standardizing."
    )
    if description.data.weighted:
        scale += " Rows count by their weights, in the shares, the means and the cost."
    return [
        f"The rows were clustered on {listing(naming.own_columns, 40)}.",
        scale,
        f"k = {len(result.centers)} was chosen, and k-means gives that many clusters whether or"
        " not the data has them.",
        f"The clusters were found by the {short_title(result.algorithm)} method, from {start}."
        f" It {_ENDINGS[result.stop_reason]} after {counted(result.iterations, 'iteration')}.",
    ]
