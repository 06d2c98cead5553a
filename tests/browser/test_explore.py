"""The Explore page, used as a visitor would."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import kmviz
from kmviz.data.generators import GENERATORS
from kmviz.exports.embed import embed
from kmviz.views.colors import PALETTE
from kmviz.views.stage.player_options import PlayerOptions
from kmviz.views.stage.scene import Scene
from kmviz.wording import at_least, number

HOSTILE = "<img src=x onerror='throw 1'>"

#: A number field counts with its two buttons, and a menu with its arrow.
CONTROLS_IN_VIEW = """() => [...document.querySelectorAll("a, button, input, select, summary")]
  .filter((one) => one.checkVisibility({ visibilityProperty: true }))
  .filter((one) => one.offsetWidth > 1 && one.getBoundingClientRect().top < innerHeight).length"""


class Player:
    """The player on a page, once it has painted."""

    def __init__(self, page):
        self.page, self.root = page, page.locator(".kmv-player")
        self.sentence, self.title = page.locator(".kmv-sentence"), page.locator(".kmv-title")
        self.canvas = page.locator(".kmv-canvas")
        page.wait_for_selector("[data-painted]")

    def read(self, expression):
        return self.root.evaluate(f"({{ player }}) => {expression}")

    def press(self, *keys, arrives=None):
        self.canvas.focus()
        for key in keys:
            self.page.keyboard.press(key)
        if arrives:
            self.is_at(arrives)

    def is_at(self, address):
        self.until(f"/^{address}$/.test(root.dataset.step)")

    def has_k(self, k):
        self.until(f"root.dataset.k === '{k}'")

    def until(self, condition):
        """Checked every frame: `expect` backs off, and would lose up to a second each time."""
        self.page.wait_for_function(f"(root) => {condition}", arg=self.root.element_handle())

    def toggle_layer(self, name):
        menu = self.root.locator("summary", has_text="Layers")
        menu.click()
        self.root.get_by_role("group", name="More layers").get_by_role("button", name=name).click()
        menu.click()

    def click(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def pixel_of(self, place):
        x, y = self.read(f"player.stage.camera.toScreen({list(map(float, place))})")
        box = self.canvas.bounding_box()
        return box["x"] + x, box["y"] + y

    def color_at(self, place):
        return self.read(
            f"""{{ const [x, y] = player.stage.camera.toScreen({list(map(float, place))});
            const {{ data }} = player.stage.pen.context.getImageData(x, y, 1, 1);
            return [...data.slice(0, 3)]; }}"""
        )

    def drag(self, start, end):
        self.page.mouse.move(*self.pixel_of(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel_of(end), steps=3)
        self.page.mouse.up()

    def link(self):
        return self.read("player.host.link().url")


def set_k(page, k):
    page.get_by_label("Clusters, k").fill(str(k))
    page.keyboard.press("Enter")


def upload(page, text, name="points.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def rgb(color):
    return list(bytes.fromhex(color[1:]))


@pytest.fixture(scope="module")
def default_run():
    return kmviz.trace(
        GENERATORS["blobs"].make(1000), 5, "blacklist", "random-points", seed=3, leaf_size=8
    )


def test_the_first_visit_steps_through_the_engines_run_by_keyboard(visit, default_run):
    player = Player(page := visit(reduced_motion="no-preference"))
    expect(player.sentence).to_contain_text(number(default_run.iterations[0].assigned_cost))
    for part in (".kmv-transport", ".kmv-work", ".kmv-stage"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator(".kmv-floor-figure")).to_contain_text("No clustering can cost less than 3,")
    assert 20 < page.evaluate(CONTROLS_IN_VIEW) <= 35
    page.keyboard.press("ArrowRight")
    player.is_at("1.move")
    expect(page.locator(".kmv-code [aria-current=step]")).to_contain_text("move each center")
    expect(page.locator(".kmv-note")).to_contain_text(default_run.bound(1).reason)

    player.press("+", "Shift+ArrowLeft")
    zoomed = player.read("player.stage.camera.pose")
    player.press("1", "ArrowRight", "ArrowRight", arrives="3.move")
    expect(page.locator(".kmv-bound")).to_have_text(
        f"{at_least(default_run.bound_curve()[2])} or more"
    )
    player.press("3", "ArrowRight", arrives="4.assign.1")
    player.press("b")
    expect(player.title).to_have_text("Iteration 4 · blacklisted")
    expect(page.locator(".kmv-badge.kmv-dropped")).to_have_count(1)
    player.press("Shift+B", arrives=r"3\.assign\.\d+")
    assert player.read("player.stage.camera.pose") == zoomed
    assert zoomed["zoom"] > 1

    player.press("2", "0", "Home", "]", "]", "]", "]", arrives="start")
    player.press(" ", arrives="end")
    expect(page.locator("[aria-live=polite] .kmv-sentence")).to_contain_text(
        number(default_run.result.cost)
    )
    player.until("root.player.stage.centers === root.player.moment.centers")
    for row in range(0, 1000, 50):
        point, label = default_run.points[row], default_run.result.labels[row]
        if np.linalg.norm(point - default_run.result.centers[label]) > 1.2:
            assert player.color_at(point) == pytest.approx(rgb(PALETTE[label]), abs=45)

    player.press("p")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    assert player.sentence.evaluate("text => parseFloat(getComputedStyle(text).fontSize)") > 20
    player.press("Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible()


def test_table_inspector_and_tree_lead_to_steps_and_the_keyboard_drags(visit, default_run):
    player = Player(page := visit("/?step=2.assign"))
    player.click("Events")
    page.get_by_label("Kind of event").select_option("owned")
    page.get_by_label("Filter by words").fill("center 3")
    owned = next(
        at
        for at, event in enumerate(default_run.events(2))
        if type(event).__name__ == "BoxOwned" and event.center == 3
    )
    page.locator(".kmv-events tbody tr").first.click()
    player.is_at(f"2.assign.{owned + 1}")

    row = int(default_run.points[:, 1].argmin())
    page.mouse.click(*player.pixel_of(default_run.points[row]))
    distance = np.linalg.norm(default_run.iterations[1].before - default_run.points[row], axis=1)
    expect(page.locator(".kmv-inspector")).to_contain_text(f"Point {row}")
    expect(page.locator(".kmv-numbers tbody tr").first).to_contain_text(number(distance.min()))

    player.toggle_layer("Tree")
    expect(page.locator(".kmv-diagram")).to_contain_text(f"{len(default_run.tree.left)} nodes")
    page.locator(".kmv-diagram canvas").focus()
    for key in ("ArrowDown", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(player.sentence).to_contain_text("Box 1 holds")
    expect(page.locator(".kmv-inspector")).to_contain_text("Box 1")
    player.click("Replay the build")
    expect(player.sentence).to_contain_text("Box 0 holds 1,000 points. A cut at")

    player.press("2", "End", arrives="end")
    x, y = default_run.result.centers[0]
    player.press("n", "g", "s", "s", "g", arrives=f"{len(default_run.iterations) + 1}.assign")
    dragged = player.read("player.moment.centers[0]")
    assert dragged[0] == pytest.approx(x, abs=0.01)
    assert dragged[1] < y - 1
    page.wait_for_url(lambda url: "turns" in url)
    page.get_by_role("button", name="Undo").click()
    page.wait_for_url(lambda url: "turns" not in url)


def test_edits_on_the_stage_travel_in_the_link(visit):
    player = Player(page := visit("/?n=200"))
    player.click("Tools")
    player.click("Place starting centers")
    for count, place in enumerate([(-8, 6), (0, 0), (8, 8)], 1):
        page.mouse.click(*player.pixel_of(place))
        player.has_k(count)
    assert np.array(player.read("player.moment.centers")) == pytest.approx(
        np.array([(-8, 6), (0, 0), (8, 8)]), abs=0.1
    )
    player.click("Add points")
    page.mouse.click(*player.pixel_of((10, -10)))
    expect(player.canvas).to_have_accessible_name(re.compile("^201 points"))
    player.click("Erase points")
    page.mouse.click(*player.pixel_of((10, -10)))
    expect(player.canvas).to_have_accessible_name(re.compile("^200 points"))

    player.press("Escape", "ArrowRight", "ArrowRight", arrives="1.move")
    player.drag(player.read("player.moment.centers[2]"), (-5, -9))
    player.is_at("2.assign")
    assert player.read("player.moment.centers[2]") == pytest.approx([-5, -9], abs=0.1)
    player.press("End", arrives="end")
    player.click("Continue with LKM")
    expect(player.title).to_contain_text("cycle")
    player.click("Cells")
    player.press("3", "ArrowLeft", "+", "Escape")
    expect(player.title).to_contain_text("stays")

    copy = Player(visit(player.link()))
    expect(copy.sentence).to_have_text(player.sentence.text_content())
    assert copy.link() == player.link()
    assert copy.pixel_of((3, 3)) == pytest.approx(player.pixel_of((3, 3)), abs=0.01)
    assert copy.read("player.moment.centers") == player.read("player.moment.centers")


def test_no_quick_click_is_lost_and_undo_takes_back_each_one(visit):
    player = Player(page := visit("/?n=200", plotly=False))
    player.click("Tools")
    player.click("Add points")
    places = [(x, 2) for x in range(-5, 6, 2)]
    for pixel in [player.pixel_of(place) for place in places]:
        page.mouse.click(*pixel)
    player.until("root.player.scene.points.length === 2 * 206")
    added = np.reshape(player.read("[...player.scene.points.slice(400)]"), (-1, 2))
    assert added == pytest.approx(np.array(places), abs=0.1)

    set_k(page, 3)
    expect(page.locator(".kmv-lost-work")).to_contain_text("dropped the starting centers")
    player.has_k(3)
    for _ in range(4):
        page.keyboard.press("Control+z")
    page.get_by_role("button", name="Redo").click()
    player.until("root.player.scene.points.length === 2 * 204 && root.dataset.k === '5'")
    expect(page.get_by_label("Clusters, k")).to_have_value("5")


def test_uploads_stay_text_stay_apart_and_outlast_another_page_and_a_reload(visit):
    pages = [visit("/?data=upload&k=3", plotly=False) for _ in range(2)]
    expect(pages[0].get_by_role("note").first).to_contain_text("cannot travel in a link")
    for page, last in zip(pages, (10, 12), strict=True):
        upload(page, f"{HOSTILE},**a**\n0,0\n0,0\n10,0\n{last},0\n")
    capped, other = map(Player, pages)
    expect(pages[0].get_by_text("only 2 distinct points, so k is capped at 2")).to_be_visible()
    capped.has_k(2)
    other.has_k(3)

    page = other.page
    set_k(page, 1)
    other.has_k(1)
    other.press("End", arrives="end")
    expect(other.sentence).to_contain_text("The cost is 123.")
    page.mouse.click(*other.pixel_of((12, 0)))
    expect(page.locator(".kmv-inspector")).to_contain_text("'throw 1'> = 12 and **a** = 0")
    page.get_by_label("Share", exact=True).click()
    other.click("Copy a link to this step")
    expect(page.locator(".kmv-notice")).to_contain_text("cannot travel in a link")

    saved = {}
    for kind in ("SVG", "PNG"):
        page.get_by_label("Share", exact=True).click()
        with page.expect_download() as download:
            other.click(f"Save this picture as {kind}")
        saved[kind] = download.value.path()
    texts = [element.text for element in ElementTree.parse(saved["SVG"]).iterfind(".//{*}text")]
    assert {HOSTILE, "**a**"} <= set(texts)
    with Image.open(saved["PNG"]) as picture:
        assert (np.asarray(picture.convert("RGB")) == rgb(PALETTE[0])).all(axis=2).sum() > 1000

    page.get_by_role("link", name="Images").click()
    expect(other.root).to_have_count(0)
    page.get_by_role("link", name="Compare").click()
    expect(page.locator(".kmv-pair [data-painted]")).to_have_count(2)
    expect(page.get_by_label("Start seed", exact=True)).to_have_value("3")
    page.get_by_role("link", name="Explore").click()
    expect(page.locator(".kmv-pair")).to_have_count(0)
    expect(Player(page).sentence).to_contain_text("The cost is 123.")
    link = r"/\?data=upload&k=1&init=k-means%2B%2B&restarts=10&file=\w+&step=end$"
    expect(page).to_have_url(re.compile(link))

    page.reload()
    expect(Player(page).sentence).to_contain_text("The cost is 123.")
    page.keyboard.press("Control+z")
    Player(page).has_k(3)


def test_a_wild_link_is_tamed_and_the_3d_view_holds_while_stepping(visit):
    # The home page also opens by its name, with the link's values and no "Page not found".
    link = "/explore?data=blobs-3d&view=3d&k=99999&n=abc&algorithm=x&step=99.move"
    player = Player(page := visit(link))
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(page.get_by_role("note")).to_contain_text(["n=abc", "k=99999 became 256", "algorithm=x"])
    player.has_k(256)
    player.is_at("end")
    before = player.pixel_of((5, 5, 5))
    box = player.canvas.bounding_box()
    page.mouse.move(box["x"] + 30, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 130, box["y"] + 90, steps=2)
    page.mouse.up()
    turned = player.pixel_of((5, 5, 5))
    player.press("Home", "ArrowRight", arrives="1.assign")
    set_k(page, 6)
    player.has_k(6)
    assert before != turned == player.pixel_of((5, 5, 5))


def test_long_work_shows_progress_lets_others_work_and_stops_on_a_change(visit):
    busy = visit("/?data=uniform&n=400000&k=256&algorithm=lkm")
    expect(busy.get_by_text(re.compile(r"Clustering\. Iteration \d+"))).to_be_visible()
    quick = Player(visit("/?data=rings&algorithm=filter&step=end"))
    expect(quick.title).to_have_text("Converged")
    expect(busy.get_by_text("Clustering. Iteration")).to_be_visible()
    set_k(busy, 1)
    Player(busy).has_k(1)
    expect(busy.locator(".kmv-caption")).to_contain_text("50,000 of 400,000")


def test_a_tablet_steps_and_drags_by_touch_and_axe_finds_nothing_serious(visit):
    options = {"viewport": {"width": 768, "height": 1024}, "touch": True}
    player = Player(page := visit("/?layers=cells,boxes,tree", color_scheme="dark", **options))
    expect(page.locator(".kmv-transport")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Move the centers").tap()
    player.is_at("1.move")
    touch = page.context.new_cdp_session(page)

    def swipe(*frames):
        kinds = ["touchStart", *["touchMove"] * (len(frames) - 1), "touchEnd"]
        for kind, fingers in zip(kinds, [*frames, []], strict=True):
            points = [{"x": x, "y": y} for x, y in fingers]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    x, y = player.pixel_of(player.read("player.moment.centers[4]"))
    swipe([(x, y)], [(x + 30, y)], [(x + 60, y)])
    player.is_at("2.assign")
    swipe([(x, y), (x + 50, y)], [(x - 20, y), (x + 70, y)], [(x - 50, y), (x + 100, y)])
    player.until("root.player.stage.camera.pose.zoom > 2")

    folders = Path(__file__).parents
    axe = next(
        filter(Path.exists, (at / "node_modules/axe-core/axe.min.js" for at in folders)), None
    )
    if axe is None:
        pytest.skip("The accessibility check needs axe-core: run `npm ci`.")
    page.add_script_tag(path=axe)
    player.press("b")
    expect(player.title).to_contain_text("blacklisted")
    assert serious_faults(page) == []
    page.emulate_media(color_scheme="light")
    player.until("!root.player.theme.dark")
    assert serious_faults(page) == []
    player.click("Events")
    assert serious_faults(page) == []
    player.press("0", "n", "Enter")
    expect(page.locator(".kmv-inspector")).to_contain_text("Center 0")
    assert serious_faults(page) == []


def serious_faults(page):
    found = page.evaluate("axe.run('.kmv-player', { resultTypes: ['violations'] })")["violations"]
    return [
        (fault["id"], node["html"], node["failureSummary"])
        for fault in found
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


LINE = np.arange(12.0)


@pytest.mark.parametrize(
    ("points", "k", "init"),
    [
        (np.column_stack([LINE, LINE**2 / 9]), 1, "random-points"),
        (np.column_stack([LINE, LINE**2 / 9])[:4], 4, "random-points"),
        (LINE[:, None], 2, "random-points"),
        (np.column_stack([np.ones(12), LINE]), 2, "random-points"),
        (np.column_stack([LINE, -LINE]) + 1.7e12, 2, "random-points"),
        (np.column_stack([LINE, LINE]), 3, np.full((3, 2), 2.5)),
    ],
    ids=["k=1", "k=n", "one column", "constant column", "on a line, far out", "coinciding start"],
)
def test_degenerate_data_gets_a_correct_picture(visit_html, points, k, init):
    scene = Scene(kmviz.trace(points, k, "blacklist", init, leaf_size=1))
    player = Player(visit_html(embed(scene)))
    player.press("End", arrives="end")
    result, places = scene.trace.result, scene.drawing.places
    pixels = np.array([player.pixel_of(place) for place in places[[0, -1]]])
    box = player.canvas.bounding_box()
    assert np.ptp(pixels, axis=0).max() > 0.7 * box["height"]
    assert (
        (pixels > [box["x"], box["y"]])
        & (pixels < [box["x"] + box["width"], box["y"] + box["height"]])
    ).all()
    # A center's disk may cover a point. Beside its number it has the same color.
    beside = 9 / player.read("player.stage.camera.toPixels(1)[0]")
    player.toggle_layer("Trails")
    for place, label in zip(places, result.labels, strict=True):
        center = scene.projection.apply(result.centers[label])
        probe = place if np.linalg.norm(place - center) > 2 * beside else center - [beside, 0]
        assert player.color_at(probe) == pytest.approx(rgb(PALETTE[label]), abs=30)


def test_a_recording_steps_on_past_its_detailed_iterations(visit_html, default_run):
    html = embed(Scene(default_run), PlayerOptions(step="1.move", granularity="event"), detailed=1)
    player = Player(page := visit_html(html))
    player.press("ArrowLeft", "ArrowLeft", arrives=f"1.assign.{len(default_run.events(1))}")
    player.click("Events")
    page.set_viewport_size({"width": 1100, "height": 560})
    expect(page.locator(".kmv-events [aria-current=step]")).to_be_in_viewport()
    player.click("Algorithm")
    player.press(*["ArrowRight"] * 4, arrives="2.move")
    expect(page.locator(".kmv-note")).to_contain_text("the first 1 iteration only")
