"""`kmviz worksheet`: a different sheet for each student, and a key."""

import argparse
import re
from pathlib import Path

from kmviz.atomic import write_folder
from kmviz.cli.terminal import note, refuse_overwrite
from kmviz.data.export import rows_csv
from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.exercises import class_files
from kmviz.exercises.class_files import Sheets
from kmviz.exercises.exercise import METHODS
from kmviz.exports.worksheet import key_page, sheets_page
from kmviz.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", metavar="NAMES", help="a file with one name a line, or a table with a name column"
    )
    parser.add_argument(
        "-o", "--output", default="worksheets", metavar="FOLDER", help="default: worksheets"
    )
    parser.add_argument("--method", choices=METHODS, default="k-means", help="default: k-means")
    parser.add_argument("--points", type=int, default=8, metavar="N", help="6 to 12; default: 8")
    parser.add_argument("-k", type=int, default=3, help="2 to 4 clusters; default: 3")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other sheets")
    parser.epilog = (
        "FOLDER gets sheets.html to print, students/ with a file for each name, key.html, "
        "answers.csv to fill in, and the key.json that `kmviz mark` reads."
    )


def run(arguments: argparse.Namespace) -> int:
    n, k = whole_number("--points", arguments.points, 6, 12), whole_number("-k", arguments.k, 2, 4)
    seed, folder = whole_number("--seed", arguments.seed, 0), Path(arguments.output)
    names = class_files.read_names(arguments.names)
    sheets = class_files.make_sheets(names, arguments.method, seed, n, k)
    earlier = _earlier_sheets(folder, sheets)
    texts = {
        "key.json": class_files.key_text(sheets),
        "key.html": key_page(sheets),
        "sheets.html": sheets_page(sheets),
    }
    for name, sheet in sheets.items():
        stem = re.sub(r"\W+", "-", name).strip("-").lower()[:50] or "sheet"
        while f"students/{stem}.html" in texts:
            stem += "_"
        texts[f"students/{stem}.html"] = sheets_page({name: sheet})
    contents = {path: text.encode() for path, text in texts.items()}
    answers = folder / "answers.csv"
    if not answers.exists() or (earlier and answers.read_bytes() == _blank(earlier)):
        contents[answers.name] = _blank(sheets)
    else:
        note(f"{answers} has been edited, so it is left as it is. Add rows for any new names.")
    for path in contents:
        refuse_overwrite(folder / path, arguments.names)
    write_folder(folder, contents)
    print(f"{counted(len(sheets), 'sheet')} to print: {folder / 'sheets.html'}")
    print(f"One file for each name: {folder / 'students'}")
    print(f"Worked solutions: {folder / 'key.html'}")
    print(f"Fill in the answers, and then run: kmviz mark {answers}")
    return 0


def _blank(sheets: Sheets) -> bytes:
    # The byte order mark tells Excel that the names are in UTF-8.
    return "\ufeff".encode() + rows_csv(class_files.blank_answers(sheets))


def _earlier_sheets(folder: Path, sheets: Sheets) -> Sheets:
    """The sheets already in the folder. Raise if any would be lost: it may be handed out."""
    if not (folder / "key.json").exists():
        return {}
    earlier, entries = class_files.read_key(folder / "key.json"), class_files.key_entries(sheets)
    if any(entry not in entries for entry in class_files.key_entries(earlier)):
        raise InputError(
            f"{folder} holds the key to other sheets, which would be lost. Choose another folder "
            "with -o, or delete this one."
        )
    return earlier
