"""The points that a state clusters, and where each of them came from."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.data.scaling import STANDARDIZED, Scaling
from kmviz.data.table import Table
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.dataset import Dataset, count_distinct
from kmviz.engine.errors import InputError
from kmviz.exercises.typed import Typed, named, read_typed
from kmviz.state.cache import cached, digest, size_of
from kmviz.state.edits import MOST_CENTERS, apply_strokes
from kmviz.state.explore.state import PASSED, TYPED, ExploreState, Given
from kmviz.state.links import UPLOAD
from kmviz.state.tables import read_upload

EXAMPLE = read_typed("A (1, 2) B (2, 5) C (3, 1) D (4, 7) E (6, 3) F (8, 8) G (9, 5) H (9, 9)")
#: The k for a table that has no known classes.
_USUAL_K = 3
#: A column with more values than this does not suggest k.
_MOST_CLASSES = 20


@dataclass(frozen=True, eq=False)
class Source:
    """The points to cluster, after the choice of columns, standardizing and edits on the stage."""

    given: Given
    #: Of the points and weights; and of those before any edit.
    digest: str
    unedited_digest: str
    table: Table
    dataset: Dataset
    #: The most clusters that the data allows in the app.
    most_k: int
    #: What standardized the points, if anything did.
    scaling: Scaling | None

    @property
    def points(self) -> Floats:
        return self.dataset.all_points

    @property
    def weights(self) -> Floats | None:
        return self.dataset.all_weights

    @property
    def columns(self) -> list[str]:
        return self.table.columns

    @property
    def own_columns(self) -> list[str]:
        """The columns' names in the given table."""
        return [name.removesuffix(STANDARDIZED) if self.scaling else name for name in self.columns]

    @property
    def origins(self) -> Ints:
        """(n,) each point's row in the given table, or `ADDED`."""
        return np.arange(len(self.points)) if self.table.rows is None else self.table.rows

    @property
    def units(self) -> Scaling:
        """The scaling, or one that changes nothing."""
        d = len(self.columns)
        return self.scaling or Scaling(np.zeros(d), np.ones(d))

    def own_units(self, points: Floats) -> Floats:
        return self.scaling.restore(points) if self.scaling else points

    @property
    def nbytes(self) -> int:
        return self.dataset.nbytes + size_of(self.table.labels) + size_of(self.table.rows)


def given_of(state: ExploreState) -> Given | None:
    """None until there is an upload that can be read."""
    if state.data == PASSED:
        return state.passed
    if state.data == UPLOAD:
        return _uploaded(state)
    if state.data == TYPED:
        typed = typed_of(state)
        d = len(typed.points[0])
        usual = list("xyz"[:d]) if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
        names = np.array(typed.names, object)
        table = Table(np.array(typed.points), list(typed.columns) or usual, [], names=names)
        return Given("Typed points", digest(typed), table, 2)
    if sample := SAMPLES.get(state.data):
        return Given(
            sample.title, state.data, cached(("sample", state.data), sample.load), sample.k
        )
    generator, key = GENERATORS[state.data], ("generated", state.data, state.n, state.data_seed)
    make = partial(generator.make, state.n, state.data_seed)
    table = cached(key, lambda: Table(make(), list(generator.columns), []))
    return Given(generator.title, digest(*key), table, generator.k)


def _uploaded(state: ExploreState) -> Given | None:
    if state.upload.file is None:
        return None
    reading = read_upload(state.upload)
    if (table := reading.table) is None:
        return None
    k = cached(("classes", reading.digest), partial(count_classes, table)) or _USUAL_K
    return Given(state.upload.file.name, reading.digest, table, k)


def count_classes(table: Table) -> int:
    """The number of known classes if that would make a good k, or else 0."""
    count = 0 if table.labels is None else len(set(table.labels) - {""})
    return count if 2 <= count <= _MOST_CLASSES else 0


def typed_of(state: ExploreState) -> Typed:
    if not state.points:
        return EXAMPLE
    headings = state.headings if len(state.headings) == len(state.points[0]) else ()
    return Typed(state.points, named(state.names, len(state.points)), headings)


def offers_scaling(state: ExploreState) -> bool:
    """Whether the data's columns may be in different units."""
    return state.data in ("unscaled", *SAMPLES, UPLOAD)


def source_of(state: ExploreState) -> Source | None:
    """None while there is no table. Raises `InputError` if its points cannot be clustered."""
    if (given := given_of(state)) is None:
        return None
    unedited = digest(given.digest, state.columns, bool(state.standardize))
    key = digest(unedited, state.strokes)
    source = cached(("source", key), partial(_prepared, state, given, key, unedited))
    # Visitors share the points, whatever each one's file is called.
    return replace(source, given=given)


def usable_source(state: ExploreState) -> Source | None:
    try:
        return source_of(state)
    except InputError:
        return None


def _prepared(state: ExploreState, given: Given, key: str, unedited: str) -> Source:
    table, scaling = given.table, None
    if state.columns:
        names = [table.columns[column] for column in state.columns]
        table = replace(table, points=table.points[:, state.columns], columns=names)
    if state.standardize:
        counting = Dataset.of(table.points, table.weights)
        scaling = Scaling.of([(counting.points, counting.weights)])
        names = [name + STANDARDIZED for name in table.columns]
        table = replace(table, points=scaling.apply(table.points), columns=names)
    table = apply_strokes(table, state.strokes)
    dataset = Dataset.of(table.points, table.weights)
    most_k = count_distinct(dataset.points, MOST_CENTERS)
    table = replace(table, points=dataset.all_points)
    return Source(given, key, unedited, table, dataset, most_k, scaling)
