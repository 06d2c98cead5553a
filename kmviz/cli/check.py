"""`kmviz check`: is someone's own k-means Lloyd's algorithm?"""

import argparse

from kmviz.checker import Report, check, matching_points, read_history
from kmviz.cli.terminal import note, printable
from kmviz.data.reading import open_table
from kmviz.engine.errors import InputError
from kmviz.engine.results import Ints

NOT_LLOYD = 1
MOST_LISTED = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("points", metavar="POINTS", help="the table that the code clustered")
    parser.add_argument(
        "centers",
        metavar="CENTERS",
        help="its centers at every iteration, the starting ones first: a table with an iteration "
        "column and then one column a coordinate, or a (steps, k, d) .npy file",
    )
    parser.add_argument(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="the columns of POINTS that were clustered, by name or by position from 1",
    )
    parser.add_argument(
        "--weight-column", metavar="COLUMN", help="the column of POINTS that weighs each row"
    )
    parser.epilog = "Exit status: 0 when it is Lloyd's algorithm, 1 when not, 2 for bad input."


def run(arguments: argparse.Namespace) -> int:
    source = open_table(arguments.points)
    history = read_history(arguments.centers)
    table = matching_points(source, history, arguments.columns, arguments.weight_column)
    report = check(table.points, history, table.weights)
    for text in (*table.notes, *history.notes):
        note(text)
    if report.stage == "log":
        raise InputError(" ".join([report.verdict, *report.explanation]))
    print("\n\n".join(_paragraphs(report, table.rows)))
    return 0 if report.is_lloyd else NOT_LLOYD


def _paragraphs(report: Report, rows: Ints | None) -> list[str]:
    paragraphs = [report.verdict]
    if departure := report.departure:
        lines = []
        for center in departure.centers[:MOST_LISTED]:
            written, expected = departure.places(center)
            lines.append(f"Center {center} is at {written}. Lloyd's is at {expected}.")
        if (more := len(departure.centers) - MOST_LISTED) > 0:
            lines.append(f"So it is with {more:,} more.")
        paragraphs += [_lines(report.explanation), _lines([*lines, report.involved(rows)])]
    return [*paragraphs, _lines(report.notes)] if report.notes else paragraphs


def _lines(sentences: list[str]) -> str:
    return "\n".join(printable(sentence) for sentence in sentences)
