import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kmviz
from kmviz.cli import main
from kmviz.data.images.frames import read_frames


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


def written(k):
    """The PSNR and the size of a.png in k colors."""
    source = kmviz.read_image("a.png").pixels
    result = kmviz.quantize(source, k)
    error = np.square(result.pixels - source.astype(float)).mean()
    return 10 * np.log10(255**2 / error), len(result.encode())


def test_a_goal_finds_its_k():
    assert run("a.png --psnr 22 -o q.png") == run("a.png --max-kb 0.4 -o s.png") == 0
    sharp, small = (len(Image.open(name).getcolors()) for name in ("q.png", "s.png"))
    assert written(sharp - 1)[0] < 22 <= written(sharp)[0]
    assert Path("s.png").stat().st_size == written(small)[1] <= 400 < written(small + 1)[1]


def test_a_larger_result_is_told_or_skipped(capsys):
    assert run("a.png --skip-if-larger") == 0
    assert "skipped" in capsys.readouterr().out
    assert not Path("a-quantized.png").exists()
    assert run("a.png") == 0
    assert "larger" in capsys.readouterr().err
    assert Path("a-quantized.png").stat().st_size > Path("a.png").stat().st_size


def test_a_pipe_carries_the_picture_alone(capsysbinary, monkeypatch):
    source = Path("a.png").read_bytes()
    small = kmviz.quantize(kmviz.read_image(source), 4).encode()
    for line, expected in (("- -k 4", small), ("- --skip-if-larger", source)):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(source)))
        assert run(line) == 0
        assert capsysbinary.readouterr().out == expected


@pytest.mark.parametrize("shared", ["", "--shared"])
def test_a_batch_expands_wildcards_and_goes_on_past_a_bad_file(shared, capsys):
    Path("a2.png").write_text("not an image")
    assert run(f"*.png -k 4 -o out {shared}") == 2
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.png", "b.png"]
    *_, bad, last = capsys.readouterr().err.splitlines()
    assert "a2.png: The file is not an image" in bad
    assert "1 of 3 images failed" in last


def test_a_folder_stands_for_its_images_but_not_for_earlier_results(capsys):
    Path("a.png").rename("out/a.PNG")
    Path("out/notes.txt").touch()
    assert run("out -k 4") == run("out -k 4") == run("out -k 4 -o new") == 0
    assert len(list(Path("out").iterdir())) == 3
    assert Path("new/a.png").read_bytes() == Path("out/a-quantized.png").read_bytes()


def test_the_preset_gives_way_to_an_option():
    assert run("a.png -k 6 --preset web --space lab -o x.png") == 0
    expected = kmviz.quantize(
        kmviz.read_image("a.png"), 6, space="lab", dither="thrifty", strength=0.85
    )
    assert Path("x.png").read_bytes() == expected.encode(smallest=True)


def test_scores_describe_the_gif_that_was_written(capsys):
    Image.fromarray(np.array([[(128, 128, 128, 100), (255, 0, 0, 255)]], np.uint8)).save("c.png")
    assert run("c.png -o c.gif") == 0
    assert "unchanged" not in "".join(capsys.readouterr())


def test_an_animation_stays_one():
    Image.open("a.png").save(
        "m.png", save_all=True, append_images=[Image.open("b.png")], duration=[40, 90]
    )
    assert run("m.png -k 4 -o m.gif") == 0
    frames = read_frames("m.gif")
    assert frames.timing.durations == (40, 90)
    assert len(np.unique(np.reshape(frames.pixels, (-1, 3)), axis=0)) == 4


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
        ("a.png b.png -k 300", "at most 256"),
        ("a.png --psnr 90 -k 8", "No k reaches 90 dB: k = 8 gives"),
        ("a.png --max-kb 0.05", "No k fits in 50 bytes"),
        ("a.png --psnr 30 --max-kb 0.2", "that reach 30 dB"),
        ("a.png --max-kb nan", "above 0"),
        ("a.png --palette red --psnr 30", "applied as it is"),
        ("a.png b.png -o -", "one image"),
        ("out", "holds no image"),
        ("z*.png", "Cannot open"),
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
