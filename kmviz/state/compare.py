"""The Compare page's own choices. The data and the settings are those of `explore`."""

from collections.abc import Mapping
from dataclasses import dataclass

from kmviz.engine.methods import METHODS
from kmviz.experiments.papers import EXPERIMENTS
from kmviz.state import links
from kmviz.state.explore.runs import SETTINGS
from kmviz.state.links import Link, Number, OneOf, linked
from kmviz.state.page import Page, PageState, replying

VIEWS = {
    "pair": "Side by side",
    "table": "All methods",
    "k": "Choosing k",
    "models": "Other models",
    "papers": "The papers' experiments",
}

#: The settings that each view leaves out. Methods are compared from a single start, which is drawn.
OMITTED = {
    "pair": ("algorithm", "restarts", "refine", "centers"),
    "table": ("algorithm", "restarts", "refine", "centers"),
    "k": tuple(name for name in SETTINGS if name != "seed"),
    "models": tuple(name for name in SETTINGS if name not in ("k", "seed")),
}

MOST_K = 60


@dataclass(frozen=True)
class CompareState(PageState):
    view: str = linked("pair", OneOf(VIEWS), "compare")
    left: str = linked("lloyd", OneOf(METHODS))
    right: str = linked("blacklist", OneOf(METHODS))
    # The cost of k-medians is another sum, and is no match for the others'.
    methods: tuple[str, ...] = linked(
        tuple(name for name in METHODS if name != "k-medians"), links.SomeOf((*METHODS, "auto"))
    )
    #: None suits the data.
    most_k: int | None = linked(None, Number(3, MOST_K))
    #: What DBSCAN's radius is multiplied by.
    reach: float = linked(1.0, Number(0.25, 3.0))
    experiment: str = linked(next(iter(EXPERIMENTS)), OneOf(EXPERIMENTS))


def open_link(earlier: CompareState, values: Mapping[str, str]) -> CompareState:
    state, notes = links.read_fields(earlier, values)
    return replying(state, notes=notes)


def link_of(state: CompareState) -> Link:
    values = links.write_fields(state)
    if state.view == "papers":
        values["experiment"] = state.experiment
    return Link(values, place=state.view)


COMPARE = Page(CompareState(), open_link, link_of)
