"""The offline page's size and text. tests/browser/test_exports.py plays it."""

import html
import re

import numpy as np
import pytest

import kmviz
from kmviz.exports.page import NOTEBOOK_BUDGET, offline_page

HOSTILE = "</title></script><img src=x onerror=alert(1)>'\"&amp;"


def run(n, k=4, **options):
    points = np.random.default_rng(0).random((n, 2))
    return kmviz.trace(points, k, "blacklist", "random-points", leaf_size=8, **options)


def test_a_large_run_is_held_to_the_budget():
    trace = run(30_000, max_iter=4)
    assert len(offline_page(trace).encode()) > 400_000
    assert len(offline_page(trace, budget=400_000).encode()) <= 400_000


def test_a_run_that_cannot_fit_is_refused():
    with pytest.raises(kmviz.InputError, match="save the trace"):
        offline_page(run(100), budget=20_000)


def test_names_stay_text_and_nothing_is_fetched():
    page = offline_page(run(100, columns=[HOSTILE, "y"]), title=HOSTILE)
    assert "<img" not in page
    assert html.unescape(re.search("<title>(.*?)</title>", page)[1]) == HOSTILE
    assert "default-src 'none'" in page
    assert set(re.findall(r"https?://[^/\s]+", page)) <= {"http://www.w3.org"}


def test_a_notebook_gets_the_same_page_in_a_frame():
    trace = run(100)
    source = re.fullmatch(r"<iframe [^>]*srcdoc='([^']*)'></iframe>", trace._repr_html_())[1]
    assert html.unescape(source) == offline_page(trace, budget=NOTEBOOK_BUDGET)
