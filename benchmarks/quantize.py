"""Color quantization beside libimagequant and Pillow, undithered, from pixels to indices.

    python -m benchmarks.quantize [PHOTO_OR_FOLDER ...]            quality and time
    python -m benchmarks.quantize [PHOTO_OR_FOLDER ...] --large    24 megapixels: time and memory

With no photos it uses the color samples that come with kmviz.
"""

import argparse
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import imagequant
import numpy as np
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab
from skimage.metrics import peak_signal_noise_ratio

import kmviz
from benchmarks.memory import peak_megabytes
from benchmarks.timing import seconds
from kmviz.data.images import IMAGE_SUFFIXES, SAMPLE_IMAGES
from kmviz.data.images.picture import Pixels

PEER = "libimagequant"
LARGE = (4000, 6000)

#: Each method takes pixels and k, converts the pixels to its own input untimed, and returns the
#: call to time. That call gives a palette and indices.
Job = Callable[[], tuple[Pixels, Pixels]]


def ours(pixels: Pixels, k: int, space: str) -> Job:
    def job() -> tuple[Pixels, Pixels]:
        result = kmviz.quantize(pixels, k, space=space)
        return result.palette, result.indices

    return job


def libimagequant(pixels: Pixels, k: int) -> Job:
    height, width, _ = pixels.shape
    rgba = Image.fromarray(pixels).convert("RGBA").tobytes()

    def job() -> tuple[Pixels, Pixels]:
        indices, palette = imagequant.quantize_raw_rgba_bytes(rgba, width, height, 0.0, k)
        colors = np.array(palette, np.uint8).reshape(-1, 4)[:, :3]
        return colors, np.frombuffer(indices, np.uint8).reshape(height, width)

    return job


def pillow(pixels: Pixels, k: int, method: Image.Quantize) -> Job:
    image = Image.fromarray(pixels)

    def job() -> tuple[Pixels, Pixels]:
        reduced = image.quantize(k, method, dither=Image.Dither.NONE)
        return np.array(reduced.getpalette(), np.uint8).reshape(-1, 3), np.asarray(reduced)

    return job


METHODS: dict[str, Callable[[Pixels, int], Job]] = {
    PEER: libimagequant,
    **{f"kmviz {space}": partial(ours, space=space) for space in ("srgb", "lab", "oklab")},
    "Pillow median cut": partial(pillow, method=Image.Quantize.MEDIANCUT),
    "Pillow octree": partial(pillow, method=Image.Quantize.FASTOCTREE),
}


def compare(photos: list[Pixels], k: int, repeats: int) -> None:
    """Print means over the photos. Scores come from scikit-image, and times are medians."""
    rows: dict[str, list[tuple[float, float, float]]] = {name: [] for name in METHODS}
    for pixels in photos:
        lab = rgb2lab(pixels)
        for name, method in METHODS.items():
            job = method(pixels, k)
            palette, indices = job()
            reduced = palette[indices]
            psnr = peak_signal_noise_ratio(pixels, reduced)
            delta_e = deltaE_ciede2000(lab, rgb2lab(reduced)).mean()
            rows[name].append(
                (psnr, delta_e, statistics.median(seconds(job) for _ in range(repeats)))
            )
    peer_psnr, _, peer_seconds = np.mean(rows[PEER], axis=0)
    print(f"\nk = {k:<14} {'PSNR':>6} {'gain':>6} {'ΔE2000':>7} {'ms':>6} {'time ratio':>11}")
    for name, scores in rows.items():
        psnr, delta_e, taken = np.mean(scores, axis=0)
        print(
            f"{name:<18} {psnr:6.2f} {psnr - peer_psnr:+6.2f} {delta_e:7.3f} "
            f"{1000 * taken:6.0f} {taken / peer_seconds:11.2f}"
        )


def large_photo(photos: list[Pixels]) -> Pixels:
    """The largest photo if it has 20 megapixels, else a mosaic of enlargements with grain."""
    largest = max(photos, key=np.size)
    if largest[..., 0].size >= 20e6:
        return largest
    noise = np.random.default_rng(0)
    tiles = []
    for place in range(6):
        tile = Image.fromarray(photos[place % len(photos)]).resize((LARGE[1] // 3, LARGE[0] // 2))
        grain = 3 * noise.standard_normal((tile.height, tile.width, 3), np.float32)
        tiles.append(np.rint(np.asarray(tile) + grain).clip(0, 255).astype(np.uint8))
    return np.vstack([np.hstack(tiles[:3]), np.hstack(tiles[3:])])


def measure_alone(name: str, path: Path) -> tuple[float, float, float]:
    """Seconds, the process's peak megabytes (on Linux), and PSNR. Run it in a new process."""
    pixels = np.load(path)
    METHODS[name](pixels[::8, ::8].copy(), 256)()
    job = METHODS[name](pixels, 256)
    began = time.perf_counter()
    palette, indices = job()
    taken = time.perf_counter() - began
    return taken, peak_megabytes(), peak_signal_noise_ratio(pixels, palette[indices])


def compare_large(photos: list[Pixels]) -> None:
    pixels = large_photo(photos)
    colors = len(Image.fromarray(pixels).getcolors(2**24) or ())
    print(f"{pixels.shape[1]} × {pixels.shape[0]} pixels, {colors:,} colors, k = 256")
    print(f"{'':<18} {'PSNR':>6} {'s':>6} {'time ratio':>11} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "photo.npy")
        np.save(path, pixels)
        peer_seconds = 0.0
        for name in (PEER, "kmviz srgb"):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                taken, peak, psnr = pool.submit(measure_alone, name, path).result()
            peer_seconds = peer_seconds or taken
            print(f"{name:<18} {psnr:6.2f} {taken:6.2f} {taken / peer_seconds:11.2f} {peak:8.0f}")


def read_photos(places: list[Path]) -> list[Pixels]:
    files = [sample.path for name, sample in SAMPLE_IMAGES.items() if name != "camera"]
    if places:
        files = [file for at in places for file in (sorted(at.iterdir()) if at.is_dir() else [at])]
    images = [file for file in files if file.suffix[1:].lower() in IMAGE_SUFFIXES]
    return [kmviz.read_image(file).colors()[..., :3].copy() for file in images]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("photos", nargs="*", type=Path)
    parser.add_argument("-k", type=int, nargs="+", default=[16, 64, 256])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--large", action="store_true")
    arguments = parser.parse_args()
    photos = read_photos(arguments.photos)
    if not photos:
        parser.error("there is no image among those files")
    if arguments.large:
        compare_large(photos)
        return
    print(f"Means over {len(photos)} photos; gain and time ratio are against {PEER}.")
    for k in arguments.k:
        compare(photos, k, arguments.repeats)


if __name__ == "__main__":
    main()
