import json
from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from kmviz.views.exercises.practice import Practice


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def answer_in(url):
    return json.loads(parse_qs(urlparse(url).query).get("work", ["null"])[0])


def pixel(page, selector, owner, place):
    """Where a place is on the page. `owner` leads from the element to what has the camera."""
    return page.locator(selector).evaluate(
        f"""(element, place) => {{
          const {{ canvas, camera }} = element.{owner};
          const [x, y] = camera.toScreen(place);
          const box = canvas.getBoundingClientRect();
          return [box.x + x, box.y + y];
        }}""",
        list(place),
    )


def test_an_exercise_is_worked_to_its_end_with_a_wrong_step(visit):
    page = visit("/lessons?lesson=practice&exercise=2", plotly=False)
    tutor, card = Practice("k-means", 2).tutor, page.locator(".kmv-practice")

    def at(place):
        return pixel(page, ".kmv-practice", "board", place)

    for number, task in enumerate(tutor.tasks[:-1]):
        expect(card).to_have_attribute("data-task", str(number))
        solution = task["solution"]
        if number == 0:
            for point, center in zip(tutor.points.tolist(), solution, strict=True):
                for _ in range(center + 1):
                    page.mouse.click(*at(point))
            press(page, f"B to center {(solution[1] + 1) % tutor.k}")
            press(page, "Check")
            expect(card).to_contain_text(f"B belongs with c{solution[1]}")
            press(page, f"B to center {solution[1]}")
            press(page, "k-means")
            page.wait_for_url(lambda url, right=solution: answer_in(url) == right)
            page.reload()
        elif number == 1:
            means = tutor.exercise.trace.iterations[0].centers.round(1).tolist()
            for start, mean in zip(task["centers"], means, strict=True):
                page.mouse.move(*at(start))
                page.mouse.down()
                page.mouse.move(*at(mean), steps=2)
                page.mouse.up()
        elif task["type"] == "assign":
            for name, was, center in zip(tutor.names, task["labels"], solution, strict=True):
                if was != center:
                    press(page, f"{name} to center {center}")
        else:
            texts = [solution] if task["type"] == "cost" else [x for row in solution for x in row]
            for field, text in zip(card.locator("input").all(), texts, strict=True):
                field.fill(text)
        press(page, "Check")
    steps = len(tutor.tasks) - 1
    expect(card).to_contain_text(f"{steps - 1} of {steps} steps were right")
    press(page, "Next exercise")
    expect(card).to_have_attribute("data-exercise", "k-means 3")
    page.wait_for_url("**/lessons?lesson=practice&kind=k-means&exercise=3")
    page.go_back()
    expect(card).to_contain_text(f"{steps - 1} of {steps} steps were right")


def test_typed_points_are_worked_in_a_table_and_travel_in_the_link(visit):
    page = visit("/?data=typed&tab=table", plotly=False)
    table, points = page.locator(".kmv-working"), page.get_by_role("textbox", name="Points")
    expect(table).to_contain_text("A (1, 2)")
    points.fill("P (1, 1)\nQ (2, one)")
    points.blur()
    expect(page.get_by_role("alert")).to_contain_text("'one' is not a number")
    expect(points).to_have_value("P (1, 1)\nQ (2, one)")
    points.fill("P 1 1\nQ 2.123456 1\nR 4 3\nS 5 4")
    points.blur()
    expect(table).to_contain_text("P (1, 1)")

    page.get_by_label("Place starting centers").click()
    centers = page.get_by_role("textbox", name="Starting centers")
    for place, named in (((1, 1), "P"), ((2.123456, 1), "P, Q")):
        x, y = pixel(page, "[data-step]", "player.stage", place)
        page.mouse.click(x + 6, y - 5)
        expect(centers).to_have_value(named)
        expect(page.locator("[data-step]")).to_have_attribute("data-k", str(named.count(",") + 1))
    centers.fill("P, (2, 1)")
    centers.press("Enter")
    page.wait_for_url(lambda url: parse_qs(urlparse(url).query).get("centers") == ["1,1_2,1"])

    page = visit(f"{page.url.split('&step=')[0]}&step=1.move&tab=table", plotly=False)
    expect(page.locator(".kmv-working")).to_contain_text("y: (1 + 3 + 4) / 3 ≈ 2.667")
    with page.expect_download() as download:
        press(page, "Markdown")
    assert "| R (4, 3) | 13 | **8** | c1 |" in download.value.path().read_text()

    # Restarts draws its own starts, and gives the typed one back.
    page.get_by_role("link", name="Restarts").click()
    expect(page.locator(".kmv-wall")).to_be_visible()
    page.get_by_role("link", name="Explore").click()
    expect(page.locator(".kmv-working")).to_contain_text("≈ 2.667")


def test_the_seeding_can_be_stepped_through(visit):
    page = visit("/?init=plain-k-means%2B%2B&k=2&step=start", plotly=False)
    press(page, "Step through the seeding")
    for words in ("Center 0 goes on", "odds of being drawn", "gave it a chance", "has placed 2"):
        expect(page.locator(".kmv-sentence")).to_contain_text(words)
        page.locator(".kmv-next").click()
    expect(page.locator("[data-step]")).to_have_attribute("data-step", "start")
