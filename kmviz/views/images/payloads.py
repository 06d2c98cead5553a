"""What the Images viewer is sent. tools/player_types.py declares the same for JavaScript."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from kmviz.data.images.picture import Pixels
from kmviz.engine.arrays import Floats, Ints
from kmviz.views.payload import OpenedLink


class ColorSpace(TypedDict):
    """The 3-D view: a `cloud` of points with their `colors`, and the centers at every step."""

    title: str
    axes: list[str]
    cloud: NDArray[np.float32]
    colors: Pixels
    centers: NDArray[np.float32]


class ImageScene(TypedDict):
    width: int
    height: int
    channels: int
    k: int
    #: The side of a block, or 1.
    side: int
    #: This many of the first colors are locked.
    locked: int
    dithered: bool
    legend: str
    #: Some pixels are clear.
    clear: bool
    #: For each step, a title and a sentence.
    captions: list[tuple[str, str]]
    costs: list[float]
    space: ColorSpace
    #: More about each cluster.
    details: list[str]


class SizeCurve(TypedDict):
    """The k to try, and the source's size in bytes. Runs with one `curve` share their points."""

    curve: str
    ks: list[int]
    source: int
    sourceLabel: str


class ViewerData(ImageScene):
    """For player/images/viewer.js. Runs with the same `image` share their source pixels."""

    run: str
    image: str
    mode: str
    editable: bool
    regions: Sequence[Sequence[int]]
    link: OpenedLink
    step: int | None
    tradeoff: SizeCurve | None


class ImageFrame(TypedDict):
    """Each pixel's cluster, and each cluster's RGBA pixels and share of the picture."""

    labels: Pixels
    entries: Pixels
    shares: Floats
    #: A bit for each pixel, set if dithering changed it.
    dithered: NotRequired[Pixels]


class ImageBoxes(TypedDict):
    caption: str
    lower: NotRequired[Floats]
    upper: NotRequired[Floats]
    owners: NotRequired[Ints]


class ImageBound(TypedDict):
    value: float
    label: str
    reason: str


class ImageFloor(TypedDict):
    value: float
    done: bool
    text: str


class SizePoint(TypedDict):
    bytes: int
    psnr: float | None
    label: str
