"""Convert to sRGB from a color space given by a cICP, nclx, cHRM or gAMA tag, not a profile.

The codes for primaries and transfer curves are those of ITU-T H.273.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.appearance import SRGB_LIGHT
from kmviz.data.images.picture import Pixels

Values = NDArray[np.float64]
#: x and y of white, red, green and blue, as in a PNG's cHRM.
Primaries = tuple[float, ...]

_D65, _C = (0.3127, 0.3290), (0.310, 0.316)
_P3 = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)
_SRGB: Primaries = (*_D65, 0.640, 0.330, 0.300, 0.600, 0.150, 0.060)
_PRIMARIES: dict[int, Primaries] = {
    1: _SRGB,
    2: _SRGB,
    4: (*_C, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08),
    5: (*_D65, 0.64, 0.33, 0.29, 0.60, 0.15, 0.06),
    6: (*_D65, 0.630, 0.340, 0.310, 0.595, 0.155, 0.070),
    7: (*_D65, 0.630, 0.340, 0.310, 0.595, 0.155, 0.070),
    8: (*_C, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049),
    9: (*_D65, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, *_P3),
    12: (*_D65, *_P3),
    22: (*_D65, 0.630, 0.340, 0.295, 0.605, 0.155, 0.077),
}
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
#: In an HDR picture, the light of a white sheet of paper (ITU-R BT.2408).
_PAPER_NITS = 203
#: Above this share of paper white, HDR's highlights are squeezed into what is left.
_KNEE = 0.6


def _srgb(signal: Values) -> Values:
    return np.interp(255 * signal, np.arange(256), SRGB_LIGHT)


def _power(exponent: float, signal: Values) -> Values:
    return signal**exponent


def _pq(signal: Values) -> Values:
    root = signal ** (32 / 2523)
    share = ((root - 107 / 128).clip(0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
    return 10_000 / _PAPER_NITS * share


def _hlg(signal: Values) -> Values:
    high = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return 1000 / _PAPER_NITS * np.where(signal <= 0.5, signal**2 / 3, high) ** 1.2


_CURVES: dict[int, Callable[[Values], Values]] = {
    # Television's curves are shown as sRGB's.
    **dict.fromkeys((1, 2, 6, 13, 14, 15), _srgb),
    4: partial(_power, 2.2),
    5: partial(_power, 2.8),
    8: partial(_power, 1.0),
    16: _pq,
    18: _hlg,
}


@dataclass(frozen=True, slots=True)
class ColorTag:
    #: What a note calls it.
    name: str
    primaries: Primaries = _SRGB
    #: From a signal between 0 and 1 to light, where white is 1.
    curve: Callable[[Values], Values] = _srgb
    #: True if black is 16 and white is 235, as in video.
    narrow: bool = False

    def to_srgb(self, pixels: Pixels, notes: list[str]) -> Pixels:
        """Convert RGB or RGBA pixels in place."""
        if (self.primaries, self.curve, self.narrow) == (_SRGB, _srgb, False):
            return pixels
        black, white = (16, 235) if self.narrow else (0, 255)
        lights = self.curve(((np.arange(256) - black) / (white - black)).clip(0, 1))
        matrix = np.linalg.solve(_to_cones(_SRGB), _to_cones(self.primaries))
        hdr = self.curve in (_pq, _hlg)
        for row in pixels:
            light = lights[row[:, :3]] @ matrix.T
            light = _tone_mapped(light) if hdr else light
            row[:, :3] = np.rint(np.interp(light, SRGB_LIGHT, np.arange(256)))
        dimmed = " Its HDR highlights were dimmed to fit." if hdr else ""
        notes.append(f"Colors were converted from the image's {self.name} to sRGB.{dimmed}")
        return pixels


def color_tag(file: BinaryIO, kind: str | None, info: Any, notes: list[str]) -> ColorTag | None:
    """The tag that a browser goes by, or None where that is the profile or nothing.

    `kind` and `info` are the format and the fields that Pillow found.
    """
    codes = _png_chunk(file, b"cICP") if kind == "PNG" else b""
    if len(codes) == 4 and (tag := _coded(codes[0], codes[1], notes, narrow=not codes[3])):
        return tag
    if info.get("icc_profile") or "srgb" in info:
        return None
    if nclx := info.get("nclx_profile"):
        return _coded(nclx["color_primaries"], nclx["transfer_characteristics"], notes)
    if kind == "AVIF" and len(codes := _nclx(file)) == 4:
        primaries, curve = struct.unpack(">HH", codes)
        return _coded(primaries, curve, notes)
    if not (gamma := info.get("gamma")):
        return None
    curve = partial(_power, 1 / gamma)
    if _other_primaries(primaries := info.get("chromaticity", ())):
        return ColorTag("primaries and gamma", tuple(primaries), curve)
    # Like browsers, take a gamma near 1/2.2 as sRGB's curve.
    return ColorTag(f"gamma of {gamma:g}", curve=curve) if abs(2.2 * gamma - 1) > 0.05 else None


def _coded(primaries: int, curve: int, notes: list[str], narrow: bool = False) -> ColorTag | None:
    if primaries in _PRIMARIES and curve in _CURVES:
        return ColorTag("color space", _PRIMARIES[primaries], _CURVES[curve], narrow)
    notes.append("The file names a color space that kmviz does not know, which was ignored.")
    return None


def _other_primaries(primaries: Primaries) -> bool:
    """Whether these are not sRGB's, and can be: white lies inside their triangle."""
    if len(primaries) != 8 or np.allclose(primaries, _SRGB, atol=0.002):
        return False
    white, *corners = _xyz(primaries)
    if white[1] <= 0 or abs(np.linalg.det(corners)) < 1e-6:
        return False
    return bool((np.linalg.solve(np.transpose(corners), white) > 0).all())


def _xyz(primaries: Primaries) -> Values:
    x, y = np.reshape(primaries, (4, 2)).T
    return np.column_stack([x, y, 1 - x - y])


def _to_cones(primaries: Primaries) -> Values:
    """From linear RGB to cone responses in which its own white is (1, 1, 1): Bradford's method."""
    cones = _BRADFORD @ _xyz(primaries).T
    white, corners = cones[:, 0], cones[:, 1:]
    return corners * np.linalg.solve(corners, white) / white[:, None]


def _tone_mapped(light: Values) -> Values:
    """All three channels are dimmed alike, which keeps the hue."""
    peak = light.max(axis=1, keepdims=True).clip(_KNEE)
    excess, headroom = peak - _KNEE, 1 - _KNEE
    return light * (_KNEE + headroom * excess / (excess + headroom)) / peak


def _png_chunk(file: BinaryIO, wanted: bytes) -> bytes:
    """The start of a chunk that comes before the pixels, or nothing."""
    for name, size in _sections(file, 8, framing=12):
        if name in (wanted, b"IDAT"):
            return file.read(min(size, 16)) if name == wanted else b""
    return b""


def _nclx(file: BinaryIO) -> bytes:
    """The two codes in an AVIF file's first color box, or nothing."""
    for name, size in _sections(file, 0, framing=0):
        if name == b"meta":
            return file.read(min(size, 2**20)).partition(b"colrnclx")[2][:4]
    return b""


def _sections(file: BinaryIO, start: int, framing: int) -> Iterator[tuple[bytes, int]]:
    """The name and stated size of each chunk or box, with the file placed at its content."""
    file.seek(start)
    while len(head := file.read(8)) == 8:
        size, name = struct.unpack(">I4s", head)
        yield name, size
        start += max(8, size + framing)
        file.seek(start)
