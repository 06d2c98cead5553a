"""Where the player must agree with Python: the way numbers are written, and ink on its colors."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest

from kmviz.paths import PACKAGE
from kmviz.views.colors import PALETTE
from kmviz.wording import number, percent

_CALL = """
import { text } from "node:stream/consumers";
const [url, name, cases] = JSON.parse(await text(process.stdin));
const module = await import(url);
console.log(JSON.stringify(cases.map((given) => module[name](...given))));
"""

pytestmark = pytest.mark.skipif(
    not shutil.which("node") and not os.environ.get("CI"), reason="Node.js is not installed."
)


def call(module, name, cases):
    """`call("dom.js", "formatNumber", cases)` gives the function's result for each case."""
    question = json.dumps([(PACKAGE / "player" / module).as_uri(), name, cases])
    command = ["node", "--input-type=module", "--eval", _CALL]
    return json.loads(subprocess.check_output(command, input=question, encoding="utf-8"))


def test_numbers_are_written_as_python_writes_them():
    rng = np.random.default_rng(0)
    drawn = rng.normal(size=400) * 10.0 ** rng.integers(-9, 22, 400)
    ties = np.arange(200) / 16
    edges = [(1 - 4e-8) * 10.0**power for power in range(-6, 17)] + [1e-4, 1e7, 12_344.5, 1e300]
    cases = [
        [float(value), digits] for value in (*drawn, *ties, *edges) for digits in (2, 4, 9, 16)
    ]
    assert call("dom.js", "formatNumber", cases) == [number(*case) for case in cases]


def test_shares_are_written_as_python_writes_them():
    parts = [*range(2_010), 0.01, 1999.9]
    cases = [[part, whole] for part in parts for whole in (0, 2_000)]
    assert call("dom.js", "formatPercent", cases) == [percent(*case) for case in cases]


def test_a_number_can_be_read_on_every_clusters_color():
    def luminance(color):
        values = np.array(list(bytes.fromhex(color[1:]))) / 255
        linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
        return linear @ (0.2126, 0.7152, 0.0722)

    inks = call("theme.js", "inkOn", [[color] for color in PALETTE])
    for pair in zip(PALETTE, inks, strict=True):
        darker, lighter = sorted(map(luminance, pair))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5
