import re

from playwright.sync_api import expect


def test_the_floor_is_there_from_the_first_step_and_its_proof_can_be_watched(visit):
    page = visit("/?n=200", plotly=False)
    player, proof = page.locator(".kmv-player"), page.get_by_role("dialog")
    expect(page.locator(".kmv-floor")).to_have_text(re.compile(r"\d"))
    page.get_by_role("button", name="No clustering can cost less than").click()
    expect(proof).to_contain_text("Each point gets a budget")
    page.keyboard.press("ArrowRight")
    expect(proof.locator("[aria-current=step]")).to_contain_text("a center collects")
    proof.locator(".kmv-canvas").hover()
    expect(proof.locator(".kmv-tip")).to_contain_text("A center here collects")
    page.keyboard.press("End")
    expect(proof).to_contain_text("No clustering of these points costs less than")
    proof.get_by_role("button", name="Play the proof").click()
    expect(proof).to_have_attribute("data-frame", "1")
    page.keyboard.press("Escape")
    expect(proof).to_have_count(0)
    expect(player).to_have_attribute("data-step", "1.assign")
    page.keyboard.press("End")
    expect(page.locator(".kmv-ending")).to_contain_text("No clustering of these points costs less")
