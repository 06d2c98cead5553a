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


def test_a_pasted_log_and_then_only_its_end(visit):
    page = visit("/debug?task=own")
    points = "x,y\n0,0\n1,0.5\n4,3.25\n9,8\n10,12\n12.5,10.75\n"
    file = {"name": "points.csv", "mimeType": "text/csv", "buffer": points.encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.locator(".kmv-table-summary")).to_be_visible()
    report, box = page.locator(".kmv-report"), page.get_by_label("Or paste what it printed")
    box.fill("Iteration 0\n[[0. 0.]\n [9. 9.]]\nIteration 1\n[[ 5. 3.75]\n [31.5 30.75]]")
    box.blur()
    expect(report).to_contain_text("Center 0 is 3 times its mean, and it has 3 points.")
    expect(page.get_by_text("What was read: 2 sets of 2 centers")).to_be_visible()
    box.fill("1.6667 1.25\n10.5 10.25")
    box.blur()
    expect(report).to_contain_text("This is a fixed point")
    expect(page.locator(".kmv-player")).to_have_attribute("data-k", "2")
