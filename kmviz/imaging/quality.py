"""How close a reduced image is to its source.

Clear pixels are left out, and translucent ones are judged as they look over mid-gray.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kmviz.data.images.picture import Pixels
from kmviz.imaging.pixels import OPAQUE, strips, visible_pixels, with_alpha
from kmviz.imaging.spaces import SPACES

#: SSIM and CIEDE2000 of a larger image come from about this many pixels, in evenly spread tiles.
SAMPLE_PIXELS = 2**19
_TILE = 64
_WINDOW = 7
_GRAY = 128

Region = tuple[slice, slice]


@dataclass(frozen=True, slots=True)
class Quality:
    #: Decibels, over every pixel's red, green and blue. Infinite for an exact copy.
    psnr: float
    #: None for an image too small to hold SSIM's 7 × 7 window.
    ssim: float | None
    #: Mean CIEDE2000.
    delta_e: float
    #: Whether `ssim` and `delta_e` are estimates.
    sampled: bool


def measure_quality(source: Pixels, palette: Pixels, indices: Pixels) -> Quality:
    shown = _over_gray(palette)
    regions = _regions(*indices.shape)
    colors, entries, similarities = [], [], []
    for region in regions:
        before, visible = _over_gray(source[region]), with_alpha(source[region])[..., 3] > 0
        colors.append(before[visible])
        entries.append(indices[region][visible])
        similarities.append(_similarities(before, shown[indices[region]], visible))
    similarity = np.concatenate(similarities)
    return Quality(
        psnr=psnr(source, palette, indices),
        ssim=float(similarity.mean(dtype=float)) if len(similarity) else None,
        delta_e=_mean_delta_e(np.concatenate(colors), shown, np.concatenate(entries)),
        sampled=len(regions) > 1,
    )


def psnr(source: Pixels, palette: Pixels, indices: Pixels) -> float:
    return joint_psnr([source], palette, [indices])


def joint_psnr(sources: Sequence[Pixels], palette: Pixels, pictures: Sequence[Pixels]) -> float:
    """The PSNR of several frames together. Infinite only if exact over any background."""
    samples = 3 * sum(map(visible_pixels, sources))
    # A gray pixel can vanish without a trace over gray. That shows over black.
    for background in (_GRAY, 0) if palette.shape[1] == 4 else (_GRAY,):
        shown = _over_gray(palette, background).astype(np.int32)
        total = 0
        for source, indices in zip(sources, pictures, strict=True):
            for strip in strips(*indices.shape):
                errors = shown.take(indices[strip], axis=0) - _over_gray(source[strip], background)
                total += int(np.square(errors, out=errors).sum(dtype=np.int64))
        if total:
            return 10 * math.log10(255**2 * samples / total)
    return math.inf


def _over_gray(colors: Pixels, level: int = _GRAY) -> Pixels:
    if colors.shape[-1] == 3:
        return colors
    alpha = colors[..., 3:].astype(np.uint16)
    return ((colors[..., :3] * alpha + level * (OPAQUE - alpha) + 127) // OPAQUE).astype(np.uint8)


def _regions(height: int, width: int) -> list[Region]:
    if height * width <= SAMPLE_PIXELS:
        return [(slice(None), slice(None))]
    down, across = math.ceil(height / _TILE), math.ceil(width / _TILE)
    count = min(SAMPLE_PIXELS // _TILE**2, down * across)
    tiles = np.random.default_rng(0).choice(down * across, count, replace=False)
    return [
        (slice(y * _TILE, (y + 1) * _TILE), slice(x * _TILE, (x + 1) * _TILE))
        for y, x in zip(*np.divmod(tiles, across), strict=True)
    ]


def _similarities(before: Pixels, after: Pixels, visible: np.ndarray) -> np.ndarray:
    """SSIM of each channel in each whole window around a visible pixel."""
    if min(visible.shape) < _WINDOW:
        return np.empty(0)
    # Imported here, since it brings SciPy and the command needs only PSNR.
    from skimage.metrics import structural_similarity

    _, local = structural_similarity(
        before.astype(np.float32), after.astype(np.float32), win_size=_WINDOW,
        data_range=255, channel_axis=2, full=True,
    )  # fmt: skip
    inner = (slice(_WINDOW // 2, -(_WINDOW // 2)),) * 2
    return local[inner][visible[inner]].ravel()


def _mean_delta_e(colors: Pixels, palette: Pixels, entries: Pixels) -> float:
    """The formula is costly, so it is applied once to each distinct pair of color and entry."""
    if not len(colors):
        return 0.0
    from skimage.color import deltaE_ciede2000

    packed = np.column_stack([colors, entries]).view(np.uint32)
    distinct, counts = np.unique(packed, return_counts=True)
    pairs = distinct.view(np.uint8).reshape(-1, 4)
    to_lab = SPACES["lab"].forward
    differences = deltaE_ciede2000(to_lab(pairs[:, :3]), to_lab(palette)[pairs[:, 3]])
    return float(np.average(differences, weights=counts))
