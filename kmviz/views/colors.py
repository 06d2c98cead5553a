"""One color for each cluster, the same wherever the cluster appears."""

import numpy as np

from kmviz.engine.arrays import Floats

#: The first six are Okabe and Ito's, for color-blind viewers. All read on white and on near-black.
PALETTE = (
    "#1f7fc4",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#8a63e0",
    "#b5b82e",
    "#c23a62",
    "#9c7a54",
)
#: A scene's `colors` for points that are red, green and blue: at each step, every cluster is drawn
#: in the color that its center has then.
CENTER_COLORS = ("centers",)


def css_color(color: Floats) -> str:
    """Red, green and blue, each from 0 to 255, as in "#1f7fc4"."""
    return "#" + bytes(color.round().astype(np.uint8)).hex()


def cluster_colors(centers: Floats) -> list[str]:
    """A color for each of the (k, d) centers.

    While the palette lasts, center j has color j. Each further center takes the color whose
    nearest center is farthest away, so that neighboring cells differ.
    """
    chosen = np.arange(len(centers))
    for center in range(len(PALETTE), len(centers)):
        distances = np.square(centers[:center] - centers[center]).sum(axis=1)
        nearest = np.full(len(PALETTE), np.inf)
        np.minimum.at(nearest, chosen[:center], distances)
        chosen[center] = nearest.argmax()
    return [PALETTE[index] for index in chosen]
