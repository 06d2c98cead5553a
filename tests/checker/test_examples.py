"""The Debug page's examples show what their code does."""

import pytest

from kmviz.checker import check
from kmviz.checker.examples import EXAMPLES
from kmviz.views.debug.picture import check_picture

CAUSES = {
    "root": "Manhattan distance",
    "middle": "median for mean",
    "array": "integer truncation",
    "totals": "sums not reset",
    "loop": "centers updated during assignment",
    "range": "a dropped last point",
    "hasty": "stopping early",
    "rounded": None,
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_finding_and_its_picture(name):
    points, steps = EXAMPLES[name].run()
    report = check(points, steps)
    assert (report.cause and report.cause.name) == CAUSES[name]
    scene, options = check_picture(report, ["x", "y"])
    shown = next(step for step in scene.outline.steps if step["address"] == options.step)
    diamonds = [
        mark["at"]
        for mark in options.marks
        if mark.get("shape") == "diamond" and options.step in mark["steps"]
    ]
    departure = report.departure
    assert diamonds == (departure.written if departure else steps[-1]).tolist()
    lloyds = departure.expected if departure else steps[-1]
    assert scene.outline.centers[shown["centers"]] == pytest.approx(lloyds, abs=1e-4)
