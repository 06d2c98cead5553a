"""The options of `kmviz quantize`, and their checking."""

import argparse
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.importance import read_rectangle
from kmviz.imaging.palette_files import MAX_COLORS, as_colors, read_palette
from kmviz.imaging.quantization import check_dithering
from kmviz.imaging.quantized import IMAGE_FORMATS
from kmviz.imaging.recipe import ALGORITHMS, IMAGE_STARTS, SPLIT_MERGE
from kmviz.imaging.reducing import PRESETS, Goal
from kmviz.imaging.spaces import SPACES

_PLAIN = {"space": "srgb", "dither": "none", "strength": 1.0, "smallest": False}


class _Chosen(argparse.Action):
    """Store a value, and remember that no preset may replace it."""

    def __call__(self, parser: Any, namespace: Any, value: Any, *_: Any) -> None:
        setattr(namespace, self.dest, value)
        namespace.chosen = (*namespace.chosen, self.dest)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("images", nargs="+", type=Path, metavar="IMAGE", help="a file, folder or pattern, or -")
    add("-k", type=int, help="the number of colors, from 1 to 256 (default: 256)")
    add("--preset", choices=PRESETS, help="web: the best look for the bytes")
    add("--psnr", type=float, metavar="DB", help="use the fewest colors that reach this quality")
    add("--max-kb", type=float, metavar="KB", help="use the most colors that fit in this size")
    add("--skip-if-larger", action="store_true", help="write no file larger than its source")
    add("--smallest", action="store_true", help="compress harder, and reorder a PNG's palette")
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="a .png, .gif or .webp file, a folder, or - for stdout "
        "(default: NAME-quantized.png beside each image)",
    )
    add("--format", choices=IMAGE_FORMATS, help="for files that -o does not name (default: png)")
    add("--save-palette", type=Path, metavar="FILE", help=".gpl, .css, .json, .hex, .pal or .act")
    add("--shared", action="store_true", help="make one palette for all the images")
    add("--space", action=_Chosen, choices=SPACES, help="where error is measured (default: srgb)")
    add("--dither", action=_Chosen, choices=DITHERS, help="of smooth areas (default: none)")
    add("--strength", action=_Chosen, type=float, help="of the dithering, 0 to 1 (default: 1)")
    add("--lock", action="append", default=[], metavar="COLORS", help="hex codes to keep")
    add(
        "--important",
        action="append",
        metavar="LEFT,TOP,WIDTH,HEIGHT",
        help="a region whose colors matter most; may be repeated",
    )
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--palette", metavar="FILE", help="apply a palette file, or hex codes")
    given.add_argument("--start", metavar="FILE", help="start from a palette file, or hex codes")
    given.add_argument("--init", choices=IMAGE_STARTS, default=SPLIT_MERGE)
    add("--algorithm", choices=ALGORITHMS, default="auto")
    add("--refine", action="store_true", help="search past the local optimum (slow)")
    add("--seed", type=int, default=0)
    parser.set_defaults(chosen=(), **_PLAIN)


@dataclass(frozen=True, slots=True)
class Request:
    #: With a goal, the most that may be used. None if a palette is applied.
    k: int | None
    goal: Goal | None
    #: How many colors are locked or started from.
    given: int
    #: Keywords for `reduce_files`.
    options: dict[str, Any]


def read_request(arguments: argparse.Namespace) -> Request:
    """Check the options once, before any image is read, and return what they ask for."""
    options = {
        name: getattr(arguments, name) for name in (*_PLAIN, "algorithm", "init", "seed", "refine")
    }
    preset = PRESETS.get(arguments.preset, {})
    options |= {name: value for name, value in preset.items() if name not in arguments.chosen}
    check_dithering(options["dither"], options["strength"])
    options["regions"] = [read_rectangle(text) for text in arguments.important or ()] or None
    options["locked"] = given = as_colors(" ".join(arguments.lock))
    k, goal = arguments.k, _goal(arguments)
    if arguments.palette:
        if k is not None or goal or len(given):
            raise InputError(
                "A palette is applied as it is. Leave out -k, --psnr, --max-kb and --lock, "
                "or give it with --start."
            )
        return Request(None, None, 0, options | {"palette": _palette(arguments.palette)})
    if arguments.start:
        options["init"] = _palette(arguments.start)
        given = as_colors([*given, *options["init"]])
    k = MAX_COLORS if k is None else whole_number("k", k, 1, MAX_COLORS)
    return Request(k, goal, len(given), options)


def _goal(arguments: argparse.Namespace) -> Goal | None:
    psnr, kilobytes = arguments.psnr, arguments.max_kb
    for flag, value in (("--psnr", psnr), ("--max-kb", kilobytes)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{flag} must be a number above 0, not {value:g}.")
    if psnr is None and kilobytes is None:
        return None
    return Goal(psnr, None if kilobytes is None else int(round(1000 * kilobytes, 3)))


def _palette(name_or_codes: str) -> Pixels:
    try:
        return read_palette(Path(name_or_codes).read_bytes())
    except OSError as error:
        if "." in name_or_codes or os.sep in name_or_codes:
            raise InputError(
                f"Cannot open {name_or_codes}: {error.strerror}. Check the path."
            ) from error
    return as_colors(name_or_codes)
