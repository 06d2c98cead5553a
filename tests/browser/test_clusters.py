"""From a table as someone has it to named clusters and a report."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.cluster import KMeans

from tests.browser.test_explore import Player

#: Age, income and visits. Income alone does not tell the groups apart.
GROUPS = np.array([[25, 48_000, 30], [62, 52_000, 8], [40, 95_000, 12], [45, 45_000, 55]])
NAME = "<b>Young | 50%"


def customers():
    """The file, and its measurements with NaN for a gap."""
    rng = np.random.default_rng(1)
    groups = rng.integers(0, 4, 240)
    values = rng.normal(GROUPS[groups], [3, 6_000, 3]).round()
    values[rng.choice(240, 36, replace=False), 1] = np.nan
    lines = ["customer_id,name,age,income,visits,region,class"]
    for row, (numbers, group) in enumerate(zip(values, groups, strict=True)):
        cells = ",".join("" if np.isnan(value) else f"{value:.0f}" for value in numbers)
        lines.append(f"{70_001 + 3 * row},Customer {row},{cells},{'NS'[row % 2]},{group}")
    return "\n".join(lines).encode(), values


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("dialog").get_by_role("button", name=label, exact=True).click()
    return Path(download.value.path()).read_text()


def held_back(page, url):
    """Hold these requests until the function that is returned is called."""
    held, released = [], []
    page.route(url, lambda route: route.continue_() if released else held.append(route))

    def release():
        released.append(True)
        for route in held:
            route.continue_()

    return release


def test_a_customer_table_gets_named_clusters_and_a_report(visit):
    content, values = customers()
    page = visit("/?data=upload", plotly=False)
    file = {"name": "customers.csv", "mimeType": "text/csv", "buffer": content}
    # On a slow line, the first advice is taken before the player has loaded, and the second before
    # it has painted. The run must still open at its end.
    loaded, answered = held_back(page, "**/stage/player.css"), held_back(page, "**/ask/**")
    page.locator("[data-testid=stSidebar] input[type=file]").set_input_files(file)
    advice = page.locator(".kmv-advice")
    expect(advice).to_contain_text('"income" holds over 99.9% of the variance')
    page.get_by_role("button", name="Standardize", exact=True).click()
    expect(advice).to_contain_text("36 rows were left out, of 240")
    with page.expect_request("**/ask/**"):
        loaded()
    page.get_by_role("button", name="Fill with the median").click()
    expect(advice).to_have_count(0)
    answered()
    player = Player(page)
    player.until("root.player.scene.names.length === 240")
    expect(page.locator(".kmv-ending")).to_contain_text("of the best possible")
    expect(page.get_by_role("button", name="Go there")).to_be_hidden()
    filled = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
    scaled = (filled - filled.mean(axis=0)) / filled.std(axis=0)
    best = KMeans(4, n_init=30, random_state=0).fit(scaled).inertia_
    assert player.read("player.moment.step.cost") == pytest.approx(best, rel=0.01)

    young = page.locator(".kmv-profiles li", has_text="Lowest age (2")
    young.get_by_role("textbox").fill(NAME)
    young.get_by_role("textbox").press("Enter")
    page.wait_for_url("**/*cluster_names=*Young*")
    assert all(part in page.url for part in ("init=k-means", "restarts=10", "standardize=true"))

    player.click("Members")
    line = page.locator(".kmv-members tbody tr").first
    expect(line).to_contain_text("Customer")
    line.hover()
    player.until("root.player.passingMarks().length === 1")
    shown = player.read("player.side.members.answer.cluster")
    other = player.read(f"player.moment.inkIndices.findIndex((ink) => ink !== {shown})")
    place = player.read(f"[...player.scene.points.slice({2 * other}, {2 * other + 2})]")
    page.mouse.move(*player.pixel_of(place))
    expect(page.locator(".kmv-tip")).to_contain_text(f"Customer {other}, in cluster")
    lit = page.locator(".kmv-members [aria-current=true]")
    expect(lit).to_contain_text(f"{70_001 + 3 * other}Customer {other}")

    player.click("Classes")
    page.get_by_role("combobox", name="Against").select_option("region")
    expect(page.locator(".kmv-means thead:visible")).to_have_text("NS")

    page.get_by_role("button", name="Export…").click()
    report = downloaded(page, "Report")
    for text in ("&lt;b&gt;Young | 50%", "36 gaps were filled", "customer_id", "<svg"):
        assert text in report
    rows = list(csv.DictReader(io.StringIO(downloaded(page, "Labels"))))
    ages = [int(row["age"]) for row in rows if row["cluster name"] == NAME]
    assert np.mean(ages) == pytest.approx(25, abs=1.5)


def test_a_stuck_link_goes_to_the_lower_cost_and_the_plane_follows_the_step(visit):
    page = visit("/?data=iris&view=plane&step=end&tab=clusters", plotly=False)
    player = Player(page)
    expect(player.sentence).to_contain_text("142.8")
    player.click("Go there")
    expect(player.sentence).to_contain_text("78.85")
    expect(page.locator(".kmv-profiles")).to_contain_text("62 rows")
    player.press("Home", "ArrowRight", arrives="1.assign")
    expect(page.locator(".kmv-clusters")).to_have_attribute("data-shown", "profiles 1.assign")
    player.until("root.player.scene.plane.frames.includes(0)")
    player.is_at("1.assign")
