"""What the Export dialog hands out is opened again: in a browser, in Python and in the app."""

import numpy as np
import pytest
from playwright.sync_api import expect

import kmviz
from kmviz.data.samples import SAMPLES


def test_every_export_holds_the_run_on_the_stage(visit, tmp_path):
    page = visit("/?data=iris&columns=0,2&standardize=true&turns=2,1,-1.5,0.25&step=end")
    expect(page.locator(".kmv-player")).to_have_attribute("data-step", "end")
    ending = page.locator(".kmv-sentence").inner_text()
    for name in ("Undo the last edit", "Export…"):
        expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Export…").click()
    files = {}
    for label in ("Web page", "Labels", "Centers", "Trace", "Python"):
        with page.expect_download() as started:
            page.get_by_role("dialog").get_by_role("button", name=label).click()
        files[label] = tmp_path / started.value.suggested_filename
        started.value.save_as(files[label])

    result, names = kmviz.load_trace(files["Trace"]).result, {}
    exec(files["Python"].read_text(), names)
    assert names["trace"].result.iterations == result.iterations
    assert names["trace"].result.centers == pytest.approx(result.centers)
    rows, centers = (
        np.loadtxt(files[name], delimiter=",", skiprows=1, usecols=(0, 1, -1))
        for name in ("Labels", "Centers")
    )
    assert np.array_equal(rows, np.c_[SAMPLES["iris"].load().points[:, [0, 2]], result.labels])
    assert centers[1, 1:] == pytest.approx(rows[result.labels == 1, :2].mean(axis=0))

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
