"""The static course, opened from disk with the network off."""

import pytest
from filelock import FileLock
from playwright.sync_api import expect

from kmviz.cli import main
from tests.browser.walking import PHONES, arrives, walk_course


@pytest.fixture(scope="module")
def site(common):
    folder = common / "site"
    with FileLock(common / "site.lock"):
        assert folder.exists() or main(["site", str(folder)]) == 0
    assert sum(path.stat().st_size for path in folder.rglob("*")) < 25_000_000
    return folder.as_uri()


def test_the_whole_course_is_walked_by_touch(visit, site):
    page = visit(f"{site}/index.html", offline=True, **PHONES["sideways"])
    refused = []
    page.on("console", lambda message: message.type == "error" and refused.append(message.text))
    page.get_by_role("link").first.tap()
    walk_course(page)
    arrives(page, ".kmv-lesson[data-lesson=beat-the-algorithm][data-part='1']")
    assert not refused


def test_free_play_steps_through_recorded_starts(visit, site):
    page = visit(f"{site}/lesson-beat-the-algorithm.html#part=3", offline=True)
    card, player = page.locator(".kmv-lesson"), page.locator("[data-step]")
    expect(card).to_contain_text("Dragging centers needs the app")
    expect(card).to_contain_text("Level with k-means")
    page.get_by_role("button", name="Start A").click()
    expect(card).not_to_contain_text("Level with k-means")
    card.get_by_role("button", name="Next", exact=True).click()
    page.get_by_role("button", name="k-means++").click()
    page.get_by_role("button", name="Move the centers").click()
    expect(player).to_have_attribute("data-step", "1.move")
    page.get_by_role("button", name="To the end").click()
    expect(player).to_contain_text("nothing changes any more")
    page.go_back()
    arrives(page, ".kmv-lesson[data-part='3']")
