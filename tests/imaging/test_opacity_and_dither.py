import numpy as np
import pytest

from kmviz import quantize, quantize_together
from kmviz.imaging.dither import DITHERS

METHODS = [name for name in DITHERS if name != "none"]
RAMP = np.linspace(40, 200, 192).astype(np.uint8)[None].repeat(48, axis=0)


def test_a_faint_shadow_does_not_turn_solid_under_an_opaque_palette():
    pixels = np.array([[(255, 0, 0, 255), (0, 0, 0, 1), (0, 0, 0, 90)]], np.uint8)
    result = quantize(pixels, palette="red black")
    assert result.pixels[0, :, 3].tolist() == [255, 0, 0]
    assert "clear entry" in result.notes[0]


@pytest.mark.parametrize("dither", DITHERS)
@pytest.mark.parametrize("k", [2, 3, 5, 16])
def test_opaque_pixels_stay_opaque_and_faint_ones_faint(k, dither):
    random = np.random.default_rng(k)
    pixels = random.integers(0, 256, (20, 20, 4), dtype=np.uint8)
    pixels[:8, :, 3], pixels[-2:, :, 3] = 255, 0
    alphas = quantize(pixels, k, dither=dither).pixels[..., 3]
    assert (alphas[pixels[..., 3] == 255] == 255).all()
    assert (alphas[pixels[..., 3] < 128] < 255).all()
    assert not alphas[-2:].any()


@pytest.mark.parametrize("method", METHODS)
def test_a_gradient_is_dithered_and_noise_text_and_matched_areas_are_not(method):
    random = np.random.default_rng(0)
    noise = random.integers(0, 256, RAMP.shape, dtype=np.uint8)
    text = np.where(random.random(RAMP.shape) < 0.2, noise // 2, 255).astype(np.uint8)
    pixels = np.vstack([RAMP, np.full_like(RAMP, 255), text, noise])
    palette = [(level,) * 3 for level in (0, 32, 64, 96, 128, 160, 192, 224, 253, 255)]
    plain, dithered = (quantize(pixels, palette=palette, dither=d) for d in ("none", method))
    changed = (plain.indices != dithered.indices).reshape(4, -1).mean(axis=1)
    assert changed[0] > 0.15
    assert changed[1] == 0
    assert changed[2:].max() < 0.01


@pytest.mark.parametrize("method", METHODS)
def test_an_edge_sheds_no_dots_of_a_foreign_color(method):
    pixels = np.full((32, 32, 3), (222, 221, 218), np.uint8)
    pixels[:, :16], pixels[:, 16] = (140, 185, 150), 196
    result = quantize(pixels, 2, dither=method)
    assert len(np.unique(result.indices[:, 17:])) == 1


@pytest.mark.parametrize("method", METHODS)
def test_the_still_parts_of_an_animation_do_not_flicker(method):
    frames = [RAMP.copy() for _ in range(3)]
    for number, frame in enumerate(frames):
        frame[4:12, 20 * number : 20 * number + 8] = 230
    results = quantize_together(frames, 5, dither=method, follows=[False, True, True])
    for before, now in ((0, 1), (1, 2)):
        still = frames[before] == frames[now]
        np.testing.assert_array_equal(results[before].indices[still], results[now].indices[still])
