"""Logs are read as programs print them."""

import json

import numpy as np
import pandas as pd
import pytest

import kmviz
from kmviz.checker import read_history, read_labels


def lines(steps, line, heading=""):
    return "".join(
        heading.format(at=at, cost=1000 / (at + 3))
        + "".join(line.format(*place, at=at, j=j, one=j + 1) for j, place in enumerate(centers))
        for at, centers in enumerate(steps)
    )


def each(steps, write):
    return "\n".join(write(at, centers) for at, centers in enumerate(steps))


def as_r(at, centers, names=False):
    """Each column has the decimals that show its smallest value to seven digits."""
    decimals = (6 - np.floor(np.log10(np.abs(centers).min(axis=0)))).astype(int)
    rows = [
        (f"{j + 1} " if names else f"[{j + 1},] ")
        + " ".join(f"{value:12.{places}f}" for value, places in zip(row, decimals, strict=True))
        for j, row in enumerate(centers)
    ]
    return "\n".join([f'[1] "Iteration {at}"', "  x y" if names else "  [,1] [,2]", *rows])


def as_matlab_in_parts(at, centers):
    parts = [
        f"  Column {column + 1}\n\n" + "".join(f"{value / 10:10.4f}\n" for value in values)
        for column, values in enumerate(centers.T)
    ]
    return "C =\n\n   1.0e+01 *\n\n" + "\n".join(parts)


FORMS = {
    "numpy": lambda s: each(s, lambda at, c: str(c)),
    "numpy with headings": lambda s: each(s, lambda at, c: f"Iteration {at}, cost 1.5:\n{c}"),
    "numpy among sizes": lambda s: each(s, lambda at, c: f"it={at} sizes [5 7 9] centers {c!r}"),
    "numpy at once": str,
    "list of arrays": lambda s: repr(list(s.astype(np.float32))),
    "lists of rows": lambda s: each(s, lambda at, c: repr(list(c))),
    "tuples of scalars": lambda s: each(s, lambda at, c: f"{at} {[tuple(row) for row in c]}"),
    "dicts": lambda s: each(s, lambda at, c: str(dict(enumerate(c)))),
    "pandas": lambda s: each(s, lambda at, c: str(pd.DataFrame(c))),
    "transposed": lambda s: each(s, lambda at, c: str(c.T)),
    "printf": lambda s: lines(s, "iter {at} center {j}: {0:f} {1:f}\n"),
    "printf with commas": lambda s: lines(s, "iter: {at}, cluster: {j}, x: {0:f}, y: {1:f}\n"),
    "printf in brackets": lambda s: lines(
        s, "Centroid {one} = ({0:.4f}, {1:.4f})\n", "Iteration {at} (SSE {cost:.2f})\n"
    ),
    "printf by name": lambda s: lines(s, "c[{j}] x={0:g} y={1:g} n=17\n", "--- step {at} ---\n"),
    "printf with sizes": lambda s: lines(s, "Cluster {j} (17 points): {0:.5f}, {1:.5f}\n"),
    "printf in a line": lambda s: lines(s, " ({0:.5f}, {1:.5f})", "\nIteration {at}:"),
    "printf under costs": lambda s: lines(s, "{0:f} {1:f}\n", "Iteration {at} cost {cost}\n"),
    "logging": lambda s: lines(s, "2026-03-01 10:15:02,123 INFO mean {j}: [{0:f}, {1:f}]\n"),
    "decimal commas": lambda s: lines(s, "it {at} c{j}: ({0:f}; {1:f})\n").replace(".", ","),
    "decimal commas and blanks": lambda s: lines(s, "{0:f} {1:f}\n", "\n").replace(".", ","),
    "fortran": lambda s: lines(s, " it {at}: {0:E} {1:E}\n").replace("E", "D"),
    "matlab": lambda s: lines(s, "{0:10.4f}{1:10.4f}\n", "\ncentroids =\n\n"),
    "matlab in parts": lambda s: each(s, as_matlab_in_parts),
    "matlab in a line": lambda s: each(s, lambda at, c: f"[{';'.join(f'{x} {y}' for x, y in c)}]"),
    "r": lambda s: each(s, as_r),
    "r with names": lambda s: each(s, lambda at, c: as_r(at, c, names=True)),
    "json": lambda s: json.dumps({"k": 3, "history": s.tolist()}, indent=2),
    "json lines": lambda s: each(
        s, lambda at, c: json.dumps({"iter": at, "cost": 2.5, "centers": c.tolist()})
    ),
    "json objects": lambda s: json.dumps([[{"x": x, "y": y} for x, y in c] for c in s.tolist()]),
    "blocks": lambda s: lines(s, "{0},{1}\n", "\n"),
    "stacked": lambda s: lines(s, "{0:.18e} {1:.18e}\n"),
    "stacked with names": lambda s: "x,y\n" + lines(s, "{0},{1}\n"),
    "stacked with numbers": lambda s: lines(s, "{j},{0},{1}\n"),
    "a row an iteration": lambda s: each(s, lambda at, c: ",".join(map(str, c.ravel()))),
    "a counted row": lambda s: each(s, lambda at, c: " ".join(map(str, [at, *c.ravel(), 0.5]))),
    "a row by columns": lambda s: each(s, lambda at, c: " ".join(map(str, c.T.ravel()))),
}


