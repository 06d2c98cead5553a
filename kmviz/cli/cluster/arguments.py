"""The options of `kmviz cluster`."""

import argparse
import csv
import os
from collections.abc import Iterable
from dataclasses import fields, replace

import numpy as np

from kmviz.data.profiles import clean_names
from kmviz.data.reading import ReadOptions, Source
from kmviz.data.reading.gaps import FILLS
from kmviz.data.reading.grid import DECIMALS, SEPARATORS
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import SQUARED, distance_of
from kmviz.engine.empty import EMPTY_RULES
from kmviz.engine.errors import InputError
from kmviz.engine.kdtree import SPLITS
from kmviz.engine.methods import METHODS
from kmviz.engine.options import MOST_CENTERS, Options, whole_number
from kmviz.engine.seeding import STARTS
from kmviz.engine.solve import checked
from kmviz.engine.steps.lkm import ORDERS, OUTLIER_RULES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE -k K [-o LABELS] [--json] [options]"
    parser.add_argument("file", metavar="FILE", help="the table, or - for standard input")
    parser.add_argument("-k", type=int, required=True, help="the number of clusters")

    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="LABELS", help="write the rows with their clusters, as CSV")
    add("--centers", metavar="FILE", help="write the centers, as CSV")
    add("--trace", metavar="FILE", help="save the run, to open in the app or in Python")
    add("--report", metavar="FILE", help="write what the clusters are, as one HTML page")
    add("--names", metavar="A,B,C", help="names for clusters 0, 1, 2 and so on, in the outputs")
    add("--floor", action="store_true", help="prove how near the cost is to the best possible")
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("table", "Detected unless given.").add_argument
    add(
        "--columns", nargs="+", action="extend", metavar="COLUMN", help="names, or positions from 1"
    )
    add("--weight-column", metavar="COLUMN", help="the column that weighs each row")
    add("--label-column", metavar="COLUMN", help="known classes to compare the clusters with")
    add("--standardize", action="store_true", help="give each column mean 0 and deviation 1")
    add("--fill", choices=FILLS, help="fill gaps with the column's own, and keep their rows")
    add("--separator", help=f"one character, or {_either(SEPARATORS)}")
    add("--decimal", metavar="MARK", help=f"the decimal mark: {_either(DECIMALS)}")
    add("--header", type=int, metavar="ROW", help="the row of column names, from 1; 0 for none")
    add("--footer", type=int, metavar="ROWS", help="how many rows at the end are not data")
    add("--sheet", help="a workbook's sheet: its name, or its position from 1")
    add("--encoding", help="such as utf-8, utf-16 or cp1252")

    add = parser.add_argument_group("method").add_argument
    add(
        "--algorithm",
        metavar="NAME",
        help=f"{_either(['auto', *METHODS])}; a-km and a-lkm read a file of any size in chunks",
    )
    add("--init", metavar="START", help=f"{_either([*STARTS, 'a file of k centers'])}")
    add("--seed", type=int, help="of every random choice (default: %(default)s)")
    add("--restarts", type=int, metavar="N", help="starts to try (default: %(default)s)")
    add("--prune", metavar="BOUND", help=f"abandon hopeless restarts by {_either(BOUNDS)}")
    add("--refine", action="store_true", help="search past the local optimum")
    add("--empty", metavar="RULE", help=f"for an empty cluster: {_either(EMPTY_RULES)}")
    add("--max-iter", type=int, metavar="N", help="most iterations (default: %(default)s)")
    add("--tol", type=float, metavar="SHARE", help="stop when the cost falls by less than this")
    add("--fixed", type=int, metavar="N", help="hold the first N centers of the --init file")
    add("--split", metavar="RULE", help=f"for the kd-tree: {_either(SPLITS)}")
    add("--leaf-size", type=int, metavar="N", help="most points in a leaf of the kd-tree")
    add("--order", help=f"in which lkm visits points: {_either(ORDERS)}")
    add("--outliers", metavar="RULE", help=f"for lkm's lone points: {_either(OUTLIER_RULES)}")
    add("--subclusters", type=int, metavar="N", help="the size budget of a-km and a-lkm")
    parser.set_defaults(**{field.name: field.default for field in fields(Options)[1:]})


def engine_options(arguments: argparse.Namespace) -> Options:
    """The engine's options, checked as far as they can be before the table is read.

    `init` is left as it was given: the name of a start, or the path of a file.
    """
    given = Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
    stand_in = np.arange(float(whole_number("k", given.k, 1, MOST_CENTERS)))[:, None]
    from_file = names_a_file(arguments.init)
    options = checked(Dataset.of(stand_in), replace(given, init=stand_in) if from_file else given)
    if arguments.floor and distance_of(options.algorithm) is not SQUARED:
        raise InputError(
            f"--floor is for squared distances, which {options.algorithm} does not minimize. "
            "Leave out one of the two."
        )
    return replace(options, init=arguments.init) if from_file else options


def names_a_file(init: str) -> bool:
    return init not in STARTS and (os.path.exists(init) or "." in init or os.sep in init)


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**{one.name: getattr(arguments, one.name) for one in fields(ReadOptions)})


def chosen_columns(arguments: argparse.Namespace, source: Source) -> list[str] | None:
    """Both `--columns x y` and `--columns x,y`, unless a column is really called "x,y"."""
    if arguments.columns is None:
        return None
    known = set(source.names.values())
    lists = ([word] if word in known else word.split(",") for word in arguments.columns)
    return [name for names in lists for name in names]


def cluster_names(arguments: argparse.Namespace) -> tuple[str, ...]:
    names = next(
        csv.reader([" ".join((arguments.names or "").splitlines())], skipinitialspace=True)
    )
    if len(names) > arguments.k:
        raise InputError(f"--names has {len(names)} names, and k is {arguments.k}. Give at most k.")
    return clean_names(names, arguments.k)


def _either(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}"
