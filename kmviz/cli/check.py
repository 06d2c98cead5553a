"""`kmviz check`: is someone's own k-means Lloyd's algorithm?"""

import argparse
import csv
import sys
from pathlib import Path

from kmviz.checker import check, matching_points, read_labels
from kmviz.checker.function.process import check_file
from kmviz.checker.function.testing import SECONDS
from kmviz.checker.history import read_beside
from kmviz.cli.terminal import note, printable
from kmviz.data.reading import open_table
from kmviz.engine.errors import InputError

NOT_LLOYD = 1
COLUMNS = ("file", "result", "stage", "cause", "passed", "detail", "link")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "points", metavar="POINTS", nargs="?", help="the table that the code clustered"
    )
    parser.add_argument(
        "centers",
        metavar="CENTERS",
        nargs="?",
        help="its centers at every iteration, the starting ones first, or only the last: as they "
        "were printed, as a table, or as a .npy file. - reads them from standard input",
    )
    parser.add_argument(
        "--labels", metavar="FILE", help="its labels at every iteration, or only the last"
    )
    parser.add_argument("-k", type=int, help="the number of centers, if the log does not show it")
    parser.add_argument(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="the columns of POINTS that were clustered, by name or by position from 1",
    )
    parser.add_argument(
        "--weight-column", metavar="COLUMN", help="the column of POINTS that weighs each row"
    )
    running = parser.add_argument_group("testing the code itself, which is run")
    running.add_argument(
        "--function",
        metavar="FILE:NAME",
        help="a Python function from (points, centers) to the next centers. With a folder for "
        "FILE, one row of CSV is written for each submission in it",
    )
    running.add_argument(
        "--whole", action="store_true", help="the function returns the final centers"
    )
    running.add_argument(
        "--no-integers", action="store_true", help="leave out the integer and 8-bit inputs"
    )
    running.add_argument(
        "--timeout",
        type=float,
        default=SECONDS,
        metavar="SECONDS",
        help="the limit on one call (default: %(default)g)",
    )
    parser.epilog = (
        "Exit status: 0 when it is Lloyd's algorithm, 1 when not, 2 for bad input or a log that "
        "tells nothing."
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.function:
        if arguments.points or arguments.labels:
            raise InputError("--function makes its own points. Give it no files.")
        return _run_function(arguments)
    if arguments.whole:
        raise InputError("--whole goes with --function.")
    if not (arguments.points and (arguments.centers or arguments.labels)):
        raise InputError(
            "Give POINTS with CENTERS or --labels, or else --function. See `kmviz check --help`."
        )
    if arguments.k is not None and arguments.k < 1:
        raise InputError(f"-k must be 1 or more, not {arguments.k}.")
    source = open_table(arguments.points)
    chosen, history, labels = (arguments.columns, arguments.weight_column), None, None
    if arguments.centers:
        log, name = arguments.centers, None
        if log == "-":
            log, name = sys.stdin.buffer.read(), "the log"
        history = read_beside(source, log, name, *chosen, k=arguments.k)
        table = matching_points(source, history, *chosen)
    else:
        table = source.select(source.choose(*chosen))
    if arguments.labels:
        labels = read_labels(arguments.labels, None, len(table.points))
    report = check(table.points, history, table.weights, labels)
    if report.stage == "log":
        raise InputError(" ".join([report.verdict, *report.explanation]))
    for text in (*table.notes, *report.history.notes):
        note(text)
    _show(report.text(table.rows))
    return 0 if report.is_lloyd else NOT_LLOYD


def _run_function(arguments: argparse.Namespace) -> int:
    file, _, name = arguments.function.rpartition(":")
    if not file or not all(part.isidentifier() for part in name.split(".")):
        raise InputError("Give the function as FILE:NAME, as in kmeans.py:step.")
    if not 0 < arguments.timeout < 1e6:
        raise InputError(f"--timeout must be some seconds above 0, not {arguments.timeout:g}.")
    path = Path(file)
    options = name, arguments.whole, not arguments.no_integers, arguments.timeout
    if not path.exists():
        raise InputError(f"There is no file or folder {file}.")
    if not path.is_dir():
        summary = check_file(path, *options)
        if summary.result == "error":
            raise InputError(printable(summary.text))
        _show(summary.text)
        return 0 if summary.result == "pass" else NOT_LLOYD
    files, status = _submissions(path, name), 0
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(COLUMNS)
    for one in files:
        summary = check_file(one, *options)
        cells = [one.relative_to(path).as_posix(), *(getattr(summary, c) for c in COLUMNS[1:])]
        # A spreadsheet would run a cell that begins as a formula.
        cells = [f"'{cell}" if cell.startswith(tuple("=+-@")) else cell for cell in cells]
        writer.writerow(map(printable, cells))
        sys.stdout.flush()
        status = status if summary.result == "pass" else NOT_LLOYD
    return status


def _submissions(folder: Path, name: str) -> list[Path]:
    """Each Python file in a folder, and of each folder within it the file that has the function."""
    found = []
    for entry in sorted(one for one in folder.iterdir() if not one.name.startswith((".", "__"))):
        if entry.is_dir():
            files = sorted(file for file in entry.rglob("*.py") if file.is_file())
            wanted = f"def {name.split('.')[-1]}(".encode()
            found += ([file for file in files if wanted in file.read_bytes()] or files)[:1]
        elif entry.suffix == ".py":
            found.append(entry)
    if not found:
        raise InputError(f"{folder} holds no Python files.")
    return found


def _show(text: str) -> None:
    print("\n".join(map(printable, text.split("\n"))))
