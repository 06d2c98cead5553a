"""The color spaces that colors are clustered in, with conversions from and to sRGB."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kmviz.data.images.appearance import SRGB_LIGHT
from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats
from kmviz.imaging.pixels import OPAQUE, strips, with_alpha

# Linear sRGB to CIE XYZ, each row divided by its value for the D65 white.
_XYZ = np.array(
    [
        [0.4124564, 0.3575761, 0.1804375],
        [0.2126729, 0.7151522, 0.0721750],
        [0.0193339, 0.1191920, 0.9503041],
    ]
)
_XYZ /= _XYZ.sum(axis=1, keepdims=True)
_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_LAB_KNEE = 6 / 29

# Ottosson (2020), with lightness from 0 to 100 as in CIELAB. Plain Oklab undervalues a difference
# in hue or chroma against one in lightness by about half, so a and b are doubled.
_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_OKLAB = np.array([[100], [200], [200]]) * np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)

# JPEG XL's XYB, with lightness from 0 to 100. Its bias keeps the darkest colors from spreading
# out as they do in Oklab. Red against green spans little of X, which is stretched eight times.
_OPSINS = np.array([[0.30, 0.622, 0.078], [0.23, 0.692, 0.078], [0.2434227, 0.2047674, 0.5518099]])
_OPSIN_BIAS = 0.0037930733
_XYB = 118.3 * np.array([[4, -4, 0], [0.5, 0.5, 0], [-0.5, -0.5, 1]])

#: An entry that is this nearly opaque is made so, or solid areas would let the page show through.
_NEARLY_OPAQUE = 250


def _times(matrix: Floats, points: Floats) -> Floats:
    """`points @ matrix.T`, in a fixed order: how BLAS rounds depends on the processor."""
    x, y, z = np.moveaxis(points, -1, 0)
    product = np.empty((3, *x.shape))
    for axis, (a, b, c) in enumerate(matrix):
        product[axis] = a * x + b * y + c * z
    return np.moveaxis(product, 0, -1)


def _inverse(matrix: Floats) -> Floats:
    """Of a 3 × 3 matrix, by Cramer's rule."""
    cofactors = np.cross(matrix[[1, 2, 0]], matrix[[2, 0, 1]])
    return cofactors.T / (cofactors[0] * matrix[0]).sum()


def _light(rgb: Pixels) -> Floats:
    """Linear light, with each channel's values together in memory."""
    return np.moveaxis(SRGB_LIGHT.take(np.moveaxis(rgb, -1, 0)), 0, -1)


def _to_lab(rgb: Pixels) -> Floats:
    xyz = _times(_XYZ, _light(rgb))
    curved = np.where(xyz > _LAB_KNEE**3, np.cbrt(xyz) - 4 / 29, xyz / (3 * _LAB_KNEE**2))
    return _times(_LAB, curved)


def _from_lab(points: Floats) -> Floats:
    curved = _times(_inverse(_LAB), points)
    xyz = np.where(curved > 2 / 29, (curved + 4 / 29) ** 3, curved * 3 * _LAB_KNEE**2)
    return _from_linear(_times(_inverse(_XYZ), xyz))


def _to_oklab(rgb: Pixels) -> Floats:
    return _times(_OKLAB, np.cbrt(_times(_CONES, _light(rgb))))


def _from_oklab(points: Floats) -> Floats:
    return _from_linear(_times(_inverse(_CONES), _times(_inverse(_OKLAB), points) ** 3))


def _to_xyb(rgb: Pixels) -> Floats:
    opsins = _times(_OPSINS, _light(rgb)) + _OPSIN_BIAS
    return _times(_XYB, np.cbrt(opsins) - np.cbrt(_OPSIN_BIAS))


def _from_xyb(points: Floats) -> Floats:
    opsins = (_times(_inverse(_XYB), points) + np.cbrt(_OPSIN_BIAS)) ** 3 - _OPSIN_BIAS
    return _from_linear(_times(_inverse(_OPSINS), opsins))


def _from_linear(linear: Floats) -> Floats:
    return np.interp(linear, SRGB_LIGHT, np.arange(256.0))


@dataclass(frozen=True, slots=True)
class Space:
    title: str
    axes: tuple[str, str, str]
    #: (n, 3) sRGB to coordinates, with black at the origin, and back to unrounded sRGB.
    forward: Callable[[Pixels], Floats]
    backward: Callable[[Floats], Floats]


SPACES = {
    "srgb": Space("sRGB", ("red", "green", "blue"), lambda rgb: rgb.astype(float), np.asarray),
    "lab": Space("CIELAB", ("L*", "a*", "b*"), _to_lab, _from_lab),
    "oklab": Space("Oklab", ("L", "a", "b"), _to_oklab, _from_oklab),
    "xyb": Space("XYB", ("X", "Y", "B"), _to_xyb, _from_xyb),
}


@dataclass(frozen=True, slots=True)
class Embedding:
    """A color space, with a fourth coordinate if colors are translucent.

    A translucent color is placed where it would appear over mid-gray, and alpha is scaled so that
    the squared distance between two colors is the mean of their errors over black and over white.
    """

    space: Space
    translucent: bool = False

    @property
    def axes(self) -> tuple[str, ...]:
        return (*self.space.axes, "alpha") if self.translucent else self.space.axes

    @property
    def opaque_place(self) -> float:
        """The fourth coordinate of an opaque color."""
        return float(np.sqrt(np.square(self._gray()).sum()))

    def points(self, colors: Pixels) -> Floats:
        """(n, 3 or 4) coordinates of (n, 3 or 4) colors."""
        points = np.empty((len(colors), len(self.axes)))
        for strip in strips(len(colors), size=2**14):
            points[strip, :3] = self.space.forward(colors[strip, :3])
        if self.translucent:
            gray = self._gray()
            alpha = with_alpha(colors)[:, 3:] / OPAQUE
            points[:, :3] = gray + alpha * (points[:, :3] - gray)
            points[:, 3:] = alpha * self.opaque_place
        return points

    def colors(self, points: Floats) -> Pixels:
        """The (n, 4) visible RGBA colors nearest to points."""
        colors = np.full((len(points), 4), OPAQUE, np.uint8)
        if self.translucent:
            gray = self._gray()
            alpha = (points[:, 3:] / self.opaque_place).clip(1 / OPAQUE, 1)
            points = gray + (points[:, :3] - gray) / alpha
            levels = np.rint(alpha * OPAQUE)
            colors[:, 3:] = np.where(levels >= _NEARLY_OPAQUE, OPAQUE, levels)
        colors[:, :3] = np.rint(self.space.backward(points).clip(0, 255))
        return colors

    def _gray(self) -> Floats:
        return self.space.forward(np.full((1, 3), 255, np.uint8))[0] / 2
