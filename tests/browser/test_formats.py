"""What the player works out for itself: numbers as Python writes them, and readable ink."""

from urllib.parse import quote

import numpy as np
import pytest

from kmviz.paths import PACKAGE
from kmviz.views.colors import PALETTE
from kmviz.wording import number, percent


@pytest.fixture(scope="module")
def call(browser):
    """`call("dom.js", "formatNumber", cases)` gives the function's result for each case."""
    page = browser.new_page()

    def results(module, name, cases):
        source = quote((PACKAGE / "player" / module).read_text(encoding="utf-8"))
        script = """async ([url, name, cases]) => {
          const module = await import(url);
          return cases.map((given) => module[name](...given));
        }"""
        return page.evaluate(script, [f"data:text/javascript,{source}", name, cases])

    yield results
    page.close()


def test_numbers_are_written_as_python_writes_them(call):
    rng = np.random.default_rng(0)
    drawn = rng.normal(size=400) * 10.0 ** rng.integers(-9, 22, 400)
    ties = np.arange(200) / 16
    edges = [(1 - 4e-8) * 10.0**power for power in range(-6, 17)] + [1e-4, 1e7, 12_344.5, 1e300]
    cases = [
        [float(value), digits] for value in (*drawn, *ties, *edges) for digits in (2, 4, 9, 16)
    ]
    assert call("dom.js", "formatNumber", cases) == [number(*case) for case in cases]


def test_shares_are_written_as_python_writes_them(call):
    parts = [*range(2_010), 0.01, 1999.9]
    cases = [[part, whole] for part in parts for whole in (0, 2_000)]
    assert call("dom.js", "formatPercent", cases) == [percent(*case) for case in cases]


def test_a_number_can_be_read_on_every_clusters_color(call):
    def luminance(color):
        values = np.array(list(bytes.fromhex(color[1:]))) / 255
        linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
        return linear @ (0.2126, 0.7152, 0.0722)

    inks = call("theme.js", "inkOn", [[color] for color in PALETTE])
    for pair in zip(PALETTE, inks, strict=True):
        darker, lighter = sorted(map(luminance, pair))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5
