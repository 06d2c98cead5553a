"""What the Export dialog hands out is opened again: in a browser and in the app."""

import numpy as np
from playwright.sync_api import expect

import kmviz


def test_an_export_holds_the_run_on_the_stage(visit, tmp_path):
    page = visit("/?data=iris&columns=0,2&standardize=true&turns=2,1,-1.5,0.25&step=end")
    expect(page.locator(".kmv-player")).to_have_attribute("data-step", "end")
    ending = page.locator(".kmv-sentence").inner_text()
    expect(page.get_by_role("button", name="Export…")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Export…").click()
    files = {}
    for label in ("Web page", "Trace"):
        with page.expect_download() as started:
            page.get_by_role("dialog").get_by_role("button", name=label).click()
        files[label] = tmp_path / started.value.suggested_filename
        started.value.save_as(files[label])

    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)

    page.goto("/debug?task=trace")
    cut_short = {"name": "run.kmviz", "mimeType": "", "buffer": files["Trace"].read_bytes()[:900]}
    page.locator("input[type=file]").set_input_files(cut_short)
    expect(page.get_by_role("alert")).to_contain_text("damaged")
    page.get_by_role("button", name="Remove").click()
    page.locator("input[type=file]").set_input_files(files["Trace"])
    page.get_by_role("button", name="To the end").click()
    assert ending.startswith(sentence_at(page, "end"))

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(files["Web page"].as_uri())
    expect(page.locator("[data-painted]")).to_be_visible()
    page.context.set_offline(True)
    page.keyboard.press("ArrowRight")
    assert "mean" in sentence_at(page, "1.move")
    page.keyboard.press("3")
    page.keyboard.press("ArrowRight")
    assert "root box" in sentence_at(page, "2.assign.1")
    page.keyboard.press("End")
    assert ending.startswith(sentence_at(page, "end"))
    assert [url for url in requests if not url.startswith("blob:")] == [files["Web page"].as_uri()]


def sentence_at(page, step):
    expect(page.locator(".kmv-player")).to_have_attribute("data-step", step)
    return page.locator(".kmv-sentence").inner_text()


def test_a_trace_plays_in_a_notebook(visit_html):
    name = "<img src=x onerror=alert(1)>'"
    trace = kmviz.trace(np.random.default_rng(0).random((60, 2)), 3, columns=[name, "y"])
    frame = visit_html(trace._repr_html_()).frame_locator("iframe")
    frame.get_by_role("button", name="To the end").click()
    assert f"{trace.result.cost:.4g}" in sentence_at(frame, "end")
    assert frame.locator(".kmv-player").evaluate("({ player }) => player.scene.axes[0]") == name
    assert not frame.locator("img").count()
