"""A run as one HTML file that holds the player and all that it shows."""

import html
from collections.abc import Sequence

from kmviz.engine.errors import InputError
from kmviz.engine.replay import Recording
from kmviz.exports.embed import EVENT_BUDGET, embed
from kmviz.views.projection import Projection
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene
from kmviz.wording import byte_size

#: The most bytes in a file, and in a notebook's output, which every such cell saves.
FILE_BUDGET = 8_000_000
NOTEBOOK_BUDGET = 2_000_000
NOTEBOOK_HEIGHT = 600

#: A drawn point costs at most about this many bytes, and as many again in each iteration.
_POINT_BYTES, _POINT_ITERATION_BYTES = 24, 4
_EVENT_BYTES = 130
_FEWEST_DRAWN = 200
#: Point-center-column triples, over the iterations in detail. It keeps an export to seconds.
_DETAIL_WORK = 200_000_000

# The policy makes the browser itself refuse any request, whatever a later player may try.
_DOCUMENT = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data: blob:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
body {{ margin: 0; padding: 10px 16px; background: light-dark(#ffffff, #12161d); }}
h1 {{ position: absolute; clip-path: inset(50%); width: 1px; height: 1px; overflow: hidden; }}
</style>
</head>
<body>
<main>
<h1>{title}</h1>
<noscript>This page plays a run of k-means, and needs JavaScript to do so.</noscript>
{player}</main>
</body>
</html>
"""


def offline_page(
    trace: Recording,
    projection: Projection | None = None,
    title: str = "k-means",
    budget: int = FILE_BUDGET,
    *,
    names: Sequence[str] = (),
) -> str:
    """A page of at most `budget` bytes.

    To fit, it draws fewer points, keeps fewer events, and has boxes, events and bounds for the
    earlier iterations only. `names` are the clusters'.
    """
    options = PlayerOptions(fill=True, height="max(440px, 100dvh - 20px)", names=names)
    each = _POINT_BYTES + _POINT_ITERATION_BYTES * len(trace.iterations)
    drawn, events = budget // 2 // each, min(EVENT_BUDGET, budget // 2 // _EVENT_BYTES)
    detailed = min(len(trace.iterations), max(1, _DETAIL_WORK // (trace.points.size * trace.k)))
    while True:
        scene = Scene(trace, projection, most_drawn=max(drawn, _FEWEST_DRAWN))
        player = embed(scene, options, events, detailed)
        page = _DOCUMENT.format(title=html.escape(title), player=player)
        size = len(page.encode())
        if size <= budget:
            return page
        if drawn <= _FEWEST_DRAWN and not detailed:
            raise InputError(
                f"This run needs {byte_size(size)} as a web page, and the limit is "
                f"{byte_size(budget)}. Lower k or the number of iterations, or save the trace."
            )
        drawn, events, detailed = min(drawn, len(trace.points)) // 2, events // 2, detailed // 3


def notebook_output(trace: Recording) -> str:
    """The page in a frame, which keeps its styles and keys apart from the notebook's."""
    try:
        page = offline_page(trace, budget=NOTEBOOK_BUDGET)
    except InputError as error:
        return f"<pre>{html.escape(repr(trace))}</pre><p>{html.escape(str(error))}</p>"
    source = page.replace("&", "&amp;").replace("'", "&#39;")
    return (
        f'<iframe title="k-means player" style="width: 100%; height: {NOTEBOOK_HEIGHT}px; '
        f'border: 0" sandbox="allow-scripts allow-downloads" srcdoc=\'{source}\'></iframe>'
    )
