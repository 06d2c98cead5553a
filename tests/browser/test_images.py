import io
import json
import re
import zipfile

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from kmviz import read_image
from kmviz.data.images.frames import read_frames

CANVAS_COLORS = """() => {
  const canvas = document.querySelector(".kms-stage canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const hex = (word) => [0, 8, 16].map((at) => ((word >> at) & 255).toString(16).padStart(2, "0"));
  return [...new Set(new Uint32Array(data.buffer))].filter((word) => word >>> 24 === 255)
    .map((word) => `#${hex(word).join("")}`);
}"""
CAMERA = "document.querySelector('[data-part=space]')._fullLayout.scene._scene.getCamera().eye"


def part(page, name):
    return page.locator(f".kms [data-part={name}]")


def after(page, action):
    """Do something that starts a new run, and wait for its picture."""
    run = page.locator(".kms[data-run]").get_attribute("data-run")
    action()
    # Checked every frame: `expect` backs off, and would lose up to half a second each time.
    page.wait_for_function(
        "(old) => (document.querySelector('.kms[data-run]')?.dataset.run ?? old) !== old", arg=run
    )


def upload(page, name, content):
    if isinstance(content, np.ndarray):
        file = io.BytesIO()
        Image.fromarray(content).save(file, "PNG", compress_level=1)
        content = file.getvalue()
    payload = {"name": name, "mimeType": "image/png", "buffer": content}
    page.locator("input[type=file]").first.set_input_files(payload)


def swatches(page):
    return page.locator(".kms-swatches span:first-child").all_text_contents()


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, x, y, right, down, hold=0):
    page.mouse.move(x, y)
    page.mouse.down()
    page.wait_for_timeout(hold)
    page.mouse.move(x + right, y + down, steps=2)
    page.mouse.up()


def test_stepping_changes_the_picture_and_keeps_the_views(visit):
    page = visit("/images?image=chelsea&k=6&start=random-points&frame=1")
    expect(part(page, "space")).to_have_attribute("data-step", "1")
    assert part(page, "swatches").bounding_box()["y"] < 768 - 68
    expect(part(page, "boxes")).to_contain_text("owned boxes")
    expect(part(page, "curve")).to_have_attribute("title", re.compile("cannot end below"))
    expect(part(page, "bound")).to_contain_text("dB better")

    drag(page, *middle(part(page, "divider")), -100, 0)
    assert int(part(page, "divider").get_attribute("aria-valuenow")) < 40
    home = page.evaluate(CAMERA)
    # Plotly ignores the mouse for half a second after it draws.
    drag(page, *middle(part(page, "space")), 60, 10, hold=700)
    page.wait_for_function(f"{CAMERA}.x !== {home['x']}", timeout=10_000)
    page.wait_for_function(
        f"(last => last === window.eye)(window.eye, window.eye = {CAMERA}.x)", polling=200
    )
    part(page, "result").click()
    part(page, "in").click()
    turned, zoom, early = page.evaluate(CAMERA), part(page, "actual").inner_text(), swatches(page)

    page.keyboard.press("ArrowRight")
    expect(part(page, "space")).to_have_attribute("data-step", "2")
    expect(page).to_have_url(re.compile("frame=2"))
    assert swatches(page) != early
    assert page.evaluate(CAMERA) == pytest.approx(turned, abs=0.02)
    assert turned != pytest.approx(home, abs=0.05)
    assert part(page, "actual").inner_text() == zoom

    expect(part(page, "whose")).to_contain_text("at iteration 2")
    page.keyboard.press("End")
    expect(part(page, "title")).to_have_text("Result")
    saved = Image.open(io.BytesIO(download(page, "Download PNG")))
    entries = [f"#{bytes(color).hex()}" for color in np.uint8(saved.getpalette()).reshape(-1, 3)]
    assert entries == swatches(page)
    assert set(page.evaluate(CANVAS_COLORS)) == set(entries)

    page.locator(".kms-swatches button").nth(2).hover()
    assert set(page.evaluate(CANVAS_COLORS)) & set(entries) == {entries[2]}
    part(page, "canvas").hover()
    found = page.locator(".kms-found span").first.inner_text()
    expect(part(page, "readout")).to_contain_text(f"→ {found}")

    page.get_by_label("Colors, k").fill("3")
    assert len(Image.open(io.BytesIO(download(page, "Download PNG"))).getcolors()) == 3
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".kms-swatches span:first-child")).to_have_text(entries)


def test_playing_runs_to_the_result_and_the_wheel_zooms(visit):
    page = visit("/images?image=chelsea&k=2&frame=0", plotly=False)
    expect(part(page, "title")).to_have_text("Start")
    part(page, "play").click()
    expect(part(page, "title")).to_have_text("Result")
    expect(part(page, "play")).to_have_attribute("aria-pressed", "false")

    fitted = int(part(page, "actual").inner_text().rstrip("%"))
    part(page, "canvas").hover(position={"x": 50, "y": 50})
    page.mouse.wheel(0, -100)
    expect(part(page, "actual")).not_to_have_text(f"{fitted}%")
    zoomed = int(part(page, "actual").inner_text().rstrip("%"))
    assert zoomed == pytest.approx(fitted * np.exp(0.2), abs=2)


