from pathlib import Path

import numpy as np
import pytest

from kmviz import InputError, quantize, read_image
from kmviz.data.images import SAMPLE_IMAGES, Picture
from kmviz.imaging.blocks import cut_blocks, reconstruct
from kmviz.imaging.recipe import Recipe, Search
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors, record_palette
from kmviz.imaging.traced.image import WHOLE
from kmviz.imaging.traced.segments import Segmenting, TracedSegments

PHOTO = SAMPLE_IMAGES["astronaut"].load().pixels[:505:5, :515:5].copy()
LANDSAT = Path(__file__).parents[3] / "shared" / "data" / "image-formats" / "L7_ETMs.tif"
RANDOM = Search(init="random-points")


def color_traced(search=RANDOM, dither="none"):
    return TracedColors(
        [PHOTO], record_palette([PHOTO], None, Recipe(8, "srgb", search)), dither, 1
    )


def test_a_traced_image_ends_where_quantize_does():
    traced = color_traced(Search(), "ordered")
    np.testing.assert_array_equal(traced.result.pixels, quantize(PHOTO, 8, dither="ordered").pixels)


@pytest.mark.parametrize(
    "make",
    [
        color_traced,
        lambda: TracedBlocks(PHOTO, 4, 8, RANDOM),
        lambda: TracedSegments(Picture(PHOTO), Segmenting((0, 1, 2)), 8, RANDOM),
    ],
)
def test_steps_improve_and_a_window_is_part_of_the_whole(make):
    traced, window = make(), (slice(7, 90, 3), slice(2, 50, 3))
    errors = []
    for step in (0, 2, traced.last_step):
        labels, shown = traced.labels(step, WHOLE), traced.picture(step).pixels
        np.testing.assert_array_equal(traced.labels(step, window), labels[window])
        corners = traced.entries(step)[labels[::4, ::4], 0, :3]
        np.testing.assert_array_equal(corners, shown[::4, ::4])
        errors.append(np.square(shown - traced.source.astype(float)).mean())
    assert errors[0] > errors[1] > errors[2]
    assert traced.shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("side", [2, 4])
def test_blocks_go_back_where_they_came_from(side):
    gray = PHOTO[:13, :10, 0]
    blocks = cut_blocks(gray, side)
    labels = np.arange(blocks[..., 0].size).reshape(blocks.shape[:2])
    np.testing.assert_array_equal(blocks[1, 1], gray[side : 2 * side, side : 2 * side].ravel())
    np.testing.assert_array_equal(
        reconstruct(blocks.reshape(-1, side**2), labels, gray.shape), gray
    )


def test_a_tiled_pattern_needs_one_bit_a_block():
    gray = np.tile(np.uint8([[0, 255, 9, 9], [255, 0, 9, 9]]), (8, 4))
    traced = TracedBlocks(np.dstack([gray] * 3), 2, 16, Search())
    np.testing.assert_array_equal(traced.result.pixels[..., 0], gray)
    assert traced.rates == (1 / 4, 1 / 4 + 2 * 4 * 8 / 256)
    assert "lowered to 2" in traced.notes[0]


def test_a_band_that_is_not_shown_can_separate_segments():
    values = np.full((10, 10, 5), 700, np.uint16)
    values[:3, :, 4] = 710
    missing = np.zeros((10, 10), bool)
    missing[9] = True
    picture = Picture(np.zeros((10, 10, 5), np.uint8), (), True, values, missing)
    traced = TracedSegments(picture, Segmenting((0, 4), standardize=True), 2, Search())
    assert traced.result.indices[:, 0].tolist() == [1] * 3 + [0] * 6 + [2]
    np.testing.assert_allclose(traced.band_means(), [(700, 700), (700, 710)])
    with pytest.raises(InputError, match="at least one"):
        TracedSegments(picture, Segmenting(()), 2, Search())


def test_position_keeps_apart_what_looks_alike():
    pixels = np.zeros((4, 90, 3), np.uint8)
    pixels[:, 30:60] = 200
    traced = TracedSegments(Picture(pixels), Segmenting((0, 1, 2), position=0.5), 3, Search())
    thirds = traced.result.indices.reshape(4, 3, 30)
    assert sorted(np.unique(thirds[:, third]).item() for third in range(3)) == [0, 1, 2]


@pytest.mark.skipif(not LANDSAT.exists(), reason="the Landsat scene is not here")
def test_infrared_finds_the_sea():
    traced = TracedSegments(read_image(LANDSAT), Segmenting(tuple(range(6))), 4, Search())
    sea = traced.result.indices[-40:, -40:]
    assert (sea == traced.band_means()[:, 4].argmin()).mean() > 0.99
