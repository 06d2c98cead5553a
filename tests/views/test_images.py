import io
import zipfile

import numpy as np
import pytest

from kmviz import InputError, read_image
from kmviz.data.images import SAMPLE_IMAGES, Picture
from kmviz.imaging.recipe import ALGORITHMS, Recipe, Search
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.colors import TracedColors, record_palette
from kmviz.imaging.traced.segments import Segmenting, TracedSegments
from kmviz.views.images import answers
from kmviz.views.images.downloads import centers_table, zipped
from kmviz.views.images.scene import scene
from kmviz.views.payload import pack

PHOTO = SAMPLE_IMAGES["coffee"].load().pixels[::4, ::4].copy()
DOT = np.zeros((1, 1, 3), np.uint8)
STRIP = np.uint8([[(0, 0, 0), (90, 0, 0), (250, 9, 9)]])


def colors(pixels, k, algorithm="auto"):
    run = record_palette([pixels], None, Recipe(k, "oklab", Search(algorithm, converge=True)))
    return TracedColors([pixels], run, "none", 1)


def segments(pixels, bands=(0, 1, 2)):
    return TracedSegments(Picture(pixels), Segmenting(bands), 3, Search())


def assert_answers_everything(traced):
    described = scene(traced, "split-merge")
    height, width, _ = traced.source.shape
    assert len(described["captions"]) == traced.last_step + 1
    assert described["space"]["centers"].shape == (traced.last_step + 1, described["k"], 3)
    assert described["space"]["cloud"].shape[1] == 3
    for step in {0, traced.last_step}:
        frame = answers.frame(traced, step, [0, 0, width, height, 1])
        assert frame["labels"].shape == (height, width)
        assert frame["entries"].shape == (described["k"], described["side"] ** 2, 4)
        assert len(answers.scores(traced, step)) == 4
        assert pack([described, frame, answers.boxes(traced, step)])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_method_can_be_watched(algorithm):
    assert_answers_everything(colors(PHOTO[::2, ::2].copy(), 4, algorithm))


@pytest.mark.parametrize(
    "make",
    [
        lambda: colors(DOT, 8),
        lambda: colors(STRIP, 1),
        lambda: colors(np.zeros((9, 9, 4), np.uint8), 1),
        lambda: TracedBlocks(DOT, 4, 8, Search()),
        lambda: TracedBlocks(STRIP, 2, 8, Search()),
        lambda: segments(DOT),
        lambda: segments(PHOTO, bands=(1,)),
    ],
)
def test_the_smallest_images_can_be_watched(make):
    assert_answers_everything(make())


def test_a_box_is_drawn_for_the_swatch_that_owns_it():
    traced = colors(PHOTO, 5)
    boxes = answers.boxes(traced, 1)
    middles = (boxes["lower"] + boxes["upper"]) / 2
    centers = scene(traced, "split-merge")["space"]["centers"][1]
    assert len(middles) > 5
    nearest = np.square(middles[:, None] - centers).sum(axis=2).argmin(axis=1)
    np.testing.assert_array_equal(nearest, boxes["owners"])


def test_the_bound_meets_the_cost_curve_at_its_end():
    traced = colors(PHOTO, 5)
    costs = scene(traced, "split-merge")["costs"]
    assert answers.bound(traced, len(costs) - 1)["value"] == pytest.approx(costs[-1])
    assert answers.bound(colors(PHOTO, 5, "lkm"), 1)["reason"].endswith("not for LKM.")


@pytest.mark.parametrize(
    ("step", "window"),
    [(-1, [0, 0, 5, 5, 1]), ("0", [0, 0, 5, 5, 1]), (0, [0, 0, 999, 5, 1]), (0, [0, 0, 5, 5, 0])],
)
def test_questions_are_checked(step, window):
    with pytest.raises(InputError):
        answers.frame(colors(PHOTO, 2), step, window)


def test_downloads():
    traced = segments(STRIP)
    header, *rows = centers_table(traced).decode("utf-8-sig").splitlines()
    assert header.endswith("red,green,blue,share")
    assert sorted(float(row.split(",")[-4]) for row in rows) == [0, 90, 250]

    archive = zipfile.ZipFile(io.BytesIO(zipped(["a", "a"], colors(STRIP, 3).files("png") * 2)))
    assert archive.namelist() == ["1-a.png", "2-a.png"]
    np.testing.assert_array_equal(read_image(archive.read("2-a.png")).pixels, STRIP)
