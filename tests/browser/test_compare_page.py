import re

from playwright.sync_api import expect


def test_methods_step_together_and_every_view_shows_its_result(visit):
    page = visit("/compare?right=filter")
    players = page.locator(".kmv-pair .kmv-player[data-step]")
    expect(page.locator(".kmv-name")).to_have_text(["Lloyd", "Filtering"])
    forward = page.get_by_role("button", name="Move the centers")
    expect(forward).to_be_in_viewport(ratio=1)
    forward.click()
    for side in range(2):
        expect(players.nth(side)).to_have_attribute("data-step", "1.move")

    expect(page).to_have_url(re.compile("step=1.move"))

    page.get_by_text("All methods").click()
    lloyd, filtering = (
        page.get_by_role("row").filter(has_text=name).locator("td")
        for name in ("Lloyd", "Filtering")
    )
    expect(lloyd.nth(3)).to_have_text("100%")
    expect(filtering.first).to_have_text(lloyd.first.inner_text())
    expect(page.locator(".js-plotly-plot")).to_have_count(4)

    page.get_by_text("Choosing k").click()
    expect(page.get_by_text("The elbow is at k = 5")).to_be_visible()

    page.get_by_text("Other models").click()
    expect(page.get_by_text("It finds 5 clusters")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(5)

    page.get_by_text("The papers' experiments").click()
    page.get_by_text("A-LKM against A-KM").click()
    expect(page).to_have_url(re.compile("experiment=a-lkm"))
    page.reload()
    expect(page.get_by_role("heading", name="A-LKM against A-KM")).to_be_visible()
    page.get_by_role("button", name="Run the experiment").click()
    expect(page.get_by_text("From random points, A-LKM ends at")).to_be_visible()
    expect(page.get_by_role("cell", name="A-LKM", exact=True)).to_have_count(4)
