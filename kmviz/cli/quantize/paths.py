"""Which files are read, and where each result goes."""

import argparse
import glob
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from kmviz.cli.terminal import refuse_overwrite
from kmviz.data.images import IMAGE_SUFFIXES
from kmviz.engine.errors import InputError
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.quantized import IMAGE_FORMATS, file_format

#: Standard input or output.
STREAM = Path("-")
_ENDING = "-quantized"


@dataclass(frozen=True, slots=True)
class Paths:
    #: Each source with its output.
    pairs: list[tuple[Path, Path]]
    format: str
    #: A folder to make once there is a result.
    folder: Path | None


def find_paths(arguments: argparse.Namespace) -> Paths:
    """Pair each input with its output. Raise if an input or another result would be lost."""
    images = [image for pattern in arguments.images for image in _matches(pattern)]
    output, kind = arguments.output, arguments.format or "png"
    if STREAM in images and len(images) > 1:
        raise InputError("Standard input, -, holds one image. Give it alone.")
    if images == [STREAM] and sys.stdin.isatty():
        raise InputError("Standard input is the terminal. Pipe an image in, or name a file.")
    several = len(images) > 1 or images != arguments.images
    folder = Path(output) if _names_folder(output, several) else None
    if folder:
        outputs = [folder / f"{'stdin' if one == STREAM else one.stem}.{kind}" for one in images]
    elif output == "-" or (output is None and images == [STREAM]):
        if len(images) > 1:
            raise InputError("Standard output takes one image. Name a folder after -o.")
        if sys.stdout.isatty():
            raise InputError("Standard output is the terminal. Redirect it, or name a file.")
        outputs = [STREAM]
    elif output is None:
        outputs = [image.parent / f"{image.stem}{_ENDING}.{kind}" for image in images]
    elif len(images) > 1:
        raise InputError(f"{output} is not a folder. Name one, to hold the {len(images)} images.")
    else:
        outputs, kind = [Path(output)], file_format(output)
        if kind != (arguments.format or kind):
            raise InputError(f"--format {arguments.format} does not fit {output}. Leave one out.")
    if kind not in IMAGE_FORMATS and (arguments.max_kb or arguments.skip_if_larger):
        raise InputError(f"{output} is a palette, and sizes are those of a picture. Name one.")
    _check_destinations(arguments, images, outputs, folder)
    return Paths(list(zip(images, outputs, strict=True)), kind, folder)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another place."
        ) from error


def _matches(pattern: Path) -> list[Path]:
    """Expand a folder or a wildcard, as Windows does not. With no match, return it as it is."""
    if pattern != STREAM and os.path.isdir(pattern):
        return _images_in(pattern)
    if os.path.lexists(pattern) or not {"*", "?"} & set(str(pattern)):
        return [pattern]
    found = glob.glob(str(pattern).replace("[", "[[]"), recursive=True)
    return [Path(name) for name in sorted(found) if not os.path.isdir(name)] or [pattern]


def _images_in(folder: Path) -> list[Path]:
    """A folder's images, without hidden files and the results of an earlier run."""
    images = [
        file
        for file in _matches(folder / "*")
        if file.suffix[1:].lower() in IMAGE_SUFFIXES and not file.stem.endswith(_ENDING)
    ]
    if not images:
        raise InputError(f"The folder {folder} holds no image to reduce. Name another.")
    return images


def _names_folder(output: str | None, several: bool) -> bool:
    """Whether -o is a folder, or can only be meant as a new one."""
    if not output or output == "-":
        return False
    bare = several and not Path(output).suffix
    return bare or os.path.isdir(output) or output.endswith(("/", os.sep))


def _check_destinations(
    arguments: argparse.Namespace, images: list[Path], outputs: list[Path], folder: Path | None
) -> None:
    if arguments.save_palette:
        if arguments.save_palette.suffix.lower()[1:] not in PALETTE_FORMATS:
            suffixes = ", ".join(f".{suffix}" for suffix in PALETTE_FORMATS)
            raise InputError(f"End the name after --save-palette with one of {suffixes}.")
        if len(outputs) > 1 and not (arguments.shared or arguments.palette):
            raise InputError("Each image gets its own palette. Add --shared to save a single one.")
        outputs = [*outputs, arguments.save_palette]
    inputs = [*images, *filter(None, [arguments.palette, arguments.start])]
    # A folder that -o names will be made, and a missing one of an input is that input's fault.
    folders = {folder, *(image.parent for image in images)}
    seen = set()
    for output in (output for output in outputs if output != STREAM):
        if not (output.parent in folders or os.path.isdir(output.parent)):
            raise InputError(f"Cannot write {output}: there is no such folder. Create it first.")
        if os.path.isfile(output):
            refuse_overwrite(output, *inputs)
        place = os.path.normcase(os.path.realpath(output))
        if place in seen:
            raise InputError(f"Two results would both be written to {output}. Rename one image.")
        seen.add(place)
