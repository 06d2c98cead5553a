"""The state itself, and its link."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats
from kmviz.engine.empty import EMPTY_RULES
from kmviz.engine.steps.lkm import ORDERS, OUTLIER_RULES
from kmviz.exercises.typed import MOST_POINTS
from kmviz.state import links
from kmviz.state.edits import MOST_CENTERS, MOST_CONTINUATIONS, Edits, Rows
from kmviz.state.links import SEED, SWITCH, UPLOAD, Link, Number, OneOf, linked
from kmviz.state.page import PageState, replying
from kmviz.state.tables import ID_LENGTH, TableUpload
from kmviz.views.methods import SCRIPTS, SPLITS, STARTS

#: Choices of `data`: typed points, and points that another page has passed on.
TYPED, PASSED = "typed", "passed"
#: The choice of `init` that starts from `centers`.
PLACED = "placed"
VIEWS = ("components", "columns", "3d", "plane")
LEAF_SIZES = ("auto", 1, 2, 4, 8, 16, 32, 64, 128)

#: A link may start this many point-center pairs per iteration, over all its runs, or the second
#: number with refining. More than that is for the visitor to choose.
_LINK_BUDGET = 30_000_000
_LINK_REFINE_BUDGET = 2_000_000
_TYPED_FIELDS = ("points", "names", "headings")


@dataclass(frozen=True)
class Given:
    """A table as it came, before any choice of columns, standardizing or edit."""

    name: str
    digest: str
    table: Table = field(compare=False)
    #: The number of clusters that suits it.
    k: int
    #: This many of the placed centers never move, as an image's locked colors.
    fixed: int = 0


class NamedRun(NamedTuple):
    """The run whose clusters were given names. `centers` are in the table's own units."""

    names: tuple[str, ...]
    columns: list[str]
    centers: Floats
    #: What each column was divided by for the clustering.
    deviations: Floats


@dataclass(frozen=True)
class ExploreState(PageState):
    """A default of None is filled in from the data."""

    data: str = linked("blobs", OneOf((*GENERATORS, *SAMPLES, TYPED, UPLOAD)))
    # Typed points.
    points: Rows = linked((), links.NumberRows(MOST_POINTS))
    names: tuple[str, ...] = linked((), links.Names())
    headings: tuple[str, ...] = linked((), links.Names())
    # Generated points.
    n: int = linked(1_000, Number(2, 1_000_000))
    data_seed: int = linked(0, SEED)
    # The visitor's own points.
    upload: TableUpload = TableUpload()
    passed: Given | None = None

    columns: tuple[int, ...] = linked((), links.Indices())
    standardize: bool | None = linked(None, SWITCH)
    #: The advice that the visitor has turned down.
    declined: tuple[str, ...] = linked((), links.SomeOf(("standardize", "fill")))

    k: int | None = linked(None, Number(1, MOST_CENTERS))
    algorithm: str = linked("blacklist", OneOf((*SCRIPTS, "auto")))
    init: str = linked("random-points", OneOf((*STARTS, PLACED)))
    # With the other defaults, this seed gives a short run in which much happens.
    seed: int = linked(3, SEED)
    restarts: int = linked(1, Number(1, 100))
    refine: bool = linked(False, SWITCH)
    empty: str = linked("keep", OneOf(EMPTY_RULES))
    max_iter: int = linked(300, Number(1, 1_000))
    tol: float = linked(0.0, Number(0.0, 0.5))
    split: str = linked("sliding-midpoint", OneOf(SPLITS))
    leaf_size: int | str = linked("auto", OneOf(LEAF_SIZES))
    order: str = linked("cluster", OneOf(ORDERS))
    outliers: str = linked("keep", OneOf(OUTLIER_RULES))
    subclusters: int = linked(100, Number(2, 5_000))

    # What the stage shows of more than two columns.
    view: str = linked("components", OneOf(VIEWS))
    axes: tuple[int, ...] = linked((), links.Indices())
    plane: tuple[int, ...] = linked((), links.Indices())
    plane_at: int = linked(0, Number(0, 999_999))

    cluster_names: tuple[str, ...] = linked((), links.Names())
    #: Set once the run has changed since the clusters were named: see `names`.
    named_run: NamedRun | None = field(default=None, compare=False)

    # See `Edits`.
    centers: Rows = linked((), links.NumberRows(MOST_CENTERS))
    continuations: Rows = linked((), links.NumberRows(MOST_CONTINUATIONS), "turns")
    strokes: Rows = linked((), links.NumberRows())

    @property
    def edits(self) -> Edits:
        return Edits(self.centers, self.continuations, self.strokes)

    def held_bytes(self) -> dict[str, int]:
        held = {self.passed.digest: self.passed.table.points.nbytes} if self.passed else {}
        file = self.upload.file
        return held | ({file.digest: len(file.content)} if file else {})


