"""The Lessons page, as a class would use it."""

import re

from playwright.sync_api import expect

from kmviz.lessons.catalog import lessons
from tests.browser.walking import PHONES, arrives, walk_course

OVERFLOW = """() => [".kmv-telling", "[data-testid=stMain]"].map((name) => {
  const { scrollHeight, clientHeight } = document.querySelector(name);
  return scrollHeight - clientHeight;
})"""

#: How much wider a menu would have to be to show its longest choice whole.
CUT_OFF = """(menu) => {
  const given = menu.offsetWidth;
  menu.style.flex = "none";
  const needed = menu.offsetWidth;
  menu.style.flex = "";
  return needed - given;
}"""


def test_every_lesson_is_walked_to_its_end(visit):
    page = visit("/lessons")
    card = page.locator(".kmv-lesson")
    forward = card.locator(".kmv-next")
    expect(card).to_have_attribute("data-part", "1")
    names = card.locator("option").evaluate_all("all => all.map((option) => option.value)")
    assert names == [*lessons(), "practice"]
    for name in lessons():
        arrives(page, f".kmv-lesson[data-lesson={name}]")
        predictions, parts = 0, int(card.get_attribute("data-parts"))
        for part in range(1, parts + 1):
            arrives(page, f".kmv-lesson[data-part='{part}']")
            if card.locator(".kmv-choices").count():
                expect(forward).to_have_attribute("aria-disabled", "true")
                assert not card.locator(".kmv-outcome").count()
                card.locator(".kmv-choices button").first.dispatch_event("click")
                arrives(page, ".kmv-outcome")
                predictions += 1
            assert page.evaluate(OVERFLOW)[0] == 0
            if part == parts:
                # One lesson ends on a still picture of other models. The rest end in a run.
                still = name == "where-it-fails"
                onward = "Open in Compare" if still else "Open in Explore"
                expect(card.get_by_role("button", name=onward)).to_be_visible()
                expect(page.locator("[data-step] .kmv-transport")).to_be_visible(visible=not still)
                page.wait_for_function(f"({OVERFLOW})()[1] === 0")
            forward.dispatch_event("click")
        assert predictions
    arrives(page, ".kmv-practice[data-task]")
    assert not page.locator("[role=alert]").count()


def test_every_lesson_is_walked_by_touch(visit):
    walk_course(visit("/lessons", plotly=False, **PHONES["upright"]))


def test_a_drag_beats_the_score_and_travels_in_the_link(visit):
    page = visit("/lessons?lesson=beat-the-algorithm&part=3")
    remark, stage = page.locator(".kmv-remark"), page.locator("[data-painted]")
    expect(remark).to_contain_text("Level with k-means")
    corner = stage.bounding_box()
    start, end = page.locator("[data-step]").evaluate(
        "({ player }) => [player.moment.centers[1], [8.5, 3]]"
        ".map((place) => player.stage.camera.toScreen(place))"
    )
    page.mouse.move(corner["x"] + start[0], corner["y"] + start[1])
    page.mouse.down()
    page.mouse.move(corner["x"] + end[0], corner["y"] + end[1], steps=3)
    page.mouse.up()
    expect(remark).to_contain_text("You beat k-means")
    expect(page).to_have_url(re.compile("start="))
    expect(visit(page.url).locator(".kmv-remark")).to_have_text(remark.inner_text())


def test_a_link_opens_at_its_step_and_the_photo_follows_the_player(visit):
    page = visit("/lessons?lesson=a-photo-as-points&part=3&step=2.move&answer=x")
    figure = page.locator(".kmv-figure")
    expect(figure).to_have_attribute("data-shown", "2.move")
    expect(page.get_by_role("note")).to_contain_text("answer=x")
    caption = figure.locator("figcaption").last
    early = caption.inner_text()
    page.get_by_role("button", name="To the end").click()
    expect(figure).to_have_attribute("data-shown", "end")
    assert int(caption.inner_text().split()[-1]) < int(early.split()[-1])


def test_a_presentation_keeps_the_card_beside_the_stage(visit):
    page = visit("/lessons")
    card, header = page.locator(".kmv-lesson"), page.get_by_test_id("stHeader")
    arrives(page, "[data-painted]")
    card.get_by_role("button", name="Present the lesson").click()
    card.locator(".kmv-progress button").last.click()
    arrives(page, ".kmv-presenting .kmv-transport:not([hidden])")
    expect(header).to_be_hidden()
    words, stage = card.bounding_box(), page.locator(".kmv-presenting").bounding_box()
    assert words["x"] + words["width"] <= stage["x"]
    assert card.locator(".kmv-course").evaluate(CUT_OFF) <= 0
    page.keyboard.press("Escape")
    expect(header).to_be_visible()


def test_back_goes_back_one_part(visit):
    page = visit("/lessons?lesson=beat-the-algorithm&part=3")
    for place in ("[data-part='3']", "[data-part='4']"):
        arrives(page, f".kmv-lesson{place}")
        page.locator(".kmv-way .kmv-next").click()
    expect(page).to_have_url(re.compile("lesson=assign-and-move"))
    for travel, part in ((page.go_back, 4), (page.go_back, 3), (page.go_forward, 4)):
        travel()
        arrives(page, f".kmv-lesson[data-lesson=beat-the-algorithm][data-part='{part}']")
        expect(page).to_have_url(re.compile(f"part={part}"))
    page.locator(".kmv-course").select_option("practice")
    expect(page).to_have_url(re.compile("lesson=practice"))
    page.go_back()
    arrives(page, ".kmv-lesson[data-part='4']")


def test_back_follows_a_double_click_and_a_reload_without_waiting_for_either(visit):
    page = visit("/lessons?lesson=beat-the-algorithm&part=2&answer=1", plotly=False)
    arrives(page, ".kmv-outcome")
    page.locator(".kmv-way .kmv-next").evaluate("(next) => [next.click(), next.click()]")
    arrives(page, ".kmv-lesson[data-part='3']")
    page.go_back()
    arrives(page, ".kmv-lesson[data-part='2'] .kmv-outcome")
    page.go_forward()
    page.reload()
    arrives(page, ".kmv-lesson[data-part='3']")
    page.go_back()
    arrives(page, ".kmv-lesson[data-part='2'] .kmv-outcome")


def test_the_cures_lead_to_the_other_models_on_the_same_points(visit):
    page = visit("/lessons?lesson=where-it-fails&part=8", plotly=False)
    page.get_by_role("button", name="Open in Compare").click()
    expect(page.get_by_text("It finds 2 clusters")).to_be_visible()
