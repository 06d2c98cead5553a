"""`kmviz cluster`: cluster the rows of a table."""

import argparse
import os
import sys
from contextlib import ExitStack
from dataclasses import replace

from kmviz.atomic import atomic_write
from kmviz.cli.cluster.advice import with_flags
from kmviz.cli.cluster.arguments import (
    add_arguments,
    chosen_columns,
    cluster_names,
    engine_options,
    read_options,
)
from kmviz.cli.cluster.job import Job, in_chunks, in_memory
from kmviz.cli.terminal import note, progress_bar, refuse_overwrite
from kmviz.data.export import centers_csv
from kmviz.data.reading import Source, open_table
from kmviz.data.reading.choosing import Choice
from kmviz.data.reading.gaps import NoCompleteRowError
from kmviz.data.reading.wording import quoted
from kmviz.engine.errors import InputError
from kmviz.engine.steps.aggregated import AGGREGATED

__all__ = ["add_arguments", "run"]


def run(arguments: argparse.Namespace) -> int:
    options, names = engine_options(arguments), cluster_names(arguments)
    paths = {
        "labels": arguments.output,
        "centers": arguments.centers,
        "trace": arguments.trace,
        "report": arguments.report,
    }
    paths = {name: path for name, path in paths.items() if path is not None}
    for path in paths.values():
        refuse_overwrite(path, arguments.file, arguments.init)
    if len({os.path.realpath(path) for path in paths.values()}) < len(paths):
        raise InputError("Two outputs have the same name. Give each its own.")
    # A trace, a report and a floor need all the points, so they cannot be made in chunks.
    whole = arguments.floor or paths.keys() & {"trace", "report"}
    chunked = options.algorithm in AGGREGATED and not whole

    # Opened first, a place that cannot be written is refused before any long work.
    with ExitStack() as stack:
        outputs = {name: stack.enter_context(atomic_write(path)) for name, path in paths.items()}
        file = sys.stdin.buffer if arguments.file == "-" else arguments.file
        with progress_bar("Reading") as advance:
            source = open_table(file, read_options(arguments), chunked=chunked, progress=advance)
        choice = _choice(arguments, source)
        job = Job(source, choice, options, arguments.standardize, outputs, names, arguments.floor)
        try:
            report = in_chunks(job) if chunked else in_memory(job)
        except NoCompleteRowError as error:
            raise InputError(with_flags(str(error))) from error
        if "centers" in outputs:
            outputs["centers"].write(centers_csv(report.centers, report.columns, names))
    for text in report.notes:
        note(text)
    print(report.as_json() if arguments.json else report.as_text())
    return 0


def _choice(arguments: argparse.Namespace, source: Source) -> Choice:
    choice = source.choose(
        chosen_columns(arguments, source),
        arguments.weight_column,
        arguments.label_column,
        fill=arguments.fill,
    )
    if choice.label is None and (label := source.class_column(choice)) is not None:
        compared = f"The clusters are compared with the classes in {quoted(source.names[label])}."
        choice = replace(choice, label=label, notes=(*choice.notes, compared))
    return replace(choice, name=source.name_column(choice)) if arguments.report else choice
