import numpy as np
import pytest
from skimage.color import deltaE_ciede2000, rgb2lab
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from kmviz import quantize
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging import quality
from kmviz.imaging.histogram import count_colors
from kmviz.imaging.spaces import SPACES, Embedding

COLORS = np.random.default_rng(0).integers(0, 256, (500, 4), dtype=np.uint8)
PHOTO = SAMPLE_IMAGES["chelsea"].load().pixels[::2, ::2].copy()


def test_the_histogram_agrees_with_numpy():
    pixels = np.random.default_rng(1).choice(np.uint8([0, 1, 2, 254, 255]), (300, 300, 4))
    visible = pixels[..., 3] > 0
    colors, counts = np.unique(pixels[visible], axis=0, return_counts=True)
    histogram = count_colors(pixels)
    np.testing.assert_array_equal(histogram.colors, colors)
    np.testing.assert_array_equal(histogram.counts, counts)
    rows = histogram.rows(pixels)
    np.testing.assert_array_equal(colors[rows[visible]], pixels[visible])
    assert (rows == len(colors)).sum() == histogram.clear_pixels == (~visible).sum()


@pytest.mark.parametrize("space", SPACES)
def test_colors_survive_the_round_trip(space):
    colors = COLORS[(COLORS[:, 3] > 0) & (COLORS[:, 3] < 250)]
    embedding = Embedding(SPACES[space], translucent=True)
    np.testing.assert_array_equal(embedding.colors(embedding.points(colors)), colors)


def test_spaces_match_published_values():
    np.testing.assert_allclose(
        SPACES["lab"].forward(COLORS[:, :3]), rgb2lab(COLORS[:, :3]), atol=0.02
    )
    red = SPACES["oklab"].forward(np.uint8([[255, 0, 0]]))[0] / (100, 200, 200)
    np.testing.assert_allclose(red, (0.628, 0.225, 0.126), atol=1e-3)


def test_distance_with_alpha_is_the_mean_error_over_black_and_white():
    points = Embedding(SPACES["srgb"], translucent=True).points(COLORS)
    alpha = COLORS[:, 3:] / 255
    over = [alpha * COLORS[:, :3] + (1 - alpha) * ground for ground in (0, 255)]
    expected = np.mean([np.square(np.diff(seen, axis=0)).sum(axis=1) for seen in over], axis=0)
    np.testing.assert_allclose(np.square(np.diff(points, axis=0)).sum(axis=1), expected)


def test_scores_agree_with_scikit_image_and_a_sample_comes_close(monkeypatch):
    result = quantize(PHOTO, 8, dither="ordered")
    scores = quality.measure_quality(PHOTO, result.palette, result.indices)
    shown = result.pixels
    assert scores.psnr == pytest.approx(peak_signal_noise_ratio(PHOTO, shown))
    assert scores.ssim == pytest.approx(structural_similarity(PHOTO, shown, channel_axis=2), 1e-4)
    assert scores.delta_e == pytest.approx(
        deltaE_ciede2000(rgb2lab(PHOTO), rgb2lab(shown)).mean(), 1e-3
    )

    monkeypatch.setattr(quality, "SAMPLE_PIXELS", 2**15)
    estimate = quality.measure_quality(PHOTO, result.palette, result.indices)
    assert (scores.sampled, estimate.sampled) == (False, True)
    assert estimate.psnr == scores.psnr
    assert estimate.delta_e == pytest.approx(scores.delta_e, 0.1)
