"""The checker's report on screen: Lloyd's run with the code's centers over it, and a card."""

import zlib
from html import escape

import numpy as np

from kmviz.checker import Departure, EndReport, FunctionReport, History, Report
from kmviz.checker.clusters import alive
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.fitting import record
from kmviz.engine.replay import Recording
from kmviz.views import marks
from kmviz.views.marks import Mark
from kmviz.views.projection import Projection
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene

MOST_RINGS = 400
MOST_LISTED = 6
#: Marks for every center at every step would weigh the page down. Those near the departure stay.
MOST_MARKS = 3_000
#: The picture widens to show a wrong center up to this many times the data's size away.
REACH = 0.6


def check_picture(report: Report, columns: list[str]) -> tuple[Scene, PlayerOptions]:
    trace, departure = _lloyds_run(report, columns), report.departure
    projection = Projection.of(trace.points, columns)
    theirs, places = projection.apply(report.history.centers), projection.apply(trace.points)
    lower, upper = places.min(axis=0), places.max(axis=0)
    margin = REACH * (upper - lower).max()
    shown = theirs[: departure.step + 1 if departure else None].reshape(-1, 2)
    near = shown[((shown >= lower - margin) & (shown <= upper + margin)).all(axis=1)]
    scene = Scene(trace, projection, frame=near)

    # The last step of each iteration, where the centers have moved.
    closing = {
        step["iteration"]: step["address"]
        for step in scene.outline.steps
        if step.get("closes") and step["phase"] != "end"
    }
    focus = min(departure.step if departure else len(theirs) - 1, max(closing))
    span = max(1, MOST_MARKS // (4 * trace.k))
    drawn: list[Mark] = []
    for number in range(max(1, focus - span), min(focus + span, max(closing)) + 1):
        drawn += _their_centers(theirs[: number + 1][-span:], closing[number])
    drawn += _their_centers(theirs[-span:], "end")
    if departure and departure.fate:
        at = ["start"] if len(theirs) == 1 else []
        drawn += _rings(scene, departure, [*at, closing[focus], f"{focus}.assign"])
    if len(theirs) == 1:
        drawn += _their_centers(theirs, "start")
    return scene, PlayerOptions(
        step=closing[max(focus, 1)] if departure else "end",
        granularity="iteration",
        layers=("cells", "trails", "axes"),
        panels=("transport",),
        marks=drawn,
        revision=f"{scene.id}.{zlib.crc32(theirs.tobytes())}",
        height="max(420px, 100dvh - 112px)",
    )


def _rings(scene: Scene, departure: Departure, steps: list[str]) -> list[Mark]:
    """A ring on each point involved, in the color of the center that the code gave it to."""
    rows = departure.rows[:: -(-len(departure.rows) // MOST_RINGS)].tolist()
    theirs = departure.their_labels
    colors = ["danger" if theirs is None or theirs[row] < 0 else int(theirs[row]) for row in rows]
    return [
        marks.dot(scene.drawing.place_of(row), shape="ring", radius=7, color=color, steps=steps)
        for row, color in zip(rows, colors, strict=True)
    ]


def legend(report: Report) -> str:
    parts, departure = ["● Lloyd's centers", "◇ the code's centers"], report.departure
    if departure and departure.their_labels is not None and departure.their_labels.min() >= 0:
        parts.append("○ in the color of the code's cluster")
    elif departure and departure.fate:
        parts.append("○ the points involved")
    return " · ".join(parts)


def _lloyds_run(report: Report, columns: list[str]) -> Recording:
    """Lloyd's algorithm from the code's start, and from where the code was when it departed."""
    start, departure = report.history.centers[0], report.departure
    # Only final centers can be NaN here. Behind another center, such a one takes no point.
    start = np.where(np.isnan(start), start[alive(start)[0]], start)
    trace = record(
        report.points, len(start), "lloyd", start, weights=report.weights, columns=columns
    )
    if departure is None:
        after, centers = len(trace.iterations), report.history.centers[-1]
    else:
        after, centers = min(departure.step - 1, len(trace.iterations)), departure.before
    ours = trace.iterations[after - 1].centers if after else start
    # Other rules for ties and empty clusters lead elsewhere, and are no departure.
    apart = np.abs(ours - centers).max() > 1e-2 * np.ptp(report.points, axis=0).max()
    return trace.continued(after, centers) if apart and np.isfinite(centers).all() else trace


def _their_centers(path: Floats, address: str) -> list[Mark]:
    drawn = []
    for center, stops in enumerate(path.transpose(1, 0, 2)):
        if np.isfinite(stops).all():
            drawn.append(marks.path(stops, dash=True, width=1.8))
            drawn.append(marks.dot(stops[-1], shape="diamond", radius=17, label=f"{center}"))
    return [mark | {"color": "danger", "steps": [address]} for mark in drawn]


def report_html(report: Report, rows: Ints | None = None) -> str:
    quality = report.quality if isinstance(report, EndReport) else ()
    told = report.explanation[: len(report.explanation) - len(quality)]
    parts = _paragraphs(told, headed=not report.variant and bool(report.stage or report.cause))
    if (departure := report.departure) and len(departure.centers):
        lines = [
            "<tr><th>{}</th><td>{}</td><td>{}</td></tr>".format(center, *departure.places(center))
            for center in departure.centers[:MOST_LISTED]
        ]
        if (more := len(departure.centers) - MOST_LISTED) > 0:
            lines.append(f'<tr><td colspan="3">and {more:,} more</td></tr>')
        head = "<tr><th>Center</th><th>◇ The code's</th><th>● Lloyd's</th></tr>"
        parts.append(f"<table><thead>{head}</thead><tbody>{''.join(lines)}</tbody></table>")
    if departure and len(departure.rows):
        parts.append(f"<p>{escape(report.involved(rows))}</p>")
    return _card(report, parts + [f"<p>{escape(sentence)}</p>" for sentence in quality])


def readout(history: History, columns: list[str]) -> str:
    """The centers as they were understood, as the table that could have been given."""
    k, lines = (
        history.centers.shape[1],
        [", ".join(["iteration", "center", *columns[:MOST_LISTED]])],
    )
    for row, place in enumerate(history.centers.reshape(-1, len(columns))[:MOST_MARKS]):
        values = (f"{value:.10g}" for value in place[:MOST_LISTED])
        lines.append(", ".join([f"{history.first + row // k}", f"{row % k}", *values]))
    return "\n".join([*history.notes, *lines])


def function_html(report: FunctionReport) -> str:
    return _card(report, _paragraphs(report.explanation, headed=True))


def _paragraphs(sentences: list[str], headed: bool) -> list[str]:
    """One paragraph, or with `headed` the first sentence in bold and then the rest."""
    head, rest = (sentences[:1], sentences[1:]) if headed else ([], sentences)
    parts = [f"<p><b>{escape(one)}</b></p>" for one in head]
    return [*parts, f"<p>{escape(' '.join(rest))}</p>"] if rest else parts


def _card(report: Report | FunctionReport, parts: list[str]) -> str:
    tone = "sound" if report.is_lloyd or report.variant else report.stage or "fault"
    notes = [f'<p class="kmv-aside">{escape(note)}</p>' for note in report.notes]
    body = "".join([f'<h2 class="kmv-verdict">{escape(report.verdict)}</h2>', *parts, *notes])
    marked = f'data-lloyd="{report.is_lloyd}" data-tone="{tone}"'
    return f'<section class="kmv-report" {marked}>{body}</section>'
