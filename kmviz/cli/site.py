"""`kmviz site`: the lessons as static pages."""

import argparse
import os
from pathlib import Path

from kmviz.atomic import write_folder
from kmviz.cli.terminal import progress_bar
from kmviz.engine.errors import InputError
from kmviz.wording import byte_size, counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where to write the site")
    parser.add_argument(
        "--lessons",
        metavar="FOLDER",
        default=os.environ.get("KMVIZ_LESSONS"),
        help="a folder of your own lessons to include (default: that in KMVIZ_LESSONS)",
    )


def run(arguments: argparse.Namespace) -> int:
    from kmviz.lessons.catalog import lessons
    from kmviz.lessons.site import SIGNATURE, site_files

    folder, own = arguments.folder, arguments.lessons
    if own and not Path(own).expanduser().is_dir():
        raise InputError(f"There is no folder of lessons at {own}.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the site.")
    course = lessons(own)
    with progress_bar("Recording the lessons") as advance:
        files = site_files(course, advance)
    try:
        for path in (folder / name for name in files):
            if path.exists() and SIGNATURE.encode() not in path.read_bytes():
                raise InputError(f"{path} is not from kmviz and would be lost. Use a new folder.")
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror or error}.") from error
    write_folder(folder, files)
    size = byte_size(sum(map(len, files.values())))
    print(f"Wrote {counted(len(course), 'lesson')}, {size}. Open {folder / 'index.html'}.")
    return 0
