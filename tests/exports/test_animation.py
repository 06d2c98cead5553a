"""The GIF shows the run that it was made from."""

import io

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

import kmviz
from kmviz.exports import animation
from kmviz.views.colors import PALETTE


def frames(trace):
    gif = Image.open(io.BytesIO(animation.animated_gif(trace)))
    assert gif.info["loop"] == 0
    return [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]


def columns_in(frame, color):
    return np.nonzero(np.abs(frame - ImageColor.getrgb(color)).max(axis=2) < 8)[1]


def test_each_cluster_ends_on_its_own_side_in_its_own_color():
    points = np.random.default_rng(0).normal(size=(40, 2)) + np.repeat([[0, 0], [20, 0]], 20, 0)
    first, *_, last = frames(kmviz.trace(points, 2, "blacklist", points[[0, 1]], leaf_size=4))
    sides = [columns_in(last, color) > animation.WIDTH / 2 for color in PALETTE[:2]]
    assert sorted(side.mean() for side in sides) == [0, 1]
    assert all(columns_in(first, color).max() < animation.WIDTH / 2 for color in PALETTE[:2])


@pytest.mark.parametrize(("d", "algorithm"), [(1, "lkm"), (5, "lloyd")])
def test_other_shapes_and_a_long_run_cut_short(monkeypatch, d, algorithm):
    monkeypatch.setattr(animation, "MOST_STEPS", 4)
    monkeypatch.setattr(animation, "GLIDE_FRAMES", 0)
    trace = kmviz.trace(np.random.default_rng(0).random((200, d)), 4, algorithm, "random-partition")
    assert len(trace.iterations) > 4
    assert len(frames(trace)) == 4
