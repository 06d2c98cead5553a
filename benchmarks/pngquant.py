"""Whole commands beside pngquant: the files that they write, and the wait.

    python -m benchmarks.pngquant photos=FOLDER icons=FOLDER charts=FILE,FILE ...
    python -m benchmarks.pngquant photos=FOLDER --time

Each argument names a kind of image and its PNG files. pngquant runs with its defaults: 256 colors,
dithered. Scores are of the written files over mid-gray.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio
from ssimulacra2 import compute_ssimulacra2

from benchmarks.timing import medians_in_turns

KMVIZ = (sys.executable, "-m", "kmviz", "quantize")
#: The preset runs at these k until it scores less than pngquant.
KS = (256, 180, 128, 90, 64, 45, 32, 16)
FOLDER_SIZE = 24


class File(NamedTuple):
    size: int
    psnr: float
    ssimulacra: float


def run(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True, capture_output=True)


def over_gray(path: Path, copy: Path) -> np.ndarray:
    """The `ssimulacra2` package drops alpha, so it is given an opaque copy."""
    image = Image.open(path).convert("RGBA")
    shown = Image.alpha_composite(Image.new("RGBA", image.size, "gray"), image).convert("RGB")
    shown.save(copy)
    return np.asarray(shown)


def compare(source: Path, folder: Path) -> tuple[float, ...]:
    """Sizes and score gains: pngquant's size, then with Floyd–Steinberg, then with the preset."""
    output, before, after = folder / "out.png", folder / "before.bmp", folder / "after.bmp"
    pixels = over_gray(source, before)

    def written(*command: object) -> File:
        run(*command, "-o", output, source)
        psnr = peak_signal_noise_ratio(pixels, over_gray(output, after))
        return File(output.stat().st_size, psnr, compute_ssimulacra2(before, after))

    peer = written("pngquant", "--force")
    dithered = written(*KMVIZ, "--dither", "floyd-steinberg")
    curve: list[File] = []
    for k in KS:
        curve.insert(0, written(*KMVIZ, "--preset", "web", "-k", k))
        if curve[0].ssimulacra < peer.ssimulacra:
            break
    sizes, _, scores = np.transpose(curve[:2])
    equal = np.exp(np.interp(peer.ssimulacra, scores, np.log(sizes), right=np.nan))
    gains = dithered.psnr - peer.psnr, curve[-1].ssimulacra - peer.ssimulacra
    return peer.size, dithered.size, gains[0], curve[-1].size, gains[1], equal


def compare_files(kinds: dict[str, list[Path]], folder: Path) -> None:
    print("Sizes are shares of pngquant's. nan: the preset never reaches pngquant's score.")
    print(f"{'':<26}{'pngquant':>9}{'Floyd–Steinberg':>18}{'preset':>17}{'preset at equal':>22}")
    print(f"{'':<26}{'kB':>9}{'size':>9}{'PSNR':>9}{'size':>9}{'SSIMULACRA2':>13}{'score':>12}")
    for kind, files in kinds.items():
        rows = []
        for file in files:
            rows.append(compare(file, folder))
            show(f"  {file.stem[:24]}", *rows[-1])
        show(f"{kind}, mean of {len(files)}", *np.mean(rows, axis=0))


def show(name: str, *row: float) -> None:
    peer, dithered, psnr, preset, score, equal = row
    print(
        f"{name:<26}{peer / 1000:9.1f}{dithered / peer:9.3f}{psnr:+9.2f}{preset / peer:9.3f}"
        f"{score:+13.1f}{equal / peer:12.3f}",
        flush=True,
    )


def compare_times(photos: list[Path], folder: Path, rounds: int) -> None:
    copies = [
        shutil.copy(photo, folder / f"{number}.png")
        for number, photo in enumerate(islice(cycle(photos), FOLDER_SIZE))
    ]
    for title, files in (("One photo", copies[:1]), (f"{FOLDER_SIZE} photos", copies)):
        calls = {
            "import numba": partial(run, sys.executable, "-c", "import numba"),
            "pngquant": partial(run, "pngquant", "--force", *files),
            "kmviz": partial(run, *KMVIZ, *files),
            "kmviz, Floyd–Steinberg": partial(run, *KMVIZ, "--dither", "floyd-steinberg", *files),
            "kmviz, preset": partial(run, *KMVIZ, "--preset", "web", *files),
        }
        times = medians_in_turns(dict(calls), rounds)
        print(f"\n{title:<24}{'s':>6}{'÷ pngquant':>12}{'÷ import':>10}")
        for name, taken in times.items():
            ratios = taken / times["pngquant"], taken / times["import numba"]
            print(f"{name:<24}{taken:6.2f}{ratios[0]:12.2f}{ratios[1]:10.2f}", flush=True)


def files_of(places: str) -> list[Path]:
    paths = map(Path, places.split(","))
    return [file for at in paths for file in (sorted(at.glob("*.png")) if at.is_dir() else [at])]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kinds", nargs="+", metavar="KIND=PLACES")
    parser.add_argument("--time", action="store_true", help="time the first kind")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    kinds = {word.split("=")[0]: files_of(word.split("=")[-1]) for word in arguments.kinds}
    if not shutil.which("pngquant") or not all(kinds.values()):
        parser.error("this needs the pngquant command, and a PNG file of each kind")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.time:
            compare_times(next(iter(kinds.values())), Path(folder), arguments.rounds)
        else:
            compare_files(kinds, Path(folder))


if __name__ == "__main__":
    main()
