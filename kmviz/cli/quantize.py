"""`kmviz quantize`: reduce images to a palette."""

import argparse
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kmviz.atomic import atomic_write
from kmviz.cli.terminal import note, printable, progress_bar, refuse_overwrite
from kmviz.data.images import read_image
from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.importance import read_rectangle
from kmviz.imaging.palette_files import PALETTE_FORMATS, as_colors, read_palette
from kmviz.imaging.pixels import visible_pixels
from kmviz.imaging.quality import psnr
from kmviz.imaging.quantization import quantize_together
from kmviz.imaging.quantized import GIF_NOTE, IMAGE_FORMATS, Quantized, file_format
from kmviz.imaging.recipe import ALGORITHMS, IMAGE_STARTS, SPLIT_MERGE, share_done
from kmviz.imaging.spaces import SPACES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("images", nargs="+", type=Path, metavar="IMAGE")
    add("-k", type=int, help="the number of colors, from 1 to 256")
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="a .png or .gif file, or a folder (default: NAME-quantized.png beside each image)",
    )
    add("--format", choices=IMAGE_FORMATS, help="for files that -o does not name (default: png)")
    add("--save-palette", type=Path, metavar="FILE", help="a .gpl, .css, .json or .hex file")
    add("--shared", action="store_true", help="make one palette for all the images")
    add("--space", choices=SPACES, default="srgb", help="where error is measured (default: srgb)")
    add("--dither", choices=DITHERS, default="none")
    add("--strength", type=float, default=1.0, help="of the dithering, from 0 to 1 (default: 1)")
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


def run(arguments: argparse.Namespace) -> int:
    options = _options(arguments)
    regions = [read_rectangle(text) for text in arguments.important or ()] or None
    jobs = list(zip(arguments.images, _outputs(arguments), strict=True))
    _check_destinations(arguments, [output for _, output in jobs])
    for batch in [jobs] if arguments.shared else [[job] for job in jobs]:
        images = [_read(source) for source, _ in batch]
        with progress_bar(f"Quantizing {batch[0][0].name}") as advance:
            results = quantize_together(
                images,
                important=[regions] * len(images),
                progress=lambda iteration: advance(share_done(iteration)),
                **options,
            )
        for text in results[0].notes:
            note(text if arguments.shared else f"{batch[0][0]}: {text}")
        if _names_folder(arguments):
            _make_folder(Path(arguments.output))
        for (_, output), pixels, result in zip(batch, images, results, strict=True):
            _write(output, pixels, result)
    if arguments.save_palette:
        _whole_palette(results, images).save(arguments.save_palette)
    return 0


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("k", "space", "dither", "strength", "algorithm", "init", "seed", "refine")
    options = {name: getattr(arguments, name) for name in names}
    options["locked"] = as_colors(" ".join(arguments.lock))
    if arguments.palette:
        options["palette"] = _palette(arguments.palette)
    elif arguments.start:
        options["init"] = _palette(arguments.start)
    if arguments.k is None and not arguments.palette:
        raise InputError("Give -k, the number of colors, or --palette.")
    return options


def _palette(name_or_codes: str) -> Pixels:
    try:
        return read_palette(Path(name_or_codes).read_bytes())
    except OSError as error:
        if "." in name_or_codes or os.sep in name_or_codes:
            raise InputError(
                f"Cannot open {name_or_codes}: {error.strerror}. Check the path."
            ) from error
    return as_colors(name_or_codes)


def _names_folder(arguments: argparse.Namespace) -> bool:
    """Whether -o is a folder, or can only be meant as a new one."""
    if not (output := arguments.output):
        return False
    several = len(arguments.images) > 1 and not Path(output).suffix
    return several or os.path.isdir(output) or output.endswith(("/", os.sep))


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another place."
        ) from error


def _outputs(arguments: argparse.Namespace) -> list[Path]:
    images, output, suffix = arguments.images, arguments.output, arguments.format or "png"
    if output is None:
        return [image.parent / f"{image.stem}-quantized.{suffix}" for image in images]
    if _names_folder(arguments):
        return [Path(output, f"{image.stem}.{suffix}") for image in images]
    if len(images) > 1:
        raise InputError(f"{output} is not a folder. Name one, to hold the {len(images)} images.")
    if file_format(output) != (arguments.format or file_format(output)):
        raise InputError(f"--format {arguments.format} does not fit {output}. Leave one out.")
    return [Path(output)]


def _check_destinations(arguments: argparse.Namespace, outputs: list[Path]) -> None:
    """Refuse, before any work, whatever would lose a file."""
    if arguments.save_palette:
        if file_format(arguments.save_palette) not in PALETTE_FORMATS:
            raise InputError("End the name after --save-palette with .gpl, .css, .json or .hex.")
        if len(outputs) > 1 and not (arguments.shared or arguments.palette):
            raise InputError("Each image gets its own palette. Add --shared to save a single one.")
        outputs = [*outputs, arguments.save_palette]
    inputs = [*arguments.images, *filter(None, [arguments.palette, arguments.start])]
    # A folder that -o names will be made, and a missing one of an input is that input's fault.
    folders = {image.parent for image in arguments.images}
    if _names_folder(arguments):
        folders.add(Path(arguments.output))
    places = set()
    for output in outputs:
        if not (output.parent in folders or os.path.isdir(output.parent)):
            raise InputError(f"Cannot write {output}: there is no such folder. Create it first.")
        refuse_overwrite(output, *inputs)
        place = os.path.normcase(os.path.realpath(output))
        if place in places:
            raise InputError(f"Two results would both be written to {output}. Rename one image.")
        places.add(place)


def _read(source: Path) -> Pixels:
    try:
        picture = read_image(source)
    except InputError as error:
        raise InputError(printable(f"{source}: {error}")) from error
    for text in picture.notes:
        note(f"{source}: {text}")
    return picture.colors()


def _write(output: Path, pixels: Pixels, result: Quantized) -> None:
    kind = file_format(output)
    if kind == "gif" and result.translucent:
        note(f"{output}: {GIF_NOTE}")
    data = result.encode(kind)
    with atomic_write(output) as file:
        file.write(data)
    score = psnr(pixels, result.palette, result.indices)
    closeness = "unchanged" if math.isinf(score) else f"PSNR {score:.2f} dB"
    colors = f"{len(result.palette)} color{'s' * (len(result.palette) > 1)}"
    print(f"{printable(str(output))}: {colors}, {closeness}, {len(data):,} bytes", flush=True)


def _whole_palette(results: Sequence[Quantized], images: Sequence[Pixels]) -> Quantized:
    """The first result, with its shares taken over all the images."""
    sizes = [visible_pixels(pixels) for pixels in images]
    uses = np.dot(sizes, [result.shares for result in results])
    return replace(results[0], shares=uses / max(sum(sizes), 1))