@pytest.fixture(params=[3, 4])
def run(own, request):
    points = np.random.default_rng(request.param).normal(size=(90, 2)) * [3, 20]
    return points, own.history(own.lloyd, points, points[: request.param])


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_centers_and_passes(run, form):
    points, steps = run
    report = kmviz.check(points, FORMS[form](steps))
    assert report.history.centers == pytest.approx(steps, abs=1e-3)
    assert report.is_lloyd


def test_what_was_read_is_told_and_iterations_keep_their_numbers(run):
    points, steps = run
    steps[2, 0] += 1
    later = each(steps[1:], lambda at, c: f"Iteration {at}\n{c}")
    report = kmviz.check(points, f"Initial centers:\n{steps[0]}\n{later}")
    assert report.iteration == 1
    assert f"Read {len(steps)} sets of {steps.shape[1]} centers" in report.history.notes[0]


def test_a_line_has_one_row_an_iteration(own):
    points = np.random.default_rng(0).normal(size=(50, 1))
    steps = own.history(own.lloyd, points, points[:3])
    flat = steps[:, :, 0]
    for log in (flat, str(flat), each(flat, lambda at, row: f"step {at}: {row}")):
        assert kmviz.check(points, log).history.centers == pytest.approx(steps, abs=1e-6)


def test_stacked_rows_of_faulty_code_show_their_k_or_are_given_it(own, run):
    points, steps = run
    k = steps.shape[1]
    wrong = own.history(lambda *given: 0.9 * own.lloyd(*given), points, steps[0], limit=7)
    assert kmviz.check(points, wrong.reshape(-1, 2)).history.centers.shape == wrong.shape
    assert kmviz.check(points, wrong[:2].reshape(-1, 2), k=k).stage == "update"


def test_labels_among_the_centers_are_taken(own, run):
    points, steps = run
    log = each(steps, lambda at, c: f"centers {c}\nlabels {own.nearest(points, c)}")
    report = kmviz.check(points, log)
    assert report.is_lloyd
    assert report.history.labels.shape == (len(steps), len(points))


@pytest.mark.parametrize(
    "text",
    [
        "0\n1\n1\n0\n2\n",
        "x,cluster,y\n5,0,1\n6,1,1\n7,1,1\n8,0,1\n9,2,1\n",
        "labels: [0 1 1\n 0 2]",
        "[1] 0 1 1\n[4] 0 2",
        "0,1,1,0,2",
    ],
)
def test_labels_are_read_as_they_are_written(text):
    assert read_labels(text.encode(), "labels", 5).tolist() == [[0, 1, 1, 0, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Converged!", "No centers of 2 coordinates"),
        ("[[1. 2.]\n ...\n [3. 4.]]", "leaves numbers out"),
        ("[[1, 2], [3, 4]]\n[[1, 2]]", "set 2 has 1"),
        ("[[1.5, 2.5, 3.5]]\n[[1.5, 2.5, 3.5]]", "3 coordinates, but the points have 2"),
        ("[" * 99 + "1", "never closed"),
    ],
)
def test_a_log_that_cannot_be_read_says_why(text, message):
    with pytest.raises(kmviz.InputError, match=message):
        read_history(text.encode(), "log.txt", np.eye(2))
