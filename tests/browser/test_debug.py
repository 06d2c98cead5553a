"""The Debug page checks its own example, and then files."""

from playwright.sync_api import expect


def test_an_example_and_then_ones_own_files(visit):
    page = visit("/debug?example=hasty")
    report = page.locator(".kmv-report")
    expect(report).to_contain_text("Likely cause: stopping early.")
    expect(report).to_contain_text("departs at iteration 2")
    expect(page.locator(".kmv-player")).to_have_attribute("data-step", "2.move")

    def upload(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        page.locator("input[type=file]").first.set_input_files(file)
        expect(page.locator(".kmv-table-summary", has_text=name)).to_be_visible()

    page.get_by_text("Check your own k-means").click()
    expect(page.locator("input[type=file]")).to_have_count(2)
    upload("points.csv", "x,y\n0,0\n1,0.5\n4,3.25\n9,8\n10,12\n12.5,10.75\n")
    expect(page.locator("input[type=file]")).to_have_count(1)
    upload("<b>centers.csv", "iteration,x,y\n0,0,0\n0,9,9\n1,1,1\n")
    expect(page.get_by_role("alert")).to_contain_text("of <b>centers.csv, iteration 0 has 2 rows")
    page.get_by_role("button", name="Remove").last.click()
    upload("medians.csv", "iteration,x,y\n0,0,0\n0,9,9\n1,1,0.5\n1,10,10.75\n")
    expect(report).to_contain_text("Likely cause: median for mean.")
    expect(report.locator("tbody tr").first).to_contain_text("(1.667, 1.25)")
    expect(page.locator(".kmv-player")).to_have_attribute("data-k", "2")
