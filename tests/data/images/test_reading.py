import io
import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from kmviz import InputError, read_image
from kmviz.data.images import SAMPLE_IMAGES

REAL = Path(__file__).parents[4] / "shared" / "data" / "image-formats"
NOISE = np.random.default_rng(0).integers(0, 256, (24, 40, 3), dtype=np.uint8)


def saved(image, kind, **options):
    file = io.BytesIO()
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    if kind == "HEIF":
        pillow_heif.from_pillow(image).save(file, **options)
    else:
        image.save(file, kind, **options)
    return file.getvalue()


def saved_tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **options)
    return file.getvalue()


def png(width, height, depth, color_type, rows, *chunks):
    header = struct.pack(">IIBBBBB", width, height, depth, color_type, 0, 0, 0)
    parts = [(b"IHDR", header), *chunks, (b"IDAT", zlib.compress(rows)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in parts
    )


def srgb_profile():
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def red_and_green_swapped():
    return (
        srgb_profile().replace(b"rXYZ", b"####").replace(b"gXYZ", b"rXYZ").replace(b"####", b"gXYZ")
    )


@pytest.mark.parametrize(
    ("kind", "options"),
    [("PNG", {}), ("BMP", {}), ("WEBP", {"lossless": True}), ("TIFF", {"compression": "tiff_lzw"})],
)
def test_lossless_formats_give_back_the_pixels(kind, options):
    picture = read_image(saved(NOISE, kind, **options))
    np.testing.assert_array_equal(picture.pixels, NOISE)
    assert picture.notes == ()


@pytest.mark.parametrize("kind", ["JPEG", "HEIF", "AVIF", "GIF"])
def test_lossy_formats_come_close_whatever_the_file_is_called(kind, tmp_path):
    flat = np.full((32, 48, 3), (200, 90, 30), np.uint8)
    (tmp_path / "photo.png").write_bytes(saved(flat, kind))
    np.testing.assert_allclose(read_image(tmp_path / "photo.png").pixels, flat, atol=4)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "16-bit TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied_once(kind, orientation):
    tagged = Image.fromarray(NOISE)
    tagged.getexif()[274] = orientation
    if kind == "16-bit TIFF":
        tags = [(274, "H", 1, orientation)]
        data = saved_tiff(NOISE * np.uint16(257), photometric="rgb", extratags=tags)
    else:
        data = saved(tagged, kind, exif=tagged.getexif())
    np.testing.assert_array_equal(read_image(data).pixels, ImageOps.exif_transpose(tagged))


@pytest.mark.parametrize("kind", ["JPEG", "HEIF", "WEBP", "AVIF"])
def test_a_phone_held_upright_gives_an_upright_picture(kind):
    sideways = np.zeros((32, 64, 3), np.uint8)
    sideways[:, :32] = 255
    exif = Image.Exif()
    exif[274] = 6
    pixels = read_image(saved(sideways, kind, exif=exif.tobytes())).pixels
    assert pixels.shape == (64, 32, 3)
    assert pixels[:24].min() > 240
    assert pixels[40:].max() < 15


def test_a_profile_is_applied_and_alpha_survives_it():
    red = np.full((2, 2, 4), (255, 0, 0, 100), np.uint8)
    picture = read_image(saved(red, "PNG", icc_profile=red_and_green_swapped()))
    np.testing.assert_allclose(picture.pixels[0, 0], (0, 255, 0, 100), atol=2)
    assert "profile" in picture.notes[0]


P3 = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)


@pytest.mark.parametrize(
    ("chunks", "shown"),
    [
        ([(b"cICP", bytes([12, 13, 0, 1]))], (217, 42, 23)),
        ([(b"cICP", bytes([1, 13, 0, 1]))], (200, 60, 40)),
        ([(b"cHRM", P3), (b"gAMA", struct.pack(">I", 45455))], (219, 37, 13)),
    ],
)
def test_a_color_space_named_by_numbers_looks_as_in_a_browser(chunks, shown):
    data = png(1, 1, 8, 2, bytes([0, 200, 60, 40]), *chunks)
    assert tuple(read_image(data).pixels[0, 0]) == shown


