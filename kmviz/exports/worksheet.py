"""Printable sheets for a class, and their key."""

from collections.abc import Mapping
from html import escape

from kmviz.engine.distances import SQUARED
from kmviz.exercises.answers import AXES
from kmviz.exercises.arithmetic import place
from kmviz.exercises.exercise import MOST_ITERATIONS, SIDE, Exercise
from kmviz.views.exercises.documents import html_sections, html_table, paper
from kmviz.views.exercises.worked import Working

#: The drawing's units for one step of the grid, and around it.
_STEP, _MARGIN = 24, 22


def sheets_page(sheets: Mapping[str, Exercise]) -> str:
    """Each sheet starts a new page."""
    title = f"Worksheet for {next(iter(sheets))}" if len(sheets) == 1 else "Worksheets"
    return paper(title, "\n".join(_sheet(name, exercise) for name, exercise in sheets.items()))


def key_page(sheets: Mapping[str, Exercise]) -> str:
    parts = []
    for name, exercise in sheets.items():
        _, *steps, result = Working(exercise.trace, exercise.names).sections()
        worked = f'<div class="key">{html_sections([result, *steps])}</div>'
        parts.append(f"<article><h1>Key for {escape(name)}</h1>{worked}</article>")
    return paper("Key", "\n".join(parts))


def _sheet(name: str, exercise: Exercise) -> str:
    distance, centers = exercise.distance, [f"c{center}" for center in range(exercise.k)]
    formula = "(x₁ − x₂)² + (y₁ − y₂)²" if distance is SQUARED else "|x₁ − x₂| + |y₁ − y₂|"
    even = "" if distance is SQUARED else " With two middle values, go halfway between them."
    start = ", ".join(f"<b>c{center} = {place(at)}</b>" for center, at in enumerate(exercise.start))
    coordinates = [
        [axis, *(f"{value:g}" for value in values)]
        for axis, values in zip(AXES, exercise.points.T, strict=True)
    ]
    rows = [[point, *[""] * (exercise.k + 1)] for point in exercise.names]
    moves = [[f"New {axis}", *[""] * exercise.k] for axis in AXES]
    blanks = "".join(
        f"<section><h2>Iteration {number}</h2>"
        f"{html_table([['Point', *(f'To {center}' for center in centers), 'Cluster']], rows)}"
        f"{html_table([['', *centers]], moves)}</section>"
        for number in range(1, MOST_ITERATIONS + 1)
    )
    return f"""<article><div class="task"><div>
<h1>{exercise.method} by hand: {escape(name)}</h1>
{html_table([["Point", *exercise.names]], coordinates)}
<p>The centers start at {start}. In each iteration:</p>
<ol><li>Find each point's {distance.name} to every center, <b>{formula}</b>. Its cluster is the
number of the nearest center.</li>
<li>Move each center to the {distance.middle_name} of its points, for x and for y.{even} Give
fractions, or at least one decimal.</li></ol>
<p>Stop when an iteration gives the same clusters as the one before. You may not need every table.
Then find the cost: the sum of each point's {distance.name} to its own center.</p>
<p class="last"><b>Final cost:</b> ______________</p>
</div>{_graph(exercise)}</div><div class="blanks">{blanks}</div></article>"""


def _graph(exercise: Exercise) -> str:
    def at(x: float, y: float) -> tuple[float, float]:
        return _MARGIN + _STEP * x, _MARGIN + _STEP * (SIDE - y)

    parts, (left, bottom), (right, top) = [], at(0, 0), at(SIDE, SIDE)
    for tick in range(SIDE + 1):
        x, y = at(tick, tick)
        parts += [
            f'<path d="M{x} {top}V{bottom}M{left} {y}H{right}" stroke="#bbb" stroke-width=".6"/>',
            f'<text x="{x}" y="{bottom + 18}" font-size="9">{tick}</text>',
            f'<text x="{left - 14}" y="{y + 3}" font-size="9">{tick}</text>',
        ]
    for name, point in zip(exercise.names, exercise.points, strict=True):
        x, y = at(*point)
        parts.append(f'<circle cx="{x}" cy="{y}" r="3"/>')
        parts.append(f'<text x="{x + 10}" y="{y - 6}" font-weight="700">{name}</text>')
    for center, point in enumerate(exercise.start):
        x, y = at(*point)
        parts.append(f'<circle cx="{x}" cy="{y}" r="6.5" fill="none" stroke="#000"/>')
        parts.append(f'<text x="{x + 14}" y="{y + 11}" font-size="10">c{center}</text>')
    size = 2 * _MARGIN + _STEP * SIDE
    return (
        f'<svg viewBox="0 0 {size} {size}" font-size="12" text-anchor="middle" role="img"'
        f' aria-label="The points and the starting centers on a grid">{"".join(parts)}</svg>'
    )
