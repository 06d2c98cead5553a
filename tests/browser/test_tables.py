"""Bringing in one's own table."""

from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"
TABLE = f"id;{MARKUP};**a**;kind\n" + "".join(
    f"{row};{row},250;{'NA' if row == 2 else row * row};{'ab'[row % 2]}\n" for row in range(1, 13)
)


def pick(page, label, option):
    page.get_by_role("dialog").get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()


def test_an_upload_is_previewed_as_text_overruled_and_kept(visit):
    page = visit("/?data=upload", plotly=False)
    file = {"name": "<b>my.csv", "mimeType": "text/csv", "buffer": TABLE.encode("utf-16")}
    page.locator("[data-testid=stSidebar] input[type=file]").set_input_files(file)
    summary = page.locator(".kmv-table-summary")
    expect(summary).to_contain_text("<b>my.csv11 rows × 2 columns")
    expect(page.locator("[data-painted]")).to_be_visible()

    page.get_by_role("button", name="Options", exact=True).click()
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("th.used")).to_have_text([MARKUP, "**a**"])
    expect(dialog.locator("td.used").first).to_have_text("1.25")
    expect(dialog.locator("td.hole")).to_have_text("NA")
    expect(dialog.get_by_role("note")).to_contain_text("an ID or a row number")
    pick(page, "Decimal mark", "point")
    expect(dialog.locator("td.used").first).to_have_text("1250")
    pick(page, "Weight column", "**a**")
    expect(dialog).to_contain_text("11 points in 1 dimension")
    dialog.get_by_role("button", name="Done").click()
    expect(summary).to_contain_text("11 rows × 1 column")
    assert page.locator("img[src=x]").count() == 0

    page.get_by_role("link", name="Images").click()
    expect(summary).to_have_count(0)
    page.get_by_role("link", name="Explore").click()
    expect(summary).to_contain_text("11 rows × 1 column")


def test_pasted_text_that_is_refused_can_be_rescued(visit):
    page = visit("/?data=upload")
    page.get_by_text("Or paste it").click()
    page.get_by_role("textbox", name="Rows of numbers").fill("My run, day one\n1,2,3\n4,5,6\n9,9,7")
    page.get_by_role("button", name="Use these rows").click()
    expect(page.locator(".kmv-message[role=alert]")).to_contain_text("2 names")
    page.get_by_role("button", name="Options", exact=True).click()
    header = page.get_by_role("spinbutton", name="Header row")
    header.fill("0")
    header.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("3 points in 3 dimensions")
    page.get_by_role("button", name="Done").click()
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.get_by_text("Or paste it")).to_be_visible()
