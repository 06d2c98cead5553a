"""`kmviz mark`: scores for a table of answers to `kmviz worksheet`'s sheets."""

import argparse
import sys
from pathlib import Path

from kmviz.atomic import atomic_write
from kmviz.cli.terminal import note, printable, refuse_overwrite
from kmviz.data.export import rows_csv
from kmviz.exercises.class_files import read_answers, read_key
from kmviz.exercises.marking import Mark, mark
from kmviz.wording import capitalized, counted

_HEADER = ["name", "percent", "marks", "out_of", "first_slip", "carried", "feedback"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("answers", metavar="ANSWERS", help="answers.csv, filled in; or a workbook")
    parser.add_argument(
        "--key", help="the folder of the sheets, or its key.json; default: the folder of ANSWERS"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="also write the scores as CSV")
    parser.epilog = (
        "Each assignment and each move earns a mark, as do stopping in the right place and the "
        "cost. A step that follows from the student's own earlier slip is right."
    )


def run(arguments: argparse.Namespace) -> int:
    key = Path(arguments.key or Path(arguments.answers).parent)
    key = key / "key.json" if key.is_dir() else key
    if arguments.output:
        refuse_overwrite(arguments.output, arguments.answers, key)
    sheets = read_key(key)
    handed, notes = read_answers(arguments.answers, sheets)
    for text in notes:
        note(text)
    marks = {name: mark(sheet, *handed.get(name, ([], None))) for name, sheet in sheets.items()}
    rows = [_row(name, own, name in handed) for name, own in marks.items()]
    if arguments.output:
        with atomic_write(arguments.output) as file:
            file.write("\ufeff".encode() + rows_csv([_HEADER, *rows]))
    width = max(map(len, sheets))
    for name, percent, right, most, _, carried, feedback in rows:
        credit = f" {counted(int(carried), 'later step')} earned credit." if carried != "0" else ""
        line = f"{name:<{width}}  {percent:>3}%  {right}/{most}  {feedback}{credit}"
        sys.stdout.write(printable(line).rstrip() + "\n")
    return 0


def _row(name: str, marks: list[Mark], answered: bool) -> list[str]:
    slips = [one for one in marks if one.fault]
    right, carried = len(marks) - len(slips), sum(one.carried for one in marks)
    feedback = " ".join(f"{capitalized(one.step)}: {one.fault}" for one in slips)
    return [
        name,
        *map(str, (round(100 * right / len(marks)), right, len(marks))),
        slips[0].step if slips and answered else "",
        str(carried),
        feedback if answered else "No answers.",
    ]
