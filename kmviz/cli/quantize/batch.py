"""Run `kmviz quantize` on several images at once, report in order, and survive a bad one."""

import argparse
import math
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from kmviz.atomic import atomic_write
from kmviz.cli.quantize.arguments import Request, read_request
from kmviz.cli.quantize.paths import STREAM, Paths, find_paths, make_folder
from kmviz.cli.terminal import note, printable, progress_bar
from kmviz.data.images.frames import Frames, read_frames
from kmviz.data.images.reading import read_bytes
from kmviz.engine.errors import InputError
from kmviz.engine.machine.parallel import THREADS
from kmviz.imaging.formats.gif import GIF_NOTE
from kmviz.imaging.pixels import has_clear, visible_pixels
from kmviz.imaging.quantized import IMAGE_FORMATS, Quantized
from kmviz.imaging.recipe import share_done
from kmviz.imaging.reducing import Reduced, reduce_files
from kmviz.wording import counted, decibels

_MOST_AT_ONCE = 8
#: An image with more pixels than this keeps every core busy, and is given the memory alone.
_LARGE = 2**23
_large_image_lock = threading.Lock()


@dataclass(frozen=True, slots=True)
class _Image:
    source: Path
    output: Path
    data: bytes
    frames: Frames


@dataclass(slots=True)
class _Outcome:
    """Of the images that share a palette."""

    done: list[tuple[_Image, Reduced]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def run(arguments: argparse.Namespace) -> int:
    request, paths = read_request(arguments), find_paths(arguments)
    groups = [paths.pairs] if arguments.shared else [[pair] for pair in paths.pairs]
    failures: list[str] = []
    palette = None
    jobs = [partial(_work, group, request, paths.format, len(groups) == 1) for group in groups]
    with closing(_in_order(jobs)) as outcomes:
        for outcome in outcomes:
            failures += outcome.failures
            failures += _deliver(outcome.done, paths, arguments)
            if outcome.done and arguments.save_palette:
                palette = _whole_palette([result for _, result in outcome.done])
    if palette:
        palette.save(arguments.save_palette)
    if len(paths.pairs) > 1 and failures:
        for failure in failures:
            print(f"kmviz: {printable(failure)}", file=sys.stderr)
        raise InputError(f"{len(failures)} of {len(paths.pairs)} images failed, as listed above.")
    if failures:
        raise InputError(printable(failures[0]))
    return 0


def _in_order(jobs: Sequence[Callable[[], _Outcome]]) -> Generator[_Outcome, None, None]:
    """Each job's outcome. Only a few are worked on ahead, since each holds its pixels."""
    workers = min(THREADS, len(jobs), _MOST_AT_ONCE)
    if workers == 1:
        yield from (job() for job in jobs)
        return
    pool = ThreadPoolExecutor(workers, "kmviz-image")
    ahead: deque[Future[_Outcome]] = deque()
    try:
        for job in jobs:
            ahead.append(pool.submit(job))
            if len(ahead) > workers + 1:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _work(pairs: list[tuple[Path, Path]], request: Request, kind: str, alone: bool) -> _Outcome:
    outcome, images = _Outcome(), []
    for source, output in pairs:
        try:
            data = sys.stdin.buffer.read() if source == STREAM else read_bytes(source)
            images.append(_Image(source, output, data, read_frames(data)))
        except InputError as error:
            outcome.failures.append(f"{_name(source)}: {error}")
    if not images:
        return outcome
    sources = [image.frames for image in images]
    large = sum(pixels[..., 0].size for source in sources for pixels in source.pixels) > _LARGE
    title = f"Quantizing {_name(Path(images[0].source.name))}"
    try:
        with (
            _large_image_lock if large else nullcontext(),
            progress_bar(title) if alone or large else nullcontext() as advance,
        ):
            results = _reduce(sources, request, kind, advance)
    except InputError as error:
        outcome.failures += [f"{_name(image.source)}: {error}" for image in images]
    else:
        outcome.done += zip(images, results, strict=True)
    return outcome


def _reduce(
    sources: list[Frames], request: Request, kind: str, advance: Callable[[float], None] | None
) -> list[Reduced]:
    def attempt(k: int | None) -> list[Reduced]:
        progress = (lambda iteration: advance(share_done(iteration))) if advance else None
        return reduce_files(sources, kind, k=k, progress=progress, **request.options)

    if request.goal and request.k:
        clear = any(has_clear(pixels) for source in sources for pixels in source.pixels)
        least = min(max(1, request.given) + clear, request.k)
        results = request.goal.meet(attempt, least, request.k)
    else:
        results = attempt(request.k)
    # Encode and score here, where the work is shared among the cores.
    for result in results:
        _ = result.data, result.psnr
    return results


def _deliver(
    done: list[tuple[_Image, Reduced]], paths: Paths, arguments: argparse.Namespace
) -> list[str]:
    """Write and report the results that share a palette, and return the error messages."""
    failures = []
    for number, (image, result) in enumerate(done):
        for text in image.frames.notes:
            note(f"{_name(image.source)}: {text}")
        for text in () if number else result.frames[0].notes:
            # Such a note may call the picture unchanged, which a GIF then changes.
            if "unchanged" not in text or math.isinf(result.psnr):
                note(text if arguments.shared else f"{_name(image.source)}: {text}")
        growth = f"{len(result.data):,} bytes, and the source has {len(image.data):,}"
        larger = paths.format in IMAGE_FORMATS and len(result.data) > len(image.data)
        if larger and arguments.skip_if_larger:
            _skip(image, growth)
            continue
        if paths.folder:
            make_folder(paths.folder)
        try:
            _write(image.output, result)
        except InputError as error:
            failures.append(str(error))
            continue
        if larger:
            harder = "" if result.smallest or result.format == "gif" else "--smallest, "
            advice = f"{harder}a lower -k or --skip-if-larger"
            note(f"{_name(image.source)}: The result is larger: {growth}. Try {advice}.")
    return failures


def _skip(image: _Image, growth: str) -> None:
    if image.output != STREAM:
        print(f"{printable(_name(image.source))}: skipped. It would take {growth}", flush=True)
        return
    sys.stdout.buffer.write(image.data)
    note(f"The source was passed on as it is. The result would take {growth}.")


def _write(output: Path, result: Reduced) -> None:
    if result.format == "gif" and result.frames[0].translucent:
        note(f"{output}: {GIF_NOTE}")
    with nullcontext(sys.stdout.buffer) if output == STREAM else atomic_write(output) as file:
        file.write(result.data)
    facts = [
        *([counted(len(result.frames), "frame")] if result.source.timing else []),
        counted(result.colors, "color"),
        "unchanged" if math.isinf(result.psnr) else f"PSNR {decibels(result.psnr)}",
        f"{len(result.data):,} bytes",
    ]
    name, stream = ("stdout", sys.stderr) if output == STREAM else (str(output), sys.stdout)
    print(f"{printable(name)}: {', '.join(facts)}", file=stream, flush=True)


def _name(source: Path) -> str:
    return "stdin" if source == STREAM else str(source)


def _whole_palette(results: Sequence[Reduced]) -> Quantized:
    """The palette, with its shares taken over all the images."""
    frames = [frame for result in results for frame in result.frames]
    sizes = [visible_pixels(pixels) for result in results for pixels in result.source.pixels]
    uses = np.dot(sizes, [frame.shares for frame in frames])
    return replace(frames[0], shares=uses / max(sum(sizes), 1))
