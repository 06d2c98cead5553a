"""Palette files, written and read: GIMP, CSS, JSON, plain hex, JASC and Adobe's color table."""

import json
import re
import struct
from collections.abc import Callable, Sequence

import numpy as np
from PIL import ImageColor

from kmviz.data.images import read_image
from kmviz.data.images.picture import Picture, Pixels
from kmviz.engine.arrays import Floats
from kmviz.engine.errors import InputError
from kmviz.imaging.histogram import count_colors
from kmviz.imaging.pixels import OPAQUE, with_alpha

MAX_COLORS = 256
_MAX_TEXT_BYTES = 2**20
_TABLE_BYTES = 3 * MAX_COLORS
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_BARE_HEX = re.compile(r"[0-9a-f]{6}([0-9a-f]{2})?|[0-9a-f]{3}", re.IGNORECASE)
_WORD = re.compile(r"\w+\([^()]*\)|[^\s,;]+")
_CSS_COLOR = re.compile(r":\s*(#[0-9a-f]{3,8}\b|(?:rgb|hsl)a?\([^()]*\))", re.IGNORECASE)


def hex_code(color: Sequence[int] | Pixels) -> str:
    """`#rrggbb`, or `#rrggbbaa` for a color that is not opaque."""
    channels = bytes(int(level) for level in color)
    return "#" + (channels[:3] if channels[3:] == bytes([OPAQUE]) else channels).hex()


def _as_gpl(palette: Pixels, shares: Floats) -> bytes:
    rows = (f"{c[0]:3} {c[1]:3} {c[2]:3}\t{hex_code(c)}\n" for c in palette)
    return ("GIMP Palette\nName: kmviz\nColumns: 16\n#\n" + "".join(rows)).encode()


def _as_css(palette: Pixels, shares: Floats) -> bytes:
    rows = (f"  --color-{index}: {hex_code(color)};\n" for index, color in enumerate(palette))
    return (":root {\n" + "".join(rows) + "}\n").encode()


def _as_json(palette: Pixels, shares: Floats) -> bytes:
    rows = (
        json.dumps({"hex": hex_code(color), "rgba": color.tolist(), "share": round(share, 8)})
        for color, share in zip(with_alpha(palette), shares.tolist(), strict=True)
    )
    return ("[\n  " + ",\n  ".join(rows) + "\n]\n").encode()


def _as_hex(palette: Pixels, shares: Floats) -> bytes:
    return "".join(f"{hex_code(color)}\n" for color in palette).encode()


def _as_pal(palette: Pixels, shares: Floats) -> bytes:
    """Alpha is a fourth number, as Aseprite writes it, where a color is not opaque."""
    rows = (" ".join(map(str, c[: 3 if c[3] == OPAQUE else 4])) for c in with_alpha(palette))
    return "\r\n".join(["JASC-PAL", "0100", str(len(palette)), *rows, ""]).encode()


def _as_act(palette: Pixels, shares: Floats) -> bytes:
    """256 colors, then how many count and which is clear. There is no partial alpha."""
    clear = np.flatnonzero(with_alpha(palette)[:, 3] == 0)
    ending = struct.pack(">HH", len(palette), clear[0] if len(clear) else 0xFFFF)
    return palette[:, :3].tobytes().ljust(_TABLE_BYTES, b"\0") + ending


#: By file suffix: a function from the palette and its shares to the file.
PALETTE_FORMATS: dict[str, Callable[[Pixels, Floats], bytes]] = {
    "gpl": _as_gpl,
    "css": _as_css,
    "json": _as_json,
    "hex": _as_hex,
    "pal": _as_pal,
    "act": _as_act,
}


def color_words(text: str) -> list[str]:
    """The parts of a typed list that should each be one color."""
    return _WORD.findall(text)


def as_colors(colors: object) -> Pixels:
    """(m, 4) distinct visible colors, in order, from text or a list of codes or channel values."""
    if isinstance(colors, str):
        colors = color_words(colors)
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
    # A table that begins with the color #fffe.. looks like UTF-16, but not like any of our texts.
    binary = _CONTROL.search(text) or (data[:1] in b"\xfe\xff" and not text[:8].isascii())
    if not binary and len(data) > _MAX_TEXT_BYTES:
        raise InputError("The file is too long to be a palette. List at most 256 colors.")
    colors = as_colors(_binary_colors(data) if binary else _listed_colors(text.strip()))
    if not len(colors):
        raise InputError("The palette has no colors. List them as hex codes, such as #ff8800.")
    return colors


def _binary_colors(data: bytes) -> object:
    if data[:4] == b"RIFF" and data[8:16] == b"PAL data":
        count = int.from_bytes(data[22:24], "little")
        if len(data) < 24 + 4 * count:
            raise InputError("The palette is cut short. Copy or save it again.")
        return np.frombuffer(data, np.uint8, 4 * count, 24).reshape(-1, 4)[:, :3]
    try:
        picture = read_image(data)
    except InputError:
        # A color table has no signature, only its length.
        if len(data) not in (_TABLE_BYTES, _TABLE_BYTES + 4):
            raise
        count, clear = struct.unpack(">HH", data[_TABLE_BYTES:] or b"\x01\x00\xff\xff")
        table = np.frombuffer(data, np.uint8, _TABLE_BYTES).reshape(-1, 3)[: count or MAX_COLORS]
        return table[np.arange(len(table)) != clear]
    return _image_colors(picture)


def _image_colors(picture: Picture) -> Pixels:
    """In the order of the image's own palette, or else as they first appear."""
    pixels = picture.colors()
    histogram = count_colors(pixels)
    _at_most_a_palette(histogram.colors)
    places = histogram.rows(pixels) if picture.indices is None else picture.indices
    firsts = np.unique(places, return_index=True)[1]
    if picture.indices is None:
        firsts.sort()
    return pixels.reshape(-1, pixels.shape[2])[firsts]


def _listed_colors(text: str) -> object:
    if text.startswith("JASC-PAL"):
        lines = [line.split() for line in text.rstrip("\x1a").splitlines()[3:] if line.strip()]
        return [[_level(word) for word in line] for line in lines]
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


def _level(word: str) -> int | str:
    return int(word) if re.fullmatch("[0-9]{1,3}", word) else word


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
