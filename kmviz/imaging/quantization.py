"""Reducing images to a palette."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

from kmviz.data.images.picture import Picture
from kmviz.engine.errors import InputError
from kmviz.engine.fitting import fit
from kmviz.engine.options import one_of
from kmviz.engine.results import Iteration
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.histogram import combine, count_colors
from kmviz.imaging.importance import emphasize
from kmviz.imaging.painting import paint
from kmviz.imaging.palette import plan_palette, settle
from kmviz.imaging.palette_files import as_colors
from kmviz.imaging.pixels import as_pixels
from kmviz.imaging.quantized import Quantized
from kmviz.imaging.recipe import SPLIT_MERGE, Recipe, Search


def quantize(
    pixels: object,
    k: int | None = None,
    *,
    space: str = "srgb",
    dither: str = "none",
    strength: float = 1.0,
    locked: object = (),
    palette: object = None,
    important: object = None,
    algorithm: str = "auto",
    init: object = SPLIT_MERGE,
    seed: int = 0,
    refine: bool = False,
    progress: Callable[[Iteration], None] | None = None,
) -> Quantized:
    """Reduce (height, width, channels) pixels to k colors, from 1 to 256.

    An image with at least k colors gets exactly k distinct entries, all used. Clear pixels take one
    of the k, stay clear, and have no say in the others.

    space: "srgb" for the least RGB error; "xyb", "oklab" or "lab" for error that the eye sees less.
    dither: "none", "floyd-steinberg", "thrifty" or "ordered", with a `strength` from 0 to 1. Only
        smooth areas that the palette misses are dithered.
    locked: colors that must be in the palette, as hex codes or channel values.
    palette: colors to apply as they are, in place of k.
    important: a (height, width) boolean mask or (left, top, width, height) rectangles. Their pixels
        together count as much as the rest of the image.
    init: "split-merge", one of `fit`'s starts, or up to k colors to start from.
    algorithm, seed, refine, progress: as for `fit`.
    """
    (result,) = quantize_together(
        [pixels], k, space=space, dither=dither, strength=strength, locked=locked,
        palette=palette, important=[important], algorithm=algorithm, init=init, seed=seed,
        refine=refine, progress=progress,
    )  # fmt: skip
    return result


def quantize_together(
    images: Sequence[object],
    k: int | None = None,
    *,
    space: str = "srgb",
    dither: str = "none",
    strength: float = 1.0,
    locked: object = (),
    palette: object = None,
    important: Sequence[object] | None = None,
    algorithm: str = "auto",
    init: object = SPLIT_MERGE,
    seed: int = 0,
    refine: bool = False,
    progress: Callable[[Iteration], None] | None = None,
    follows: Sequence[bool] = (),
) -> list[Quantized]:
    """Like `quantize`, for several images on one palette, with one `important` item per image.

    follows: for each image, whether it is the next frame of an animation. Its still parts then keep
        their entries, and dithering does not flicker.
    """
    check_dithering(dither, strength)
    search = Search(algorithm, init if isinstance(init, str) else SPLIT_MERGE, seed, refine)
    start = as_colors(() if isinstance(init, str) else init)
    if palette is None:
        recipe = Recipe(k, space, search, as_colors(locked), start)
    elif k is not None or len(start) or len(as_colors(locked)):
        raise InputError(
            "A palette is applied as it is. Leave out k and the locked and starting colors, "
            "or lock the palette's colors to add others to them."
        )
    else:
        recipe = Recipe(None, space, search, as_colors(palette))

    pictures = [as_pixels(image) for image in images]
    marks = [None] * len(pictures) if important is None else important
    if not pictures or len(marks) != len(pictures):
        raise InputError("Give at least one image, and one `important` item, or None, for each.")
    if len(follows) not in (0, len(pictures)) or any(
        after and (number == 0 or pictures[number].shape[:2] != pictures[number - 1].shape[:2])
        for number, after in enumerate(follows)
    ):
        raise InputError("Give one `follows` item per image. A frame follows one of its own size.")
    histogram = combine([count_colors(pixels) for pixels in pictures])
    plan = plan_palette(histogram, emphasize(histogram, pictures, marks), recipe)
    centers = None
    if plan.options is not None:
        run = fit(plan.points, plan.k, weights=plan.weights, progress=progress, **plan.options)
        centers = run.centers
    results = paint(pictures, plan, settle(plan, centers), dither, strength, follows)
    return [
        replace(result, dpi=image.dpi) if isinstance(image, Picture) else result
        for image, result in zip(images, results, strict=True)
    ]


def check_dithering(dither: str, strength: float) -> None:
    one_of("dither", dither, DITHERS)
    if not isinstance(strength, Real) or not 0 <= strength <= 1:
        raise InputError(f"strength must be a number from 0 to 1, not {strength!r}.")
