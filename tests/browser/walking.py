"""Walking the course by touch, in the app or on the static site."""

from kmviz.lessons.catalog import lessons
from tests.browser.tabs import devtools

PHONES = {
    name: {"viewport": {"width": width, "height": height}, "touch": True}
    for name, (width, height) in {"upright": (390, 844), "sideways": (844, 390)}.items()
}

#: True once the stage has 45% of the height, and nothing covers it or the others.
FITS = """([stage, ...others]) => {
  const first = (name) => [...document.querySelectorAll(name)].find((one) => one.offsetHeight);
  const clear = (one) => {
    const { left, top, bottom } = one?.getBoundingClientRect() ?? {};
    const hit = (y) => one.contains(document.elementFromPoint(left + 12, y));
    return one && hit(top + 4) && hit(bottom - 4);
  };
  // A lesson's chart is a part of its picture.
  const height = (first(stage)?.offsetHeight ?? 0) + (first(".kmv-chart")?.offsetHeight ?? 0);
  return height >= 0.45 * innerHeight && [stage, ...others].map(first).every(clear);
}"""


def arrives(page, selector):
    """Looks at every frame, where `expect` would pause for longer and longer."""
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=selector)


def assert_fits(page, *selectors):
    """While Streamlit runs, the picture of the step before may still be there, and fit."""
    settled = "!document.querySelector('[data-test-script-state=running]')"
    page.wait_for_function(f"(names) => {settled} && ({FITS})(names)", arg=selectors)


def tap(page, selector):
    """A touch where the element is, so whatever covers it gets the touch."""
    x, y = page.evaluate(
        """(selector) => {
          const target = document.querySelector(selector);
          if (!target.matches(".kmv-next")) target.scrollIntoView({ block: "center" });
          const { left, top, width, height } = target.getBoundingClientRect();
          return [left + width / 2, top + height / 2];
        }""",
        selector,
    )
    page.touchscreen.tap(x, y)


def swipe(page, *fingers):
    """Move each finger from its start to its end, and hold still so that nothing coasts on."""
    with devtools(page) as send:
        for step in range(14):
            share = min(step / 10, 1)
            points = [
                {"id": finger, "x": x + share * (to_x - x), "y": y + share * (to_y - y)}
                for finger, ((x, y), (to_x, to_y)) in enumerate(fingers)
            ]
            kind = "touchMove" if step else "touchStart"
            send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            page.wait_for_timeout(30)
        send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def walk_course(page):
    """From the first part of the first lesson, answer every question."""
    card, forward = page.locator(".kmv-lesson"), ".kmv-way .kmv-next"
    for name in lessons():
        arrives(page, f".kmv-lesson[data-lesson={name}]")
        for part in range(1, int(card.get_attribute("data-parts")) + 1):
            arrives(page, f".kmv-lesson[data-part='{part}']")
            assert_fits(page, ".kmv-stage", ".kmv-lesson h2", forward)
            # Sideways, or under a second picture, the end of the words takes scrolling.
            upright = page.viewport_size == PHONES["upright"]["viewport"]
            if upright and not page.locator(".kmv-figure[data-layout=beside]").count():
                assert_fits(page, ".kmv-stage", ".kmv-telling > p:last-of-type")
            if card.locator(".kmv-choices").count():
                assert not card.locator(".kmv-outcome").count()
                if upright:
                    assert_fits(page, ".kmv-stage", ".kmv-choices button:last-child")
                tap(page, ".kmv-choices button:last-child")
                arrives(page, ".kmv-outcome")
            assert not page.locator(".kmv-notice").inner_text()
            tap(page, forward)
        assert not page.locator("[role=alert]").count()
