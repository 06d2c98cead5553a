"""Indexed PNG and APNG, with the filter that compresses best. libdeflate does the compressing."""

import struct
import zlib
from dataclasses import replace
from fractions import Fraction

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.imaging.formats.orders import palette_orders
from kmviz.imaging.formats.reel import Patch, Reel
from kmviz.imaging.pixels import OPAQUE, strips

_NONE, _SUB, _UP, _AVERAGE, _PAETH = range(5)
#: For each row, the filter that leaves the least.
_BY_ROW = 5
_FILTERS = (_NONE, _SUB, _UP, _PAETH, _BY_ROW)
_GRAY, _INDEXED = 0, 3
#: Choices are tried on about this many pixels, in bands of rows.
_TRIAL_PIXELS, _BAND = 2**16, 16
#: libdeflate's levels. From `_THOROUGH` it searches for the cheapest series of matches.
_QUICK, _THOROUGH, _BEST = 6, 10, 12
#: A quick trial can misjudge a filter by about this factor.
_CLOSE = 1.15
#: Graphics take fewer bytes a pixel than this. Only they gain from the best level.
_GRAPHICS = 0.2
_INCHES_A_METER = 1 / 0.0254


def encode_png(reel: Reel, smallest: bool) -> bytes:
    """With `smallest`, the palette may be reordered or left out, and compressing takes longer."""
    depth = next(bits for bits in (1, 2, 4, 8) if len(reel.palette) <= 2**bits)
    sample = _sample(reel.frames[0], _TRIAL_PIXELS * (4 if smallest else 1))
    pixels = sum(patch.indices.size for patch in reel.patches())
    if smallest:
        reel, color_type, depth, (size, kind) = _best_layout(reel, depth, sample, pixels)
    else:
        color_type, (size, kind) = _INDEXED, _best_filter(sample, depth)
    level = _level(pixels // (4 if smallest else 1), smallest or size < _GRAPHICS * sample.size)
    return _file(reel, color_type, depth, kind, level)


def _level(pixels: int, gains: bool) -> int:
    """The highest that takes no more than a few seconds."""
    if gains and pixels <= 2**23:
        return _BEST if pixels <= 2**21 else _BEST - 1
    return _THOROUGH if pixels <= 2**25 else _QUICK


def _file(reel: Reel, color_type: int, depth: int, kind: int, level: int) -> bytes:
    chunks = [_chunk(b"IHDR", struct.pack(">IIBBBBB", *reel.size, depth, color_type, 0, 0, 0))]
    if reel.dpi:
        dots = (round(dpi * _INCHES_A_METER) for dpi in reel.dpi)
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", *dots, 1)))
    if reel.timing:
        chunks.append(_chunk(b"acTL", struct.pack(">II", len(reel.frames), reel.timing.plays)))
    if color_type == _INDEXED:
        chunks.append(_chunk(b"PLTE", reel.palette[:, :3].tobytes()))
    if alphas := reel.palette[:, 3].tobytes().rstrip(bytes([OPAQUE])):
        chunks.append(_chunk(b"tRNS", alphas))
    for number, patch in enumerate(reel.patches()):
        if reel.timing:
            chunks.append(_frame_control(max(0, 2 * number - 1), patch))
        data = _compressed(patch.indices, depth, kind, level)
        later = struct.pack(">I", 2 * number)
        chunks.append(_chunk(b"fdAT", later + data) if number else _chunk(b"IDAT", data))
    return b"".join([b"\x89PNG\r\n\x1a\n", *chunks, _chunk(b"IEND", b"")])


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def _frame_control(sequence: int, patch: Patch) -> bytes:
    """The patch replaces what is under it, and stays."""
    height, width = patch.indices.shape
    seconds = min(Fraction(patch.milliseconds) / 1000, Fraction(65535))
    delay = seconds.limit_denominator(65535 // (int(seconds) + 1) or 1)
    place = struct.pack(">5I", sequence, width, height, patch.left, patch.top)
    return _chunk(b"fcTL", place + struct.pack(">HHBB", delay.numerator, delay.denominator, 0, 0))


def _sample(indices: Pixels, pixels: int) -> Pixels:
    every = -(-indices.size // pixels)
    rows = np.arange(len(indices))
    return indices[rows // _BAND % every == min(every, -(-len(rows) // _BAND)) // 2]


def _best_filter(sample: Pixels, depth: int) -> tuple[int, int]:
    """The size that it gives, and the filter."""
    quick = {kind: len(_compressed(sample, depth, kind, _QUICK)) for kind in _FILTERS}
    close = [kind for kind in _FILTERS if quick[kind] <= _CLOSE * min(quick.values())]
    if len(close) > 1:
        close.sort(key=lambda kind: len(_compressed(sample, depth, kind, _THOROUGH)))
    return quick[close[0]], close[0]


def _best_layout(
    reel: Reel, depth: int, sample: Pixels, pixels: int
) -> tuple[Reel, int, int, tuple[int, int]]:
    """The reel as it makes the least file, with its color type, its depth and its best filter."""
    palette = reel.palette
    layouts = [
        (palette[order], np.argsort(order).astype(np.uint8), _INDEXED, depth)
        for order in palette_orders(palette, sample)
    ]
    if (palette[:, :3] == palette[:, :1]).all() and (palette[:, 3] == OPAQUE).all():
        layouts.append((palette[:0], palette[:, 0], _GRAY, 8))
    trials = []
    for entries, values, _, bits in layouts:
        kind = _best_filter(values[sample], bits)[1]
        size = len(_compressed(values[sample], bits, kind, _THOROUGH))
        listed = 3 * len(entries) + np.flatnonzero(entries[:, 3] != OPAQUE).max(initial=0)
        trials.append((round(size + listed * sample.size / pixels), kind))
    best = trials.index(min(trials))
    entries, values, color_type, depth = layouts[best]
    frames = [values[frame] for frame in reel.frames]
    return replace(reel, palette=entries, frames=frames), color_type, depth, trials[best]


def _compressed(indices: Pixels, depth: int, kind: int, level: int) -> bytes:
    from imagecodecs import deflate_encode

    return bytes(deflate_encode(_filtered(_packed(indices, depth), kind).tobytes(), level=level))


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
    """For all but the first row and column."""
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
