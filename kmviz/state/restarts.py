"""The Restarts page's own choices. The data and the settings are those of `explore`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from kmviz.engine.bounds import BOUNDS
from kmviz.engine.methods import METHODS
from kmviz.engine.options import whole_number
from kmviz.state import links
from kmviz.state.explore.actions import take_settings
from kmviz.state.explore.state import ExploreState
from kmviz.state.links import Link, Number, OneOf, linked
from kmviz.state.page import Page, PageState, replying

#: The methods that the lower bounds hold for.
EXACT = tuple(name for name, method in METHODS.items() if method.exact)
#: Settings that this page chooses itself, or under which no bound holds.
OMITTED = (
    *("algorithm", "restarts", "centers", "split", "leaf_size"),
    *("refine", "empty", "order", "outliers", "subclusters"),
)
MOST_TRIES = 48
#: By the bound that each shows at its best: the data and the settings.
EXAMPLES: dict[str, dict[str, Any]] = {
    "box": {"data": "islands", "n": 100_000, "seed": 0},
    "ball": {"data": "hamlet"},
}


@dataclass(frozen=True)
class RestartsState(PageState):
    """A default of None is filled in from the restarts."""

    prune: str = linked("box", OneOf(BOUNDS))
    tries: int = linked(12, Number(2, MOST_TRIES))
    exact: str = linked("lloyd", OneOf(EXACT))
    #: The restart in the player, and the iteration and radius of the ball bound's argument.
    restart: int | None = linked(None, Number(0, MOST_TRIES - 1))
    ball_after: int | None = linked(None, Number(1, 1_000))
    radius: float | None = linked(None, Number(0.0, 1e150))


def choose(state: RestartsState, name: str, value: Any) -> RestartsState:
    """A choice resets those that are made within it."""
    nested = ["prune", "restart", "ball_after", "radius"]
    within: dict[str, Any] = dict.fromkeys(
        nested[nested.index(name) + 1 :] if name in nested else []
    )
    changed = replace(state, **{name: value})
    return changed if changed == state else replace(changed, **within)


def open_restart(state: RestartsState, number: Any) -> RestartsState:
    return choose(state, "restart", whole_number("The restart", number, 0, state.tries - 1))


def take_example(explore: ExploreState, bound: str) -> ExploreState:
    usual = ("n", "data_seed", "init", "seed", "max_iter", "tol")
    return take_settings(
        explore, {name: links.default_of(explore, name) for name in usual} | EXAMPLES[bound]
    )


def open_link(earlier: RestartsState, values: Mapping[str, str]) -> RestartsState:
    state, notes = links.read_fields(earlier, values)
    return replying(state, notes=notes)


def link_of(state: RestartsState) -> Link:
    return Link(links.write_fields(state))


RESTARTS = Page(RestartsState(), open_link, link_of, choose)
