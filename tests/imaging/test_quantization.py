import io

import numpy as np
import pytest
from PIL import Image
from skimage.color import rgb2lab

import kmviz
from kmviz import InputError, quantize
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging import palette as palette_module
from kmviz.imaging.quality import psnr
from kmviz.imaging.recipe import ALGORITHMS, IMAGE_STARTS
from kmviz.imaging.spaces import SPACES

PHOTO = SAMPLE_IMAGES["coffee"].load().pixels[::5, ::5]


def distinct(pixels):
    return np.unique(pixels.reshape(-1, pixels.shape[-1]), axis=0)


def error(source, result):
    return np.square(result.pixels.astype(float) - source).sum(axis=-1)


def assert_nearest(source, result, embed=lambda colors: colors.astype(float)):
    distances = np.square(embed(source)[..., None, :] - embed(result.palette)).sum(axis=-1)
    chosen = np.take_along_axis(distances, result.indices[..., None].astype(int), -1)[..., 0]
    np.testing.assert_allclose(chosen, distances.min(axis=-1), atol=0.05)


def assert_full_palette(result, k):
    assert len(result.palette) == len(distinct(result.palette)) == k
    assert len(np.unique(result.indices)) == k


def red_square():
    canvas = np.zeros((20, 20, 4), np.uint8)
    canvas[5:15, 5:15] = (255, 0, 0, 255)
    return canvas


def test_a_case_worked_on_paper():
    result = quantize(np.array([[0, 0, 0, 20, 200, 210]], np.uint8), 2)
    assert result.palette.tolist() == [[5, 5, 5], [205, 205, 205]]
    assert result.indices.tolist() == [[0, 0, 0, 0, 1, 1]]
    np.testing.assert_allclose(result.shares, [4 / 6, 2 / 6])


