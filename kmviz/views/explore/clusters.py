"""The Clusters view's questions, each about the clusters at one step of a run."""

from typing import Any, NamedTuple

import numpy as np

from kmviz.data.profiles import Profiles
from kmviz.engine.arrays import Floats, Ints, Labels
from kmviz.engine.machine.lazy import cached_property
from kmviz.engine.options import one_of, whole_number
from kmviz.views.explore.description import Description
from kmviz.views.stage.drawing import sample_rows
from kmviz.views.stage.payloads import Step
from kmviz.views.stage.timeline import Outline
from kmviz.wording import counted, number, score

Answer = dict[str, Any]

#: A page of members has about this many cells, and at most this many rows.
_PAGE_CELLS, _PAGE_ROWS = 1_500, 40
_MOST_AXES, _MOST_LINES = 16, 600
#: The bars that a silhouette plot is drawn with.
_BARS = 400


class _State(NamedTuple):
    """The clusters after one assignment."""

    number: int
    labels: Labels
    means: Floats
    profiles: Profiles
    #: Those clusters' members that have been asked for: see `Description.ranked`.
    ranked: dict[int, tuple[Ints, Floats]]


class Clusters:
    """Answers for the Clusters tab. It is thread-safe, and checks the browser's arguments.

    Before the first assignment there are no clusters, and an answer is empty.
    """

    def __init__(self, outline: Outline, description: Description) -> None:
        self._outline, self._description = outline, description
        self._drawing, self._trace = outline.drawing, outline.drawing.trace
        self._last: _State | None = None

    def _step(self, step: int) -> Step:
        steps = self._outline.steps
        return steps[whole_number("The step", step, 0, len(steps) - 1)]

    def _state(self, step: int) -> _State | None:
        number, last = self._step(step)["labels"], self._last
        if not number or (last and last.number == number):
            return last if number else None
        if number > len(self._trace.iterations):
            labels = self._trace.result.labels
        else:
            labels = (self._trace if self._drawing.sampled else self._drawing).labels(number)
        means = self._description.means(labels, self._trace.k)
        state = _State(number, labels, means, self._description.profiles(labels, means), {})
        self._last = state
        return state

    def profiles(self, step: int) -> Answer:
        """Sizes, sentences and means; and the centers as pictures, if the rows are pictures."""
        description, state = self._description, self._state(step)
        centers = self._outline.centers[self._step(step)["centers"]]
        told = {"side": description.side, "pictures": description.pictures(centers)}
        return told | (description.summary(state.profiles, state.labels) if state else {})

    def members(
        self, step: int, cluster: int, odd: bool = False, page: int = 0, row: int | None = None
    ) -> Answer:
        """A page of a cluster's rows, the `odd` ones first if asked; or the page that has `row`."""
        if (state := self._state(step)) is None:
            return {}
        description = self._description
        if row is not None:
            row = whole_number("The row", row, 0, len(state.labels) - 1)
            cluster = max(0, int(state.labels[row]))
        cluster = whole_number("The cluster", cluster, 0, self._trace.k - 1)
        if cluster not in state.ranked:
            state.ranked[cluster] = description.ranked(state.labels, cluster, state.means[cluster])
        rows, distances = (each[:: -1 if odd else 1] for each in state.ranked[cluster])
        size = int(np.clip(_PAGE_CELLS // len(description.cells.columns), 5, _PAGE_ROWS))
        if row is not None and len(rows):
            page = int(np.argmax(rows == row)) // size
        pages = max(1, -(-len(rows) // size))
        page = min(whole_number("The page", page, 0), pages - 1)
        shown = slice(page * size, (page + 1) * size)
        chosen = rows[shown].tolist()
        return {
            "cluster": cluster,
            "page": page,
            "pages": pages,
            "range": f"{shown.start + 1:,}–{shown.start + len(chosen):,} of {len(rows):,}"
            if chosen
            else "No rows",
            "columns": description.cells.columns,
            "rows": chosen,
            "names": [description.naming.called(each, "Point") for each in chosen],
            "unit": "standard deviations" if description.naming.scaling else "the columns' units",
            "distances": [number(distance, 3) for distance in distances[shown]],
            "cells": description.cells.rows(chosen),
            "places": [self._drawing.place_of(each) for each in chosen],
            "side": description.side,
            "pictures": description.pictures(self._trace.points[chosen]) if chosen else None,
        }

    def silhouette(self, step: int) -> Answer:
        if (state := self._state(step)) is None:
            return {}
        silhouettes = self._description.silhouettes
        found = silhouettes.scores(state.labels)
        if found is None:
            text = "The silhouette is undefined: it needs two clusters, and two rows in one."
            return {"bands": [], "text": text}
        labels, scores = found
        weights, bands = silhouettes.weights, []
        for cluster in np.unique(labels[labels >= 0]).tolist():
            own = labels == cluster
            share = weights[own].sum() / weights.sum()
            ranks = np.linspace(1, 0, max(2, round(_BARS * share)))
            bars = np.quantile(scores[own], ranks, weights=weights[own], method="inverted_cdf")
            mean = np.average(scores[own], weights=weights[own])
            bands.append({"cluster": cluster, "share": share, "mean": score(mean), "bars": bars})
        mean = float(np.average(scores, weights=weights))
        text = (
            f"The mean silhouette, dashed, is {score(mean)}. Near 1, a row is far closer"
            " to its own cluster than to the next; below 0, it is closer to another."
        )
        if silhouettes.sampled:
            text += f" It is measured on {counted(len(scores), 'random row')}."
        return {"bands": bands, "mean": mean, "text": text}

    def against(self, step: int, column: str) -> Answer:
        column = one_of("The column", column, self._description.groupings)
        state = self._state(step)
        return self._description.against(column, state.labels, self._trace.k) if state else {}

    @cached_property
    def _axes(self) -> list[int]:
        """The columns of the parallel plot. The result chooses them, so every step has the same."""
        labels, description = self._trace.result.labels, self._description
        return description.profiles(labels, self._trace.result.centers).distinctive(_MOST_AXES)

    def parallel(self, step: int) -> Answer:
        """Some rows, and after them the clusters' means, with the labels of both."""
        if (state := self._state(step)) is None:
            return {}
        naming, (n, d) = self._description.naming, self._trace.points.shape
        rows, filled = sample_rows(n, _MOST_LINES), np.flatnonzero(state.profiles.sizes)
        rows = rows[state.labels[rows] >= 0]
        lines = np.vstack(
            [naming.own_units(self._trace.points[rows]), state.profiles.means[filled]]
        )
        text = "Each pale line is a row, and each strong one a cluster's mean."
        text += " Drag along an axis to pick out a range."
        if n > _MOST_LINES:
            text += f" A random {len(rows):,} of {n:,} rows are drawn."
        if d > _MOST_AXES:
            text += f" Of {d:,} columns, these {_MOST_AXES} differ most."
        return {
            "axes": [
                {"name": naming.own_columns[axis], "values": lines[:, axis]} for axis in self._axes
            ],
            "inkIndices": np.concatenate([state.labels[rows], self._trace.k + filled]),
            "text": text,
        }