def read_link(earlier: ExploreState, values: Mapping[str, str]) -> ExploreState:
    """The state that a link describes. What it cannot hold is taken from the `earlier` one."""
    state, notes = links.read_fields(replace(earlier, named_run=None), values)
    if state.data == TYPED or ("points" in values and "data" not in values):
        state, more = _with_typed_defaults(state, values)
        notes += more
    else:
        state = replace(state, **{name: getattr(earlier, name) for name in _TYPED_FIELDS})
    if state.data == UPLOAD:
        state, more = _with_own_data(state, values)
        notes += more
    state, more = _within_budget(state)
    return replying(state, notes=notes + more)


def _with_own_data(
    state: ExploreState, values: Mapping[str, str]
) -> tuple[ExploreState, tuple[str, ...]]:
    upload, notes = links.read_fields(state.upload, values)
    if state.passed and state.passed.digest.startswith(upload.id or "?"):
        return replace(state, data=PASSED), ()
    if upload.file and upload.file.id == upload.id:
        return replace(state, upload=upload), notes
    lacking = "This link was made with data that cannot travel in a link. Upload the file."
    return replace(state, upload=replace(upload, file=None)), (*notes, lacking)


def _with_typed_defaults(
    state: ExploreState, values: Mapping[str, str]
) -> tuple[ExploreState, tuple[str, ...]]:
    """Points and centers alone make a whole link."""
    state = replace(state, data=TYPED)
    if "algorithm" not in values:
        state = replace(state, algorithm="lloyd")
    if "init" not in values and state.centers:
        state = replace(state, init=PLACED)
    if len(widths := set(map(len, state.points))) > 1:
        note = "The link's points differ in their number of coordinates, so an example is shown."
        return replace(state, points=(), centers=()), (note,)
    if widths and set(map(len, state.centers)) - widths and not state.columns:
        note = "The link's centers do not have the points' number of coordinates, and are unused."
        return state, (note,)
    return state, ()


def _within_budget(state: ExploreState) -> tuple[ExploreState, tuple[str, ...]]:
    generator = GENERATORS.get(state.data)
    if generator is None:
        return state, ()
    pairs = state.n * (state.k or generator.k)
    runs = max(1, _LINK_BUDGET // pairs)
    held = replace(
        state,
        restarts=min(state.restarts, runs),
        continuations=state.continuations[: runs - 1],
        refine=state.refine and pairs <= _LINK_REFINE_BUDGET,
        max_iter=min(state.max_iter, ExploreState.max_iter) if runs == 1 else state.max_iter,
    )
    if held == state:
        return state, ()
    kept = links.write_fields(held)
    lowered = [name for name, text in links.write_fields(state).items() if kept.get(name) != text]
    return held, (
        f"The link asks for very long work, so {', '.join(lowered)} had to be held back.",
    )


def link_of(state: ExploreState) -> Link:
    values, caveats = links.write_fields(state), []
    if state.data not in SAMPLES and not state.standardize:
        values.pop("standardize", None)
    typed_fit = not links.too_long(values, _TYPED_FIELDS)
    if state.data == TYPED and typed_fit:
        values |= {"algorithm": state.algorithm, "init": state.init}
    else:
        values = links.without(values, _TYPED_FIELDS)
    if state.data in (UPLOAD, PASSED) or (state.data == TYPED and not typed_fit):
        values["data"] = UPLOAD
        caveats.append("Your own data cannot travel in a link. Whoever opens it needs the file.")
    if state.data == UPLOAD:
        values |= links.write_fields(state.upload)
    if state.data == PASSED and state.passed:
        values["file"] = state.passed.digest[:ID_LENGTH]
    if links.too_long(values, ("cluster_names",)):
        del values["cluster_names"]
        caveats.append("The clusters' names are too long for a link, so it leaves them out.")
    if sum(map(len, values.values())) > links.LONGEST_LINK:
        values = links.without(values, ("strokes", "turns", "centers", "init"))
        caveats.append(links.TOO_MANY_EDITS)
    return Link(values, " ".join(caveats))
