import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kmviz
from kmviz.cli import main


@pytest.fixture(autouse=True)
def photos(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()
    random = np.random.default_rng(0)
    for name in ("a.png", "b.png", "a.bmp"):
        Image.fromarray(random.integers(0, 256, (12, 16, 3), dtype=np.uint8)).save(name)


def run(line):
    return main(["quantize", *line.split()])


def test_the_command_writes_what_the_library_returns(capsys):
    options = "--space lab --dither ordered --strength 0.5 --lock 00ff00 --important 1,2,3,4"
    assert run(f"a.png -k 5 -o out/x.gif {options}") == 0
    expected = kmviz.quantize(
        kmviz.read_image("a.png"), 5, space="lab", dither="ordered", strength=0.5,
        locked="#00ff00", important=(1, 2, 3, 4),
    )  # fmt: skip
    np.testing.assert_array_equal(kmviz.read_image("out/x.gif").pixels, expected.pixels)
    assert capsys.readouterr().out.startswith(f"{Path('out/x.gif')}: 5 colors, PSNR")


def test_several_images_get_their_own_palettes_or_share_one():
    assert run("a.png b.png -k 4") == 0
    assert Image.open("a-quantized.png").getpalette() != Image.open("b-quantized.png").getpalette()
    assert run("a.png b.png -k 4 -o out --shared --save-palette p.json") == 0
    assert Image.open("out/a.png").getpalette() == Image.open("out/b.png").getpalette()
    uses = np.bincount(np.ravel([Image.open("out/a.png"), Image.open("out/b.png")]))
    shares = [entry["share"] for entry in json.loads(Path("p.json").read_text())]
    assert shares == pytest.approx(uses / uses.sum())

    assert run("b.png --palette p.json -o again.png") == 0
    assert Path("again.png").read_bytes() == Path("out/b.png").read_bytes()


@pytest.mark.parametrize("line", ["a.png b.png -o new/small", "a.png -o new/small/"])
def test_a_new_folder_is_made_once_there_is_a_result(line):
    assert run(f"{line} -k 300") == 2
    assert not Path("new").exists()
    assert run(f"{line} -k 4 --shared --save-palette new/small/p.hex") == 0
    assert len(Image.open("new/small/a.png").getcolors()) == 4
    assert Path("new/small/p.hex").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.png -k 4 -o a.png", "overwrite"),
        ("a.png -k 4 -o out/../a.png", "overwrite"),
        ("a.bmp b.png -k 4 -o .", "overwrite"),
        ("a.png --palette b.png -o b.png", "overwrite"),
        ("a.png a.bmp -k 4 -o out", "both be written"),
        ("a.png b.png -k 4 -o x.png", "not a folder"),
        ("a.png b.png -k 4 --save-palette p.gpl", "--shared"),
        ("a.png -k 4 -o x.jpg", ".png"),
        ("a.png -k 4 --save-palette absent/p.gpl", "no such folder"),
        ("a.png -k 4 -o b.png/", "Cannot make the folder"),
        ("a.png -k 300", "at most 256"),
        ("a.png", "Give -k"),
        ("a.png -k 4 --important 1,2", "not a region"),
        ("a.png --palette absent.gpl", "Cannot open"),
        ("absent.png -k 4", "Cannot open"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(line, cause, capsys):
    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    before = files()
    assert run(line) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert files() == before
