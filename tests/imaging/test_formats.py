import io
import struct

import numpy as np
import pytest
from PIL import Image

from kmviz import InputError, quantize, read_image
from kmviz.data.images import SAMPLE_IMAGES, frames
from kmviz.data.images.frames import Timing, read_frames
from kmviz.imaging.formats import png
from kmviz.imaging.palette_files import read_palette
from kmviz.imaging.pixels import with_alpha
from kmviz.imaging.quantized import IMAGE_FORMATS, Quantized, encode_frames

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("kind", png._FILTERS)
@pytest.mark.parametrize("k", [1, 2, 3, 16, 17, 256])
def test_every_depth_and_filter_gives_back_the_palette_and_indices(k, kind, monkeypatch):
    monkeypatch.setattr(png, "_FILTERS", (kind,))
    palette = RANDOM.integers(0, 256, (k, 4), dtype=np.uint8)
    result = Quantized.of(palette, RANDOM.integers(0, k, (9, 13), dtype=np.uint8))
    image = Image.open(io.BytesIO(result.encode()))
    np.testing.assert_array_equal(image, result.indices)
    assert image.getpalette() == palette[:, :3].ravel().tolist()
    for data in (result.encode(), result.encode(smallest=True)):
        np.testing.assert_array_equal(Image.open(io.BytesIO(data)).convert("RGBA"), result.pixels)


def test_the_smallest_file_of_a_gray_photo_is_no_larger_than_its_source():
    sample = SAMPLE_IMAGES["camera"]
    result = quantize(sample.load(), 256)
    assert len(result.encode(smallest=True)) < sample.path.stat().st_size


@pytest.mark.parametrize("kind", IMAGE_FORMATS)
@pytest.mark.parametrize("plays", [0, 1, 3])
@pytest.mark.parametrize("background", [0, 3], ids=["opaque", "clear"])
def test_an_animation_keeps_every_frame_and_its_timing(kind, plays, background):
    palette = np.array([(9, 9, 9, 255), (255, 0, 0, 255), (0, 0, 255, 255), (255, 255, 255, 0)])
    pictures = np.full((4, 11, 14), background, np.uint8)
    pictures[:, 0] = 2
    for picture, left in zip(pictures, (1, 5, 5, 9), strict=True):
        picture[3:8, left : left + 3] = 1
    results = [Quantized.of(palette.astype(np.uint8), picture) for picture in pictures]
    timing = Timing((100, 30, 250, 70_000), plays)
    read = read_frames(encode_frames(results, timing, kind, smallest=False))
    assert read.timing == timing
    for shown, result in zip(map(with_alpha, read.pixels), results, strict=True):
        visible = result.pixels[..., 3] > 0
        np.testing.assert_array_equal(shown[..., 3], result.pixels[..., 3])
        np.testing.assert_array_equal(shown[visible], result.pixels[visible])


@pytest.mark.parametrize("k", [4, 255])
@pytest.mark.parametrize("kind", IMAGE_FORMATS)
def test_an_animation_stores_only_what_changes(kind, k):
    palette = RANDOM.integers(0, 256, (k, 3), dtype=np.uint8)
    pictures = RANDOM.integers(1, k, (1, 80, 80), dtype=np.uint8).repeat(3, axis=0)
    pictures[1, 0, 0] = pictures[1, -1, -1] = 0
    results = [Quantized.of(palette, picture) for picture in pictures]
    data = encode_frames(results, Timing((50,) * 3), kind, smallest=False)
    assert len(data) < 1.5 * len(results[0].encode(kind))
    np.testing.assert_array_equal(read_frames(data).pixels, palette[pictures])


def test_an_animation_is_refused_by_its_frames_times_its_pixels(monkeypatch):
    still = quantize(np.zeros((10, 10), np.uint8), 1)
    monkeypatch.setattr(frames, "MAX_PIXELS", 250)
    with pytest.raises(InputError, match="3 frames of 10 × 10"):
        read_frames(encode_frames([still] * 3, Timing((10,) * 3), "gif", smallest=False))


def test_resolution_is_kept():
    file = io.BytesIO()
    Image.new("RGB", (3, 2), "red").save(file, "JPEG", dpi=(144, 72))
    assert read_image(quantize(read_image(file.getvalue()), 2).encode()).dpi == (144, 72)


def test_palettes_of_other_programs():
    black_red = [[0, 0, 0, 255], [255, 0, 0, 255]]
    table = bytes([0, 0, 0, 255, 0, 0, 7, 7, 7]).ljust(768, b"\0")
    riff = b"RIFF\x18\0\0\0PAL data\x0c\0\0\0\0\x03\x02\0" + bytes([0, 0, 0, 0, 255, 0, 0, 0])
    for data in (
        b"JASC-PAL\r\n0100\r\n2\r\n0 0 0\r\n255 0 0\r\n",
        riff,
        table + struct.pack(">HH", 2, 0xFFFF),
        table + struct.pack(">HH", 3, 2),
    ):
        assert read_palette(data).tolist() == black_red
    assert len(read_palette(table)) == 3
    assert len(read_palette(b"\xff\xfe\xfd" + table[3:])) == 4


def test_an_image_gives_its_colors_in_its_own_order():
    colors = np.array([(255, 255, 255), (255, 0, 0), (0, 0, 0), (0, 255, 0)], np.uint8)
    indexed = Quantized.of(colors, np.array([[2, 0, 3, 1]], np.uint8)).encode()
    swatches = io.BytesIO()
    Image.fromarray(colors[None].repeat(2, axis=1)).save(swatches, "PNG")
    for data in (indexed, swatches.getvalue()):
        np.testing.assert_array_equal(read_palette(data)[:, :3], colors)
