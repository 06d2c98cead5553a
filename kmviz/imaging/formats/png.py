"""Indexed PNG and APNG, with the filter that compresses best. libdeflate does the compressing."""

import struct
import zlib
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.imaging.formats.indexed import IndexedImage, Patch
from kmviz.imaging.formats.orders import palette_orders
from kmviz.imaging.pixels import OPAQUE, strips

_NONE, _SUB, _UP, _AVERAGE, _PAETH = range(5)
#: A filter predicts each byte from its neighbors. This picks each row's filter by least error.
_BY_ROW = 5
_FILTERS = (_NONE, _SUB, _UP, _PAETH, _BY_ROW)
_GRAY, _INDEXED = 0, 3
#: Choices are tried on about this many pixels, in bands of rows.
_TRIAL_PIXELS, _BAND = 2**16, 16
#: libdeflate's levels. From `_THOROUGH` it searches for the cheapest series of matches.
_QUICK, _THOROUGH, _BEST = 6, 10, 12
#: A quick trial can misjudge by about this factor, so the best few get a thorough one.
_CLOSE, _FINALISTS = 1.15, 4
#: Graphics take fewer bytes per pixel than this. Only they gain from the best level.
_GRAPHICS = 0.25
_INCHES_PER_METER = 1 / 0.0254


class _Layout(NamedTuple):
    """One way to store a picture."""

    #: The entries that the file lists, if any, and the value that it stores for each index.
    palette: Pixels
    values: Pixels
    depth: int
    filter: int