def test_own_images_are_shaped_exported_and_never_lost(visit):
    page = visit("/images?image=camera&k=99999&space=hsv", plotly=False)
    expect(page.get_by_role("note").first).to_contain_text("became 256")
    after(page, page.get_by_role("button", name="4", exact=True).click)

    ramp = np.arange(80, dtype=np.uint8)[None, :, None].repeat(40, 0).repeat(3, 2) * 3
    ramp[20, 20] = (90, 20, 20)
    name = "<img src=x onerror=alert(1)> **a**.png"
    after(page, lambda: upload(page, name, ramp))
    expect(page.locator(".kms-title strong")).to_have_text(name)
    ramp[20, 20] = (20, 250, 20)
    after(page, lambda: upload(page, name, ramp))
    upload(page, "notes.png", b"just text")
    expect(page.get_by_role("alert").first).to_contain_text("notes.png: The file is not an image")

    scale = int(part(page, "actual").inner_text().rstrip("%")) / 100
    x, y = middle(part(page, "canvas"))
    part(page, "mark").click()
    after(page, lambda: drag(page, x - 20 * scale, y, scale, scale))
    assert "#14fa14" in swatches(page)
    after(page, part(page, "unmark").click)
    assert "#14fa14" not in swatches(page)
    part(page, "pick").click()
    after(page, lambda: page.mouse.click(x - 19.5 * scale, y + scale / 2))
    palette = swatches(page)
    assert palette[0] == "#14fa14"

    page.get_by_role("button", name="More downloads").click()
    assert [entry["hex"] for entry in json.loads(download(page, "Palette: JSON"))] == palette
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".kmv-player")).to_have_attribute("data-k", "4")
    page.go_back()
    expect(page.locator(".kms-swatches span:first-child")).to_have_text(palette)
    page.go_forward()
    expect(page.locator(".kmv-player")).to_have_attribute("data-k", "4")
    page.get_by_role("link", name="Images").click()
    expect(page.locator(".kms-swatches span:first-child")).to_have_text(palette)

    given = {"name": "two.hex", "mimeType": "text/plain", "buffer": b"000000\nffffff"}
    after(page, lambda: page.locator("input[type=file]").last.set_input_files(given))
    after(page, page.get_by_text("Apply as is").click)
    assert swatches(page) == ["#14fa14", "#000000", "#ffffff"]
    others = page.get_by_role("combobox", name="One palette together with")
    # Scrolling closes the list, and typing opens it again.
    others.press_sequentially("**a**", delay=50)
    after(page, lambda: page.get_by_role("option", name="**a**").click(timeout=15_000))
    page.keyboard.press("Escape")
    page.get_by_role("button", name="More downloads").click()
    assert len(zipfile.ZipFile(io.BytesIO(download(page, "All 2 images"))).namelist()) == 2


def test_blocks_segments_and_a_large_image(visit):
    page = visit("/images?image=chelsea&mode=blocks&side=2&k=4", webgl=False, color_scheme="dark")
    expect(page.locator(".kms-swatches canvas")).to_have_count(4)
    expect(part(page, "scores")).to_contain_text("Bits/pixel0.50")
    after(page, page.get_by_text("Segments", exact=True).click)
    part(page, "result").click()
    assert len(page.evaluate(CANVAS_COLORS)) == 5

    # The preview takes every third column, so only a closer look can find the red lines.
    pixels = np.zeros((1500, 2400, 3), np.uint8)
    pixels[:, 1::3, 0] = 255
    after(page, lambda: upload(page, "lines.png", pixels))
    assert "#ff0000" not in page.evaluate(CANVAS_COLORS)
    part(page, "actual").click()
    page.wait_for_function(f"({CANVAS_COLORS})().includes('#ff0000')")
    np.testing.assert_array_equal(read_image(download(page, "Download PNG")).pixels, pixels)


def test_the_size_curve_sets_k_and_an_animation_survives_without_webgl(visit):
    page = visit("/images?image=camera&k=4&dither=floyd-steinberg", webgl=False)
    expect(part(page, "space")).to_have_attribute("data-step", re.compile(r"\d"))
    plain = part(page, "space").locator("canvas.kms-turned")
    home = plain.evaluate("(canvas) => canvas.toDataURL()")
    drag(page, *middle(plain), 40, 10)
    assert plain.evaluate("(canvas) => canvas.toDataURL()") != home
    part(page, "dithered").click()
    assert "#ffd640" in page.evaluate(CANVAS_COLORS)

    ramp = Image.linear_gradient("L").resize((8, 12))
    ramp.save(file := io.BytesIO(), "GIF", append_images=[ramp.rotate(180)], duration=[50, 120])
    after(page, lambda: upload(page, "turn.gif", file.getvalue()))
    after(page, page.get_by_text("Best for the bytes").click)
    part(page, "showSizes").click()
    expect(part(page, "sizeNote")).to_contain_text("Click")
    expect(part(page, "sizes")).to_contain_text(f"source, {file.tell()} B")
    after(page, lambda: page.mouse.click(*middle(part(page, "sizes").locator(".point").first)))
    assert len(swatches(page)) == 2
    expect(page).to_have_url(re.compile("preset=web"))
    saved = download(page, "Download PNG")
    assert read_frames(saved).timing.durations == (50, 120)
    assert part(page, "sizes").evaluate("(plot) => plot.data[0].x[0]") == len(saved)
