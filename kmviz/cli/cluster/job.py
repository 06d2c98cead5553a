"""The work of `kmviz cluster`: in memory, or in chunks for a table that is too large."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from kmviz import api
from kmviz.cli.cluster.advice import scale_advice, search_text, with_flags
from kmviz.cli.cluster.arguments import names_a_file
from kmviz.cli.cluster.report import Report
from kmviz.cli.terminal import progress_bar
from kmviz.data.agreement import Agreement
from kmviz.data.cells import TableCells
from kmviz.data.dominance import variances_of
from kmviz.data.export import NO_CLUSTER, LabelWriter, write_labels
from kmviz.data.reading import Source, open_table
from kmviz.data.reading.source import Batch, Choice, label_text
from kmviz.data.scaling import Scaling
from kmviz.engine.arrays import Floats
from kmviz.engine.birch import Subclusters, Summarizer, default_budget
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances.nearest import nearest_centers
from kmviz.engine.driver import Progress
from kmviz.engine.errors import InputError
from kmviz.engine.options import Options
from kmviz.engine.results import Iteration
from kmviz.experiments.quick_search import quick_search, searchable

#: On subclusters that are weighted by their size, these are A-KM and A-LKM.
_PLAIN = {"a-km": "auto", "a-lkm": "lkm"}


@dataclass(frozen=True)
class Job:
    source: Source
    choice: Choice
    options: Options
    standardize: bool
    #: Open files for those of "labels", "centers", "trace" and "report" that are wanted.
    outputs: dict[str, BinaryIO]
    #: Of the clusters, as far as they have any.
    names: tuple[str, ...] = ()
    wants_floor: bool = False

    @property
    def columns(self) -> list[str]:
        return self.source.named(self.choice.columns)


def in_memory(job: Job) -> Report:
    table = job.source.select(job.choice)
    data, scaling = Dataset.of(table.points, table.weights), None
    notes, overall = [*map(with_flags, table.notes)], Scaling.of_all(data.points, data.weights)
    if job.standardize:
        scaling = Scaling.of([(data.points, data.weights)])
        data = Dataset.of(scaling.apply(table.points), table.weights)
    else:
        notes += scale_advice(table.columns, variances_of(data.points, data.weights))
    given = _with_start(job, scaling)
    options = vars(given)
    with _iteration_bar() as progress:
        if "trace" in job.outputs:
            trace = api.trace(data, columns=table.columns, progress=progress, **options)
            trace.save(job.outputs["trace"])
            result = trace.result
        else:
            result = api.fit(data, progress=progress, **options)
    if "labels" in job.outputs:
        with progress_bar("Writing") as advance:
            write_labels(
                job.outputs["labels"], result.labels, table, job.source, advance, job.names
            )
    lower = quick_search(data, given, result)
    search = search_text(lower, result.cost, given) if searchable(given, result) else ""
    floor = None
    if job.wants_floor:
        # This takes a while to import.
        from kmviz.cli.cluster.floor import with_floor

        floor, lower, search = with_floor(data, given, result, lower, search)
    if "report" in job.outputs:
        # These take a while to import.
        from kmviz.exports.report import report_page
        from kmviz.views.explore.description import Description

        described = Description(data, table, scaling, TableCells(table))
        told = [*notes, search] if search else notes
        page = report_page(job.source.name, described, result, given, told, job.names)
        job.outputs["report"].write(page.encode(errors="replace"))
    return Report(
        result,
        result.algorithm,
        result.cost,
        scaling.undo(result.centers) if scaling else result.centers,
        np.bincount(result.labels, minlength=job.options.k),
        table.columns,
        notes,
        None if table.labels is None else Agreement(table.labels, result.labels),
        overall,
        job.names,
        search,
        lower.cost if lower else None,
        floor,
    )


def in_chunks(job: Job) -> Report:
    """One pass makes the subclusters, and once they are clustered another labels the rows."""
    scaling = None
    if job.standardize:
        scaling = Scaling.of((data.points, data.weights) for data in _datasets(job, "Measuring"))
    options = _with_start(job, scaling)
    found = _subclusters(job, scaling)
    options = replace(options, algorithm=_PLAIN[options.algorithm])
    with _iteration_bar() as progress:
        result = api.fit(found.centers, weights=found.weights, progress=progress, **vars(options))

    writer = None
    if "labels" in job.outputs:
        writer = LabelWriter(job.outputs["labels"], job.source, job.names)
    agreement = None if job.choice.label is None else Agreement()
    cost, sizes = 0.0, np.zeros(options.k, np.int64)
    seen, first_gap = 0, -1
    for batch in _batches(job, "Labeling"):
        labels = np.full(len(batch.block), NO_CLUSTER, np.int32)
        if len(batch.points):
            points = scaling.apply(batch.points) if scaling else batch.points
            own, distances, _ = nearest_centers(points, result.centers)
            labels[batch.complete] = own
            cost += float(distances.sum() if batch.weights is None else batch.weights @ distances)
            sizes += np.bincount(own, minlength=options.k)
            if agreement and job.choice.label is not None:
                agreement.add(label_text(batch.block, job.choice.label).filter(batch.complete), own)
        if first_gap < 0 and not batch.complete.all():
            first_gap = seen + int(batch.complete.argmin())
        seen += len(labels)
        if writer:
            writer.write(batch.block, labels)
    notes = [*map(with_flags, job.source.notes(job.choice, int(sizes.sum()), first_gap))]
    if not scaling:
        notes += scale_advice(job.columns, variances_of(found.centers, found.weights))
    search = ""
    if searchable(options, result):
        lower = quick_search(Dataset.of(found.centers, found.weights), options, result)
        search = "On the subclusters, a quick search found " + (
            "a clearly lower cost. Try --restarts 10 --refine."
            if lower
            else "no clearly lower cost."
        )
    centers = scaling.undo(result.centers) if scaling else result.centers
    return Report(
        result,
        job.options.algorithm,
        cost,
        centers,
        sizes,
        job.columns,
        notes,
        agreement,
        scaling,
        job.names,
        search,
    )


def _subclusters(job: Job, scaling: Scaling | None) -> Subclusters:
    options, rows = job.options, job.source.rows
    budget = min(options.subclusters or default_budget(rows, options.k), rows)
    summarizer = Summarizer(budget, len(job.columns))
    for data in _datasets(job, "Summarizing"):
        summarizer.add(scaling.apply(data.points) if scaling else data.points, data.weights)
    found = summarizer.subclusters()
    found.check_enough(options.k - options.fixed)
    return found


def _batches(job: Job, title: str) -> Iterator[Batch]:
    with progress_bar(title) as advance:
        for batch in job.source.batches(job.choice):
            yield batch
            advance(batch.block.share)


def _datasets(job: Job, title: str) -> Iterator[Dataset]:
    """The chunks that have any weight, each checked as a whole table would be."""
    found = False
    for batch in _batches(job, title):
        if len(batch.points) and (batch.weights is None or batch.weights.any()):
            found = True
            yield Dataset.of(batch.points, batch.weights)
    if not found:
        if job.choice.weight is None:
            # With no complete row, this raises the error that names the columns.
            job.source.notes(job.choice, 0, 0)
        raise InputError("No row is complete and of positive weight. Choose other columns.")


def _with_start(job: Job, scaling: Scaling | None) -> Options:
    """The options, with a file of starting centers read in."""
    init = job.options.init
    if not isinstance(init, str) or not names_a_file(init):
        return job.options
    centers = _read_centers(init, job.columns)
    return replace(job.options, init=scaling.apply(centers) if scaling else centers)


def _read_centers(path: str, columns: list[str]) -> Floats:
    """By name if the file has the table's columns, as one from --centers has; else in order."""
    source = open_table(path)
    named = set(columns) <= set(source.names.values())
    centers = source.select(source.choose(columns if named else None, every=True)).points
    if centers.shape[1] != len(columns):
        raise InputError(
            f"The centers in {source.name} have {centers.shape[1]} columns, and the points have "
            f"{len(columns)}. Give them the same columns."
        )
    return centers


@contextmanager
def _iteration_bar() -> Iterator[Progress]:
    """A progress bar that estimates the share done from how few points still change cluster."""
    most = 1
    with progress_bar("Clustering") as advance:

        def progress(iteration: Iteration) -> None:
            nonlocal most
            most = max(most, iteration.moved)
            advance(1 - np.log1p(iteration.moved) / np.log1p(most))

        yield progress