def encode_png(image: IndexedImage, smallest: bool) -> bytes:
    """The bytes of a PNG. `smallest` compresses harder, and may reorder or drop the palette."""
    image = image.with_clear_entry()
    pixels = sum(patch.indices.size for patch in image.patches())
    layouts = _layouts(image, smallest)

    def rate(layout: _Layout, sample: Pixels, level: int) -> float:
        """Bytes per pixel."""
        alphas = np.flatnonzero(layout.palette[:, 3] != OPAQUE).max(initial=0)
        listed = 3 * len(layout.palette) + int(alphas)
        return len(_compressed(sample, layout, level)) / sample.size + listed / pixels

    sample = _sample(image.frames[0], _TRIAL_PIXELS)
    rates = [rate(layout, sample, _QUICK) for layout in layouts]
    least = min(rates)
    graphics = least < _GRAPHICS
    close = [layouts[at] for at in np.argsort(rates, kind="stable") if rates[at] <= _CLOSE * least]
    if len(close) > 1:
        sample = _sample(image.frames[0], _TRIAL_PIXELS * (4 if graphics else 1))
        close = sorted(close[:_FINALISTS], key=lambda layout: rate(layout, sample, _THOROUGH))
    return _file(image, close[0], _level(pixels // (4 if smallest else 1), graphics))


def _layouts(image: IndexedImage, smallest: bool) -> list[_Layout]:
    palette = image.palette
    depth = next(bits for bits in (1, 2, 4, 8) if len(palette) <= 2**bits)
    orders = [np.arange(len(palette))]
    if smallest:
        orders = list(palette_orders(palette, _sample(image.frames[0], 4 * _TRIAL_PIXELS)))
    layouts = [
        _Layout(palette[order], np.argsort(order).astype(np.uint8), depth, kind)
        for number, order in enumerate(orders)
        for kind in _FILTERS
        # Without a filter, the pixels compress alike in any order.
        if kind != _NONE or number == 0
    ]
    if smallest and (palette[:, :3] == palette[:, :1]).all() and (palette[:, 3] == OPAQUE).all():
        layouts += [_Layout(palette[:0], palette[:, 0], 8, kind) for kind in _FILTERS]
    return layouts


def _level(pixels: int, graphics: bool) -> int:
    """The highest compression level that takes no more than a few seconds."""
    if graphics and pixels <= 2**23:
        return _BEST if pixels <= 2**21 else _BEST - 1
    return _THOROUGH if pixels <= 2**25 else _QUICK


def _file(image: IndexedImage, layout: _Layout, level: int) -> bytes:
    palette = layout.palette
    header = *image.size, layout.depth, _INDEXED if len(palette) else _GRAY
    chunks = [_chunk(b"IHDR", struct.pack(">IIBB3x", *header))]
    if image.dpi:
        dots = (round(dpi * _INCHES_PER_METER) for dpi in image.dpi)
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", *dots, 1)))
    if image.timing:
        chunks.append(_chunk(b"acTL", struct.pack(">II", len(image.frames), image.timing.plays)))
    if len(palette):
        chunks.append(_chunk(b"PLTE", palette[:, :3].tobytes()))
    if alphas := palette[:, 3].tobytes().rstrip(bytes([OPAQUE])):
        chunks.append(_chunk(b"tRNS", alphas))
    for number, patch in enumerate(image.patches()):
        versions = list(image.versions(patch))
        if len(versions) > 1:
            versions.sort(key=lambda version: len(_compressed(version[0], layout, _QUICK)))
        indices, over = versions[0]
        if image.timing:
            chunks.append(_frame_control(max(0, 2 * number - 1), patch, over))
        data = _compressed(indices, layout, level)
        later = struct.pack(">I", 2 * number)
        chunks.append(_chunk(b"fdAT", later + data) if number else _chunk(b"IDAT", data))
    return b"".join([b"\x89PNG\r\n\x1a\n", *chunks, _chunk(b"IEND", b"")])


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def _frame_control(sequence: int, patch: Patch, over: bool) -> bytes:
    """The patch is blended `over` the last frame, or else replaces that area. It is not erased."""
    height, width = patch.indices.shape
    seconds = min(Fraction(patch.milliseconds) / 1000, Fraction(65535))
    delay = seconds.limit_denominator(65535 // (int(seconds) + 1) or 1)
    place = struct.pack(">5I", sequence, width, height, patch.left, patch.top)
    return _chunk(b"fcTL", place + struct.pack(">HHxB", delay.numerator, delay.denominator, over))


def _sample(indices: Pixels, pixels: int) -> Pixels:
    """About this many pixels, as evenly spaced bands of `_BAND` rows."""
    every = -(-indices.size // pixels)
    rows = np.arange(len(indices))
    return indices[rows // _BAND % every == min(every, -(-len(rows) // _BAND)) // 2]


def _compressed(indices: Pixels, layout: _Layout, level: int) -> bytes:
    from imagecodecs import deflate_encode

    lines = _filtered(_packed(layout.values[indices], layout.depth), layout.filter)
    return bytes(deflate_encode(lines.tobytes(), level=level))


def _packed(indices: Pixels, depth: int) -> Pixels:
    """Rows of bytes, each with as many indices as fit."""
    each = 8 // depth
    if each == 1:
        return indices
    rows = np.zeros((len(indices), -(-indices.shape[1] // each)), np.uint8)
    for place in range(each):
        part = indices[:, place::each]
        rows[:, : part.shape[1]] |= part << (8 - depth * (place + 1))
    return rows


def _filtered(rows: Pixels, kind: int) -> Pixels:
    """Each row as the filter's number, then each byte less the filter's guess at it."""
    lines = np.empty((len(rows), rows.shape[1] + 1), np.uint8)
    framed = np.pad(rows, ((1, 0), (1, 0)))
    for strip in strips(*rows.shape):
        part = framed[strip.start : strip.stop + 1]
        if kind != _BY_ROW:
            lines[strip, 0], lines[strip, 1:] = kind, rows[strip] - _guesses(part, kind)
            continue
        tried = np.array([rows[strip] - _guesses(part, one) for one in range(_BY_ROW)])
        kinds = np.minimum(tried, -tried).sum(axis=2, dtype=np.uint32).argmin(axis=0)
        lines[strip, 0], lines[strip, 1:] = kinds, tried[kinds, np.arange(len(kinds))]
    return lines


def _guesses(framed: Pixels, kind: int) -> Pixels:
    """A PNG filter's prediction of each byte, for all but the first row and column."""
    if kind <= _UP:
        return (np.zeros((1, 1), np.uint8), framed[1:, :-1], framed[:-1, 1:])[kind]
    wide = framed.astype(np.int16)
    left, above, corner = wide[1:, :-1], wide[:-1, 1:], wide[:-1, :-1]
    if kind == _AVERAGE:
        return ((left + above) >> 1).astype(np.uint8)
    to_left, to_above = np.abs(above - corner), np.abs(left - corner)
    to_corner = np.abs(left + above - 2 * corner)
    other = np.where(to_above <= to_corner, above, corner)
    return np.where(to_left <= np.minimum(to_above, to_corner), left, other).astype(np.uint8)
