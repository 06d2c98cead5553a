"""Links from past releases open at their step. tests/release holds their settings and runs."""

import re

import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize(
    ("link", "step"),
    [
        ("/?data=many-blobs&k=15&algorithm=filter&step=2.assign.17", "2.assign.17"),
        ("/explore?data=iris&step=3.move&by=iteration&layers=cells&bound=ball", "3.move"),
        ("/compare?data=rings&n=300&left=lkm&right=kd-centers&k=5", "1.assign"),
    ],
)
def test_a_link_opens_at_its_step_and_keeps_its_values(visit, link, step):
    page = visit(link, plotly=False)
    expect(page.locator(".kmv-player").first).to_have_attribute("data-step", step)
    for value in link.partition("?")[2].split("&"):
        expect(page).to_have_url(re.compile(f"[?&]{re.escape(value)}(&|$)"))
