"""Seeded random sequences of actions, and what must hold after each one."""

from urllib.parse import parse_qsl, urlencode

from kmviz.engine.errors import InputError
from kmviz.state.history import History


def walk(page, start, draw_action, steps, uploads_of=None):
    """Yield each state on the way. `uploads_of(state)` is a blank state with its files."""
    history = History(start)
    for _ in range(steps):
        before = history.present
        try:
            history = history.after(draw_action(before), "an action")
        except InputError:
            continue
        state = history.present
        if state != before:
            assert history.undone().present == before
            assert history.undone().redone().present == state
        link = page.link_of(state)
        if "too many" not in link.caveat:
            address = dict(parse_qsl(urlencode(link.values), keep_blank_values=True))
            opened = page.open_link(uploads_of(state) if uploads_of else page.blank, address)
            assert opened == state
        yield state
    while history.past:
        history = history.undone()
    assert history.present == start


def pick(rng, items):
    items = list(items)
    return items[rng.integers(len(items))]