@pytest.mark.parametrize("seed", range(40))
def test_k_distinct_entries_are_all_used_even_when_colors_crowd(seed):
    random = np.random.default_rng(seed)
    pixels = random.integers(0, random.integers(2, 8), (24, 24, random.integers(3, 5)), np.uint8)
    pixels += np.uint8(random.choice([1, 120, 248]))
    k = int(min(256, random.integers(len(distinct(pixels)) // 2, len(distinct(pixels)) + 1)))
    result = quantize(
        pixels,
        k,
        space=str(random.choice(["srgb", "lab", "oklab"])),
        dither=str(random.choice(["none", "floyd-steinberg", "ordered"])),
        init=str(random.choice(IMAGE_STARTS)),
    )
    assert_full_palette(result, k)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_method_gives_each_pixel_its_nearest_entry(algorithm):
    result = quantize(PHOTO, 12, algorithm=algorithm)
    assert_full_palette(result, 12)
    assert_nearest(PHOTO, result)


def test_each_space_wins_by_its_own_measure():
    results = {name: quantize(PHOTO, 16, space=name) for name in SPACES}
    for name, space in SPACES.items():
        source = space.forward(PHOTO)
        costs = {n: np.square(space.forward(r.pixels) - source).sum() for n, r in results.items()}
        assert min(costs, key=costs.get) == name
    assert_nearest(PHOTO, results["lab"], rgb2lab)


def test_the_default_start_beats_k_means_plus_plus():
    usual = [error(PHOTO, quantize(PHOTO, 64, init="k-means++", seed=s)).mean() for s in range(3)]
    assert error(PHOTO, quantize(PHOTO, 64)).mean() < np.mean(usual)


def test_pooling_very_many_colors_costs_almost_nothing(monkeypatch):
    whole = quantize(PHOTO, 16)
    monkeypatch.setattr(palette_module, "MAX_POINTS", 3000)
    pooled = quantize(PHOTO, 16)
    assert_nearest(PHOTO, pooled)
    assert error(PHOTO, pooled).mean() < 1.05 * error(PHOTO, whole).mean()


@pytest.mark.parametrize("k", [1, 2, 8])
@pytest.mark.parametrize("dither", ["none", "floyd-steinberg", "ordered"])
def test_a_red_square_on_a_clear_canvas(k, dither):
    result = quantize(red_square(), k, dither=dither)
    assert result.palette.tolist() == [[255, 0, 0, 255], [255, 255, 255, 0]]
    np.testing.assert_array_equal(result.pixels[..., 3], red_square()[..., 3])
    assert result.shares.tolist() == [1, 0]
    assert bool(result.notes) == (k != 2)


@pytest.mark.parametrize("dither", ["none", "floyd-steinberg", "ordered"])
def test_what_clear_pixels_hide_has_no_effect(dither):
    cutout = np.dstack([PHOTO, np.full(PHOTO.shape[:2], 255, np.uint8)])
    cutout[:30, :, 3] = 0
    painted_over = cutout.copy()
    painted_over[:30, :, :3] = (0, 255, 0)
    first, second = (quantize(image, 256, dither=dither) for image in (cutout, painted_over))
    assert_full_palette(first, 256)
    np.testing.assert_array_equal(first.pixels, second.pixels)
    np.testing.assert_array_equal(first.pixels[..., 3], cutout[..., 3])


def test_a_wholly_clear_image():
    result = quantize(np.zeros((3, 3, 4), np.uint8), 4, dither="ordered")
    assert result.pixels[..., 3].max() == 0
    assert psnr(np.zeros((3, 3, 4), np.uint8), result.palette, result.indices) == np.inf
    assert "clear" in result.notes[0]


@pytest.mark.parametrize("space", ["srgb", "lab", "oklab"])
def test_a_soft_shadow_keeps_its_color_and_its_fade(space):
    shadow = np.full((4, 256, 4), (40, 80, 160, 0), np.uint8)
    shadow[..., 3] = np.arange(256)
    shown = quantize(shadow, 17, space=space).pixels.astype(int)
    assert np.abs(shown[..., 3] - shadow[..., 3]).max() <= 12
    assert np.abs(shown[:, 1:, :3] - (40, 80, 160)).max() <= 2


def test_a_two_color_image_is_unchanged():
    pixels = np.array([[(9, 9, 9), (250, 3, 77)]] * 5, np.uint8)
    result = quantize(pixels, 8, space="oklab", dither="floyd-steinberg")
    assert len(result.palette) == 2
    np.testing.assert_array_equal(result.pixels, pixels)
    assert "only 2 colors" in result.notes[0]


@pytest.mark.parametrize("method", ["floyd-steinberg", "ordered"])
def test_dithering_keeps_the_local_mean_as_far_as_its_strength_says(method):
    ramp = np.arange(0, 256, 16, dtype=np.uint8).repeat(32)[None].repeat(32, axis=0)

    def miss(strength):
        result = quantize(ramp, palette="black white", dither=method, strength=strength)
        means = result.pixels[..., 0].reshape(32, 16, 32).mean(axis=(0, 2))
        return np.abs(means - np.arange(0, 256, 16)).mean()

    assert miss(1) < 3 < miss(0.5) < miss(0) == 64 - 0.5


def test_error_that_no_mixture_can_pay_does_not_spill():
    pixels = np.full((40, 40), 100, np.uint8)
    pixels[:20] = 255
    result = quantize(pixels, palette=[(100,) * 3, (140,) * 3], dither="floyd-steinberg")
    assert (result.indices[26:] == 0).all()


@pytest.mark.parametrize("algorithm", ["auto", "lkm", "approximate"])
def test_locked_colors_come_first_and_unchanged(algorithm):
    result = quantize(
        PHOTO, 8, locked=["#00ff00", (200, 100, 50)], space="lab", algorithm=algorithm
    )
    assert result.palette[:2].tolist() == [[0, 255, 0], [200, 100, 50]]
    assert len(distinct(result.palette)) == 8
    assert (result.shares[1:] > 0).all()


def test_locked_colors_that_the_image_lacks_leave_room_for_the_rest():
    result = quantize(np.array([[0, 10, 200]], np.uint8), 4, locked="red lime")
    assert result.palette[2:].tolist() == [[5, 5, 5], [200, 200, 200]]


def test_a_given_palette_is_applied_in_order_or_improved_from():
    given = np.array([(255, 255, 255), (0, 0, 0), (255, 0, 0), (0, 0, 255)], np.uint8)
    applied = quantize(PHOTO, palette=given)
    np.testing.assert_array_equal(applied.palette, given)
    assert_nearest(PHOTO, applied)

    starts = []
    started = quantize(PHOTO, 6, init=given, progress=lambda one: starts.append(one.before))
    np.testing.assert_array_equal(starts[0][:4], given)
    assert_full_palette(started, 6)


def test_an_important_detail_keeps_its_color():
    pixels = PHOTO.copy()
    pixels[10:12, 20:22] = (60, 120, 130)
    mask = np.zeros(pixels.shape[:2], bool)
    mask[10:12, 20:22] = True
    assert error(pixels, quantize(pixels, 6))[mask].min() > 1000
    for important in (mask, [(20, 10, 2, 2)], (20, 10, 2, 2)):
        assert error(pixels, quantize(pixels, 6, important=important))[mask].max() < 10


def test_one_palette_for_several_images_is_that_of_the_images_joined():
    top, bottom = kmviz.quantize_together([PHOTO[:30], PHOTO[30:]], 9)
    joined = quantize(PHOTO, 9)
    np.testing.assert_array_equal(top.palette, joined.palette)
    np.testing.assert_array_equal(np.vstack([top.pixels, bottom.pixels]), joined.pixels)


def test_any_form_of_the_same_pixels_gives_the_same_result():
    before = PHOTO.copy()
    frozen = np.asfortranarray(PHOTO)
    frozen.flags.writeable = False
    expected = quantize(PHOTO, 5).pixels
    forms = [frozen, PHOTO.tolist(), PHOTO / 255, PHOTO * np.uint16(257), Image.fromarray(PHOTO)]
    for form in forms:
        np.testing.assert_array_equal(quantize(form, 5).pixels, expected)
    np.testing.assert_array_equal(PHOTO, before)
    assert PHOTO.flags.writeable


@pytest.mark.parametrize(
    ("pixels", "options", "cause"),
    [
        (PHOTO, {"k": 0}, "k must"),
        (PHOTO, {"k": 257}, "at most 256"),
        (PHOTO, {"k": 2.5}, "whole number"),
        (PHOTO, {"k": None}, "Give k"),
        (PHOTO, {"space": "hsv"}, "srgb, lab, oklab"),
        (PHOTO, {"dither": True}, "floyd-steinberg"),
        (PHOTO, {"strength": 2}, "from 0 to 1"),
        (PHOTO, {"locked": ["#12345"]}, "not a color"),
        (PHOTO, {"k": 1, "locked": "red blue"}, "Raise k"),
        (PHOTO, {"palette": "red"}, "Leave out k"),
        (PHOTO, {"important": [(500, 0, 5, 5)]}, "covers no pixel"),
        (PHOTO, {"important": np.ones((2, 2), bool)}, "mask of shape"),
        (red_square(), {"k": 2, "locked": "red blue"}, "Clear pixels"),
        (np.zeros((4, 4, 6)), {}, "6 channels"),
        (np.zeros((0, 4, 3)), {}, "no pixels"),
        (np.full((2, 2), np.nan), {}, "finite"),
        (np.full((2, 2), 300), {}, "to 300"),
        ("photo.png", {}, "read_image"),
    ],
)
def test_bad_input_is_named(pixels, options, cause):
    with pytest.raises(InputError, match=cause):
        quantize(pixels, **{"k": 4} | options)


@pytest.mark.parametrize("k", [1, 5, 17, 256])
def test_an_exported_png_has_the_legend_and_nothing_more(k, tmp_path):
    result = quantize(PHOTO, k)
    result.save(tmp_path / "out.PNG")
    with Image.open(tmp_path / "out.PNG") as image:
        assert image.getpalette() == result.palette.ravel().tolist()
        np.testing.assert_array_equal(image, result.indices)
    assert (np.diff(result.shares) <= 0).all()


def test_exports_carry_no_stale_tag():
    tagged, exif = io.BytesIO(), Image.Exif()
    exif[274] = 6
    profile = Image.open(SAMPLE_IMAGES["rocket"].path).info["icc_profile"]
    Image.fromarray(PHOTO).save(tagged, "JPEG", exif=exif, icc_profile=profile)
    result = quantize(kmviz.read_image(tagged.getvalue()), 8)
    assert result.indices.shape == PHOTO.shape[1::-1]
    for kind in ("png", "gif"):
        assert set(Image.open(io.BytesIO(result.encode(kind))).info) <= {"version", "background"}
        np.testing.assert_array_equal(kmviz.read_image(result.encode(kind)).pixels, result.pixels)


def test_png_keeps_partial_alpha_and_gif_rounds_it():
    pixels = np.array([[(9, 8, 7, alpha) for alpha in (0, 60, 200, 255)]], np.uint8)
    result = quantize(pixels, 4)
    assert kmviz.read_image(result.encode("png")).pixels[0, :, 3].tolist() == [0, 60, 200, 255]
    assert kmviz.read_image(result.encode("gif")).pixels[0, :, 3].tolist() == [0, 0, 255, 255]


def test_a_failed_export_leaves_no_file(tmp_path):
    wide = quantize(np.zeros((1, 70_000), np.uint8), 1)
    for name, cause in [("a.gif", "65,535"), ("a.jpg", r"\.png"), ("absent/a.png", "Cannot write")]:
        with pytest.raises(InputError, match=cause):
            wide.save(tmp_path / name)
    assert not list(tmp_path.iterdir())
