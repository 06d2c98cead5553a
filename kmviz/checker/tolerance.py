"""How far a written center may lie from the true mean, judged by how the numbers were written.

The allowance is never larger than the digits justify, and the narrowest one that fits is used: a
generous allowance would let small mistakes pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import cast

import numpy as np
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints
from kmviz.wording import counted

#: The digits of this many values, evenly spaced, stand for all.
SAMPLE = 2000
#: Numbers written with this many significant digits have lost nothing.
FULL_DIGITS = 13
#: How many decimals one printed column may have fewer than another. NumPy's may drop to eight.
MOST_FEWER, NUMPY_DECIMALS = 3, 8
#: This share of a column's range is forgiven in any arithmetic.
SLACK = 1e-9
_FULL = f"{{:.{FULL_DIGITS}g}}"
DOUBLE, SINGLE = float(np.finfo(np.float64).eps), float(np.finfo(np.float32).eps)


@dataclass(frozen=True)
class Digits:
    """The most decimals, and the most significant digits, that any of some numbers has."""

    decimals: int
    significant: int
    #: Each column of each set has its own number of decimals, as R and MATLAB print them.
    by_column: bool = False

    @classmethod
    def of(cls, values: Floats) -> "Digits":
        sample = _sample(values)
        # Rounded and then stored in 32 bits, 0.1 has many more digits as a double.
        single = _as_single(sample)
        texts = map(str, single) if (single == sample).all() else map(_FULL.format, sample)
        written = [Decimal(text).normalize().as_tuple() for text in texts]
        return cls(
            max([0, *(-cast(int, one.exponent) for one in written)]),
            max([1, *(len(one.digits) for one in written)]),
        )

    def half_unit(self, values: Floats) -> Floats:
        """Half a unit in the last place, whether decimals or significant digits were fixed."""
        half = np.full(values.shape, 0.5 * 10.0**-self.decimals)
        most = max(MOST_FEWER, self.decimals - NUMPY_DECIMALS)
        for fewer in range(1, most + 1) if self.by_column and values.ndim > 1 else ():
            units = np.nan_to_num(values) * 10.0 ** (self.decimals - fewer)
            coarser = (np.abs(units - np.round(units)) < 1e-4).all(axis=-2, keepdims=True)
            half = np.where(coarser, 0.5 * 10.0 ** (fewer - self.decimals), half)
        if self.significant < 3:
            return half
        magnitudes = np.floor(np.log10(np.fmax(np.abs(values), 1e-300)))
        return np.maximum(half, 0.5 * 10.0 ** (magnitudes + 1 - self.significant))

    def described(self, values: Floats) -> str:
        sample = _sample(values)
        if (self.half_unit(sample) > 10.0**-self.decimals).sum() > 0.2 * len(sample):
            return counted(self.significant, "significant digit")
        return counted(self.decimals, "decimal") if self.decimals else "whole numbers"


@dataclass(frozen=True, eq=False)
class Tolerance:
    """One guess at how the numbers were computed and rounded, and the error that it allows."""

    #: (d,) the largest magnitude in each column of the points, and each column's range.
    scale: Floats
    extent: Floats
    #: What it allows for, as a sentence. Empty for plain 64-bit arithmetic.
    note: str = ""
    epsilon: float = DOUBLE
    digits: Digits | None = None
    #: The digits beyond the last were dropped, not rounded.
    chopped: bool = False
    #: How far the points in the file may be from those that were clustered.
    blur: Floats | float = 0.0
    #: The code held the points in 32 bits, but summed them in 64.
    single_points: bool = False
    #: One heavy point may decide a mean, so the points' own rounding need not average out.
    weighted: bool = False

    def seen(self, points: Floats) -> Floats:
        """The points as the code had them."""
        return _as_single(points).astype(np.float64) if self.single_points else points

    def noise(self, sizes: Ints) -> Floats:
        """(k, d) error of a plain running sum over clusters of these sizes: about √n roundings."""
        root = np.sqrt(np.maximum(sizes, 1))[:, None]
        roundings = 16 + 4 * root if self.epsilon == DOUBLE else 3 + 0.7 * root
        arithmetic = roundings * self.epsilon * self.scale + SLACK * self.extent
        return np.asarray(
            arithmetic + self.blur * (1 if self.weighted else np.minimum(1, 3 / root))
        )

    def box(self, written: Floats, sizes: Ints) -> tuple[Floats, Floats]:
        """The middle and half-width of where the written centers' true values can be."""
        half = self.digits.half_unit(written) if self.digits else np.zeros(written.shape)
        # A rounded value may itself have been stored in 32 bits.
        stored = SINGLE * np.abs(written) * (_as_single(written) == written) * (half > 0)
        middle = written + np.sign(written) * half if self.chopped else written
        return middle, half + np.minimum(stored, half) + self.noise(sizes)

    def agrees(self, written: Floats, means: Floats, sizes: Ints) -> NDArray[np.bool_]:
        """(k,) whether each written center can be the mean."""
        middle, half = self.box(written, sizes)
        return np.asarray((np.abs(middle - means) <= half).all(axis=1))


def tolerances(points: Floats, centers: Floats, weighted: bool = False) -> Iterator[Tolerance]:
    """Each allowance that the numbers give a reason for, the narrowest first."""
    plain = Tolerance(np.abs(points).max(axis=0), np.ptp(points, axis=0), weighted=weighted)
    yield plain
    later = centers[1:]
    sample, digits = _sample(later), Digits.of(later)
    single = replace(plain, epsilon=SINGLE, note="The arithmetic is 32-bit.")
    if (_as_single(sample) == sample).all() and digits.significant > 6:
        yield single
    widest = plain
    if digits.significant < FULL_DIGITS:
        precision = digits.described(later)
        widest = replace(plain, digits=digits, note=f"The centers are rounded to {precision}.")
        yield widest
        if digits.decimals > 1:
            yield replace(widest, chopped=True, note=f"The centers are cut off at {precision}.")
        varying = replace(digits, by_column=True)
        if digits.significant > 4 and (varying.half_unit(later) > digits.half_unit(later)).any():
            note = "The centers are rounded, some columns to fewer decimals than others."
            yield replace(widest, digits=varying, note=note)
    # NumPy prints each 32-bit number with only the digits that it needs.
    places = np.array([cast(int, Decimal(str(one)).as_tuple().exponent) for one in sample])
    errors = np.abs(_as_single(sample) - sample)
    shortest = errors <= (0.51 * 10.0**places if digits.significant > 6 else 0)
    if (shortest | (errors <= digits.half_unit(sample))).all():
        yield replace(single, digits=digits, note=f"{single.note} {widest.note}".strip())
    elif (_as_single(points) != points).any() and plain.scale.max() < 1e38:
        yield replace(
            widest, single_points=True, note=f"{widest.note} The points are 32-bit.".strip()
        )

    # A mean of many points has more correct digits than the file of points need show.
    point_digits = Digits.of(points)
    blur = point_digits.half_unit(plain.scale)
    rounded = point_digits.decimals > 2 and point_digits.significant < FULL_DIGITS
    if rounded and (blur <= 1e-4 * plain.extent.max()).all():
        note = "The points in the file differ in their last digits from those that were clustered."
        yield replace(widest, blur=blur, note=f"{widest.note} {note}".strip())


def _sample(values: Floats) -> Floats:
    finite = values[np.isfinite(values)]
    return finite[np.linspace(0, len(finite) - 1, min(len(finite), SAMPLE)).astype(int)]


def _as_single(values: Floats) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return values.astype(np.float32)
