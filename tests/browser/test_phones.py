"""Every page on a phone, upright and sideways."""

import numpy as np
import pytest
from playwright.sync_api import expect

import kmviz
from kmviz.exports.embed import embed
from kmviz.views.stage.scene import Scene
from tests.browser.walking import PHONES, arrives, assert_fits, swipe

PLAYER = (".kmv-stage", ".kmv-sentence", ".kmv-next")


def held_both_ways(visit, path, parts=PLAYER):
    """Open a page. Its stage, its sentence and its forward button must share the screen."""
    page = visit(path, plotly=False, **PHONES["upright"])
    for phone in ("upright", "sideways", "upright"):
        page.set_viewport_size(PHONES[phone]["viewport"])
        assert_fits(page, *parts)
        for tool in page.locator(".kmv-palette button:visible").all():
            expect(tool).to_be_in_viewport(ratio=0.99)
    return page


@pytest.mark.parametrize(
    ("path", "parts"),
    [
        ("/?present=1", PLAYER),
        ("/restarts", PLAYER),
        ("/debug", (".kmv-stage", ".kmv-verdict", ".kmv-next")),
        ("/images", (".kms-stage", ".kms-caption", "[data-part=forward]")),
    ],
)
def test_the_stage_the_sentence_and_the_forward_button_share_the_screen(visit, path, parts):
    held_both_ways(visit, path, parts)


SCROLLED = "[...document.querySelectorAll('*')].reduce((sum, one) => sum + one.scrollTop, 0)"


def scrolls(page, *fingers):
    """Whether moving these fingers scrolls the page. It is then put back at its top."""
    swipe(page, *fingers)
    moved = page.evaluate(SCROLLED) > 40
    page.evaluate("document.querySelectorAll('*').forEach((one) => one.scrollTo(0, 0))")
    return moved


def test_a_swipe_on_the_stage_scrolls_the_page_unless_it_drags_draws_or_pinches(visit):
    page = visit("/?n=200&step=start", plotly=False, **PHONES["upright"])
    assert_fits(page, *PLAYER)
    stage, box = page.locator("[data-painted]"), page.locator("[data-painted]").bounding_box()
    x, y = box["x"] + 30, box["y"] + box["height"] - 40

    def state(path):
        return page.locator(".kmv-player").evaluate(f"({{ player }}) => player.{path}")

    assert scrolls(page, ((x, y), (x, y - 150)))
    assert state("stage.camera.atHome")

    scene, (left, top) = state("scene.id"), state("stage.camera.toScreen(player.stage.centers[3])")
    center = box["x"] + left, box["y"] + top
    assert not scrolls(page, (center, (center[0], center[1] - 60)))
    expect(stage).not_to_have_attribute("data-painted", scene)

    page.get_by_role("button", name="Add points").tap()
    scene, count = state("scene.id"), state("scene.points.length")
    assert not scrolls(page, ((x, y), (x, y - 150)))
    expect(stage).not_to_have_attribute("data-painted", scene)
    assert state("scene.points.length") > count + 20

    assert not scrolls(page, ((x, y - 120), (x, y - 220)), ((x, y - 60), (x, y)))
    assert state("stage.camera.pose.zoom") > 2

    undo = page.get_by_role("button", name="Undo")
    expect(undo).to_be_visible()
    page.get_by_test_id("stExpandSidebarButton").tap()
    expect(undo).to_be_hidden()
    page.get_by_test_id("stSidebarCollapseButton").locator("button").tap()
    expect(undo).to_be_visible()


def test_a_swipe_on_a_photo_scrolls_the_page_until_it_is_enlarged(visit):
    page = visit("/images", plotly=False, **PHONES["upright"])
    arrives(page, ".kms-swatches span:not(:empty)")
    box, zoom = page.locator(".kms-stage").bounding_box(), page.locator("[data-part=actual]")
    x, y, fitted = box["x"] + 60, box["y"] + box["height"] - 40, zoom.inner_text()
    assert scrolls(page, ((x, y), (x, y - 150)))
    assert not scrolls(page, ((x, y - 120), (x, y - 220)), ((x, y - 60), (x, y)))
    expect(zoom).not_to_have_text(fitted)
    assert not scrolls(page, ((x, y), (x, y - 150)))
    expect(page.locator(".kms-swatches span").first).to_have_css("font-size", "12px")


def test_two_methods_take_turns_on_the_stage(visit):
    page = held_both_ways(visit, "/compare")
    sentence = page.locator(".kmv-sentence:visible")
    page.get_by_role("button", name="Blacklisting").tap()
    expect(sentence).to_contain_text("The method checked")
    page.get_by_role("button", name="Lloyd").tap()
    expect(sentence).not_to_contain_text("The method checked")


@pytest.mark.parametrize("name", ["yearly income before tax, in thousands", "W" * 18])
def test_a_long_axis_name_keeps_clear_of_the_buttons(visit_html, name):
    trace = kmviz.trace(np.random.default_rng(0).random((30, 2)), 2, columns=["age", name])
    page = visit_html(embed(Scene(trace)), **PHONES["upright"])
    stage = page.locator("[data-painted]").bounding_box()
    buttons = page.locator(".kmv-palettes").bounding_box()
    heights = page.locator(".kmv-player").evaluate(
        """({ player: { stage } }) => {
          const heights = {};
          stage.pen.text = (words, x, y) => (heights[words] = y);
          stage.paint();
          return heights;
        }"""
    )
    assert stage["y"] + heights[name] > buttons["y"] + buttons["height"]


def test_a_presentation_shows_the_room_a_code_only_if_it_can_come_in(visit):
    page = visit("/?k=4&present=1")
    opener, sheet = page.get_by_role("button", name="QR code"), page.locator(".kmv-qr")
    opener.click()
    expect(sheet).to_contain_text("Only this computer")
    opener.click()

    def from_the_room(route):
        page_on, link = route.request.url.split("?")
        route.continue_(url=f"{page_on}?{link.replace('127.0.0.1', 'class.example')}")

    page.route("**/kmviz/room?*", from_the_room)
    opener.click()
    expect(sheet).to_contain_text("class.example")
    expect(sheet.locator("img")).to_be_in_viewport(ratio=1)


def test_the_first_screen_explains_its_words_and_points_to_the_first_lesson(visit):
    page = held_both_ways(visit, "/")
    tip = page.get_by_role("tooltip")
    page.locator(".kmv-sentence").get_by_text("boxes").tap()
    expect(tip).to_contain_text("kd-tree")
    expect(tip).to_be_in_viewport(ratio=1)
    page.locator("[data-term=pairs]").focus()
    expect(tip).to_contain_text("one comparison")
    page.locator("[data-term=bound]").hover()
    expect(tip).to_contain_text("never to get below")
    expect(page.get_by_role("button", name="Band")).to_have_count(0)
    page.get_by_role("link", name="Start with lesson 1").tap()
    expect(page.locator(".kmv-lesson")).to_have_attribute("data-lesson", "beat-the-algorithm")
