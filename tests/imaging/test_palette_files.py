import json

import numpy as np
import pytest

from kmviz import InputError, quantize
from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.palette_files import PALETTE_FORMATS, read_palette

PIXELS = np.array([[(255, 136, 0, 255)] * 3 + [(1, 2, 3, 128), (0, 0, 0, 0)]], np.uint8)


@pytest.mark.parametrize("kind", PALETTE_FORMATS)
def test_a_written_palette_reads_back(kind):
    colors = read_palette(quantize(PIXELS, 3).encode(kind))
    assert colors.tolist() == [[255, 136, 0, 255], [1, 2, 3, 255 if kind == "act" else 128]]


def test_json_has_codes_and_shares():
    entries = json.loads(quantize(PIXELS, 3).encode("json"))
    assert [(entry["hex"], entry["share"]) for entry in entries] == [
        ("#ff8800", 0.75),
        ("#01020380", 0.25),
        ("#ffffff00", 0),
    ]


@pytest.mark.parametrize(
    "data",
    [
        b"FF8800\r\n0000ff\r\n",
        "#f80, blue; #FF8800".encode("utf-16"),
        b"GIMP Palette\nName: caf\xe9 1 2 3\n# 9 9 9\n255 136   0 Orange\n  0   0 255\n",
        b"#bad { color: #f80; }\n#fee a:hover { background: rgb(0, 0, 255) }",
        b'{"colors": [[255, 136, 0], "#00f"]}',
        b'{"brand": "#ff8800", "link": "blue"}',
    ],
)
def test_other_peoples_palettes(data):
    assert read_palette(data).tolist() == [[255, 136, 0, 255], [0, 0, 255, 255]]


def test_an_image_of_few_colors_is_a_palette():
    assert len(read_palette(quantize(PIXELS, 3).encode("png"))) == 2
    with pytest.raises(InputError, match="at most 256"):
        read_palette(SAMPLE_IMAGES["chelsea"].path.read_bytes())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no colors"),
        (b"red gren", "'gren' is not a color"),
        (b"[1, 2", "not valid JSON"),
        (b"[[0, 0, 256]]", "not a color"),
        (b'{"colors": 3}', "as a list"),
    ],
)
def test_a_bad_palette_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        read_palette(data)
