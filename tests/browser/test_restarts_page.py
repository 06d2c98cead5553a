import re

from playwright.sync_api import expect


def test_a_click_on_the_wall_opens_that_run_and_ball_shows_its_argument(visit):
    page = visit("/restarts")
    tiles, player = page.locator(".kmv-tile"), page.locator(".kmv-player")
    expect(tiles).to_have_count(12)
    expect(page.get_by_text("The box bound proved")).to_be_visible()
    expect(page.locator(".st-key-pruning .legend")).to_contain_text("best so far")
    expect(page.locator(".st-key-pruning .legend")).to_contain_text("floor")
    expect(player).to_have_attribute("data-step", re.compile(r"\d+\.move"))

    page.locator(".kmv-tile[data-state=best]").click()
    expect(page.get_by_text("which no other restart beat")).to_be_visible()
    expect(player).to_have_attribute("data-step", "end")
    expect(player).to_be_in_viewport()

    page.get_by_role("button", name="Show a case where ball works").click()
    expect(page.get_by_text("The ball bound proved")).to_be_visible()
    expect(player).to_have_attribute("data-k", "2")
    expect(page.get_by_text("It cannot beat the best so far")).to_be_attached()
    expect(page.locator(".st-key-ball-curve .legend")).to_contain_text("f(Δ)")
    expect(page.locator(".st-key-ball-points .legend")).to_contain_text("switching")

    page.get_by_role("button", name="Open in Explore").click()
    page.wait_for_url("**init=placed*")
    assert "data=hamlet" in page.url