def test_a_16_bit_png_keeps_its_darkness_and_its_exact_color_key():
    dark = png(3, 1, 16, 0, b"\0" + struct.pack(">3H", 771, 1799, 3855))
    assert read_image(dark).pixels[0, :, 0].tolist() == [3, 7, 15]
    rows = b"\0" + struct.pack(">6H", 0, 0, 0, 0, 0, 9)
    keyed = png(2, 1, 16, 2, rows, (b"tRNS", bytes(6)))
    assert read_image(keyed).pixels[0, :, 3].tolist() == [0, 255]


def test_srgb_and_damaged_profiles_leave_the_pixels_alone():
    plain = read_image(saved(NOISE, "PNG", icc_profile=srgb_profile()))
    damaged = read_image(saved(NOISE, "PNG", icc_profile=b"not a profile"))
    np.testing.assert_array_equal(plain.pixels, NOISE)
    np.testing.assert_array_equal(damaged.pixels, NOISE)
    assert plain.notes == ()
    assert "ignored" in damaged.notes[0]


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk_is_not_inverted(kind):
    cyan = Image.new("CMYK", (16, 16), (255, 0, 0, 0))
    np.testing.assert_allclose(read_image(saved(cyan, kind)).pixels[8, 8], (0, 255, 255), atol=3)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "PPM"])
