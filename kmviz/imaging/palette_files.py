"""Palettes as text: GIMP, CSS, JSON and plain hex, written and read."""

import json
import re
from collections.abc import Callable, Sequence

import numpy as np
from PIL import ImageColor

from kmviz.data.images import read_image
from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.engine.results import Floats
from kmviz.imaging.histogram import count_colors
from kmviz.imaging.pixels import OPAQUE, with_alpha

MAX_COLORS = 256
_MAX_TEXT_BYTES = 2**20
_BARE_HEX = re.compile(r"[0-9a-f]{6}([0-9a-f]{2})?|[0-9a-f]{3}", re.IGNORECASE)
_WORD = re.compile(r"\w+\([^()]*\)|[^\s,;]+")
_CSS_COLOR = re.compile(r":\s*(#[0-9a-f]{3,8}\b|(?:rgb|hsl)a?\([^()]*\))", re.IGNORECASE)


def hex_code(color: Sequence[int] | Pixels) -> str:
    """`#rrggbb`, or `#rrggbbaa` for a color that is not opaque."""
    channels = bytes(int(level) for level in color)
    return "#" + (channels[:3] if channels[3:] == bytes([OPAQUE]) else channels).hex()


def _as_gpl(palette: Pixels, shares: Floats) -> str:
    rows = (f"{c[0]:3} {c[1]:3} {c[2]:3}\t{hex_code(c)}\n" for c in palette)
    return "GIMP Palette\nName: kmviz\nColumns: 16\n#\n" + "".join(rows)


def _as_css(palette: Pixels, shares: Floats) -> str:
    rows = (f"  --color-{index}: {hex_code(color)};\n" for index, color in enumerate(palette))
    return ":root {\n" + "".join(rows) + "}\n"


def _as_json(palette: Pixels, shares: Floats) -> str:
    rows = (
        json.dumps({"hex": hex_code(color), "rgba": color.tolist(), "share": round(share, 8)})
        for color, share in zip(with_alpha(palette), shares.tolist(), strict=True)
    )
    return "[\n  " + ",\n  ".join(rows) + "\n]\n"


def _as_hex(palette: Pixels, shares: Floats) -> str:
    return "".join(f"{hex_code(color)}\n" for color in palette)


#: By file suffix: a function from the palette and its shares to text.
PALETTE_FORMATS: dict[str, Callable[[Pixels, Floats], str]] = {
    "gpl": _as_gpl,
    "css": _as_css,
    "json": _as_json,
    "hex": _as_hex,
}


def as_colors(colors: object) -> Pixels:
    """(m, 4) distinct visible colors, in order, from text or a list of codes or channel values."""
    if isinstance(colors, str):
        colors = _WORD.findall(colors)
    if not isinstance(colors, Sequence | np.ndarray) or getattr(colors, "ndim", 1) == 0:
        raise InputError('Give colors as a list, such as ["#ff8800", (0, 0, 255)].')
    visible = [color for color in dict.fromkeys(map(_as_color, colors)) if color[3]]
    return np.array(_at_most_a_palette(visible), np.uint8).reshape(-1, 4)


def read_palette(data: bytes) -> Pixels:
    """The colors of a file in one of `PALETTE_FORMATS`, or of an image with at most 256."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1") if data.startswith(b"GIMP Palette") else "\0"
    if "\0" in text:
        colors = count_colors(read_image(data).colors()).colors
        return as_colors(_at_most_a_palette(colors))
    if len(data) > _MAX_TEXT_BYTES:
        raise InputError("The file is too long to be a palette. List at most 256 colors.")
    colors = as_colors(_listed_colors(text.strip()))
    if not len(colors):
        raise InputError("The palette has no colors. List them as hex codes, such as #ff8800.")
    return colors


def _listed_colors(text: str) -> object:
    if text.startswith("GIMP Palette"):
        rows = re.findall(r"^[ \t]*(\d{1,9})[ \t]+(\d{1,9})[ \t]+(\d{1,9})(.*)", text, re.MULTILINE)
        # The format has no alpha, so our own files keep it in the entry's name.
        return [
            name.strip() if re.fullmatch(r"\s*#[0-9a-f]{8}\s*", name) else list(map(int, rgb))
            for *rgb, name in rows
        ]
    if text.startswith(("[", "{")):
        try:
            entries = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The palette is not valid JSON ({error}). Correct it.") from error
        if isinstance(entries, dict):
            entries = entries.get("colors", list(entries.values()))
        if not isinstance(entries, list):
            return entries
        return [entry.get("hex") if isinstance(entry, dict) else entry for entry in entries]
    return _CSS_COLOR.findall(text) if ":" in text else text


def _as_color(color: object) -> tuple[int, ...]:
    try:
        if isinstance(color, str):
            color = ImageColor.getrgb(f"#{color}" if _BARE_HEX.fullmatch(color) else color)
        levels = np.asarray(color, dtype=float)
        if levels.shape in ((3,), (4,)) and np.isin(levels, np.arange(256)).all():
            return (*map(int, levels), OPAQUE)[:4]
    except (ValueError, TypeError, OverflowError):
        pass
    raise InputError(
        f"{str(color)[:40]!r} is not a color. Write it as #rrggbb, or as three levels "
        "from 0 to 255."
    )


def _at_most_a_palette(colors: Sequence[tuple[int, ...]] | Pixels) -> object:
    if len(colors) > MAX_COLORS:
        raise InputError(
            f"A palette holds at most {MAX_COLORS} colors, and this has {len(colors):,}. "
            "Reduce it first."
        )
    return colors