def test_sixteen_bit_gray_is_scaled_not_clipped(kind):
    ramp = (np.arange(200, dtype=np.uint16) * 257).reshape(10, 20)
    pixels = read_image(saved(ramp, kind)).pixels
    np.testing.assert_array_equal(pixels, np.dstack([ramp // 257] * 3))


def test_ten_bits_stored_in_sixteen_are_not_black():
    picture = read_image(saved_tiff(np.arange(1024, dtype=np.uint16).reshape(32, 32)))
    assert len(np.unique(picture.pixels)) == 256
    assert "1,023" in picture.notes[0]


def test_gaps_in_floating_point_data_are_clear():
    heights = np.array([[-10, 0], [np.nan, 245]], np.float32)
    pixels = read_image(saved_tiff(heights)).pixels
    assert pixels[..., 0].tolist() == [[0, 10], [0, 255]]
    assert pixels[..., 3].tolist() == [[255, 255], [0, 255]]


@pytest.mark.parametrize(
    ("bands", "layout"), [(2, "contig"), (4, "contig"), (7, "separate"), (6, "rows"), (5, "pages")]
)
def test_bands_are_kept_in_every_layout(bands, layout):
    values = np.random.default_rng(1).integers(0, 9000, (20, 30, bands), dtype=np.uint16)
    stored = np.moveaxis(values, 2, 0) if layout in ("separate", "pages") else values
    options = {"rows": {}, "pages": {"metadata": {"axes": "CYX"}}}.get(
        layout, {"planarconfig": layout}
    )
    picture = read_image(saved_tiff(stored, photometric="minisblack", compression="lzw", **options))
    assert picture.multiband
    assert picture.pixels.shape == values.shape
    assert picture.colors().shape == (20, 30, 3)
    np.testing.assert_array_equal(picture.values, values)


@pytest.mark.parametrize(
    ("depth", "color_type", "row", "key"),
    [
        (16, 2, struct.pack(">6H", 0x1234, 0, 0, 0x8000, 0, 0), struct.pack(">3H", 0x1234, 0, 0)),
        (16, 0, struct.pack(">2H", 0x1234, 0x8000), struct.pack(">H", 0x1234)),
        (4, 0, b"\x39", struct.pack(">H", 3)),
    ],
)
def test_a_color_key_is_clear_at_any_depth(depth, color_type, row, key):
    data = png(2, 1, depth, color_type, b"\0" + row, (b"tRNS", key))
    assert read_image(data).pixels[0, :, 3].tolist() == [0, 255]


@pytest.mark.parametrize(("gamma", "shown"), [(100_000, 188), (45_455, 128)])
def test_a_stated_gamma_is_applied_as_browsers_do(gamma, shown):
    data = png(1, 1, 8, 4, b"\0\x80\x80", (b"gAMA", struct.pack(">I", gamma)))
    assert read_image(data).pixels[0, 0].tolist() == [shown, shown, shown, 128]


def test_an_animation_gives_its_first_frame_and_says_so():
    first, *rest = (Image.new("RGB", (4, 4), color) for color in ("red", "blue", "lime"))
    picture = read_image(saved(first, "GIF", save_all=True, append_images=rest))
    assert picture.pixels[0, 0].tolist() == [255, 0, 0]
    assert "3 frames" in picture.notes[0]


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "HEIF"])
def test_a_truncated_file_is_refused(kind):
    data = saved(NOISE, kind)
    with pytest.raises(InputError, match="damaged"):
        read_image(data[: len(data) * 2 // 3])


def test_what_is_no_image_is_refused(tmp_path):
    (tmp_path / "text.png").write_text("x,y\n1,2\n")
    for source, cause in [
        (tmp_path / "text.png", "not an image"),
        (tmp_path / "absent.png", "Cannot open"),
        (tmp_path, "Cannot open"),
        (b"", "empty"),
        (None, "Give a path"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_image(source)


def test_a_huge_declared_size_is_refused_without_unpacking():
    file = io.BytesIO(saved_tiff(np.zeros((4, 4, 60), np.uint16), planarconfig="contig"))
    with tifffile.TiffFile(file) as tiff:
        for name in ("ImageWidth", "ImageLength"):
            tiff.pages.first.tags[name].overwrite(9000)
    files = [png(50_000, 50_000, 8, 2, b"\0"), png(10_001, 10_000, 8, 2, b"\0"), file.getvalue()]
    tracemalloc.start()
    for data in files:
        with pytest.raises(InputError, match="limit"):
            read_image(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_every_sample_loads_and_is_credited():
    for sample in SAMPLE_IMAGES.values():
        assert sample.load().pixels.shape[2] == 3
        assert sample.file_name in (sample.path.parent / "CREDITS.md").read_text()


@pytest.mark.skipif(not REAL.is_dir(), reason="the collection of real image files is not here")
class TestRealFiles:
    def test_both_landscapes_are_upright(self):
        turned, invalid = (read_image(REAL / f"Landscape_{tag}.jpg").pixels for tag in (6, 0))
        assert turned.shape == invalid.shape == (1200, 1800, 3)
        assert np.abs(turned[::8, ::8].astype(int) - invalid[::8, ::8]).mean() < 6

    def test_a_profile_that_rotates_the_primaries(self):
        stored = np.asarray(Image.open(REAL / "rgb-to-gbr-test.jpg"))[::8, ::8].astype(int)
        shown = read_image(REAL / "rgb-to-gbr-test.jpg").pixels[::8, ::8]
        errors = [np.abs(np.roll(stored, turn, axis=2) - shown).mean() for turn in range(3)]
        assert min(errors[1:]) < errors[0] / 4

    @pytest.mark.parametrize("name", ["pil_sample_cmyk.jpg", "flower.webp"])
    def test_ordinary_colors(self, name):
        expected = Image.open(REAL / name).convert("RGB")
        np.testing.assert_array_equal(read_image(REAL / name).pixels, expected)

    @pytest.mark.parametrize(
        ("name", "shape", "levels"),
        [
            ("16bit.cropped.tif", (64, 64, 3), 50),
            ("L7_ETMs.tif", (352, 349, 6), 200),
            ("transparent.png", (150, 200, 4), 100),
            ("RGBA_8__128x128.heif", (128, 128, 4), 100),
            ("basi2c08.png", (32, 32, 3), 100),
            ("basn0g01.png", (32, 32, 3), 2),
            ("basn0g16.png", (32, 32, 3), 100),
            ("basn2c16.png", (32, 32, 3), 30),
            ("basn3p04.png", (32, 32, 3), 5),
            ("basn4a08.png", (32, 32, 4), 30),
            ("basn6a08.png", (32, 32, 4), 30),
            ("tbrn2c08.png", (32, 32, 4), 100),
            ("s01n3p01.png", (1, 1, 3), 1),
        ],
    )
    def test_shape_and_levels(self, name, shape, levels):
        pixels = read_image(REAL / name).pixels
        assert pixels.shape == shape
        assert len(np.unique(pixels)) >= levels

    def test_the_animation(self):
        assert "42 frames" in read_image(REAL / "iss634.gif").notes[0]
