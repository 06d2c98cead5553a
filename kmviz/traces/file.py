"""The saved form of a trace: a zip of `trace.json` and .npy arrays, never a pickle.

docs/api.md describes the format. Every release reads every earlier version, so a change to what is
written needs a new `VERSION`, a migration here, and a sample file among the tests.
"""

import json
import math
import os
import zipfile
import zlib
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from kmviz.engine.birch import default_budget
from kmviz.engine.dataset import Dataset, fast_leaf_size
from kmviz.engine.errors import InputError
from kmviz.engine.methods import LOCAL_SEARCHES, METHODS
from kmviz.engine.options import Options
from kmviz.engine.replay import Recording
from kmviz.engine.results import Iteration, Relocation, Restart, Result, Work
from kmviz.engine.solve import checked

FORMAT, VERSION = "kmviz-trace", 1

#: The most that a file may unpack to, in all and in its JSON part.
MOST_BYTES, MOST_HEADER_BYTES = 2**32, 2**27

Contents = tuple[Dataset, Options, tuple[Iteration, ...], Result, list[str]]


def write_trace(file: BinaryIO, trace: Recording) -> None:
    result, options = trace.result, dict(vars(trace.options))
    # The events are replayed, so they must not depend on a later release's defaults.
    options["leaf_size"] = options["leaf_size"] or fast_leaf_size(len(trace.data.points))
    if trace.subclusters and not options["subclusters"]:
        options["subclusters"] = default_budget(len(trace.data.points), trace.k)
    shape = (len(result.restarts), *result.centers.shape)
    arrays: dict[str, Any] = {
        "points": trace.points,
        "before": np.stack([one.before for one in trace.iterations]),
        "after": np.stack([one.centers for one in trace.iterations]),
        "sizes": np.stack([one.sizes for one in trace.iterations]),
        "centers": result.centers,
        "labels": result.labels,
        "restart_starts": np.reshape([one.start for one in result.restarts], shape),
        "restart_centers": np.reshape([one.centers for one in result.restarts], shape),
    }
    if trace.weights is not None:
        arrays["weights"] = trace.weights
    if not isinstance(options["init"], str):
        arrays["init"], options["init"] = options["init"], None
    header = {
        "format": FORMAT,
        "version": VERSION,
        "columns": trace.columns,
        "options": options,
        "iterations": [_plain(one) for one in trace.iterations],
        "restarts": [_plain(one) for one in result.restarts],
        "result": _plain(replace(result, restarts=())),
    }
    if sum(array.nbytes for array in arrays.values()) > MOST_BYTES - MOST_HEADER_BYTES:
        raise InputError("This trace is too large to save: a file holds 4 GB. Use fewer rows.")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("trace.json", json.dumps(header, allow_nan=False))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def _plain(record: Any) -> dict[str, Any]:
    """A record's fields for JSON, without its arrays. Infinity becomes null."""
    fields = {name: getattr(record, name) for name in record.__slots__}
    return {
        name: _plain(value) if isinstance(value, Work) else None if value == math.inf else value
        for name, value in fields.items()
        if not isinstance(value, np.ndarray)
    }


def read_trace(source: str | os.PathLike[str] | BinaryIO) -> Contents:
    try:
        archive = zipfile.ZipFile(source)
    except OSError as error:
        raise InputError(f"Cannot open the trace: {error.strerror or error}.") from error
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(
            "This is not a kmviz trace, or it is damaged or cut short. Save or download it again."
        ) from error
    with archive:
        try:
            return _contents(archive, _header(archive))
        except _Refused as error:
            raise InputError(str(error)) from None
        except (
            ArithmeticError,
            AttributeError,
            EOFError,
            LookupError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(
                f"The trace is damaged ({cause[:200]}). Save or download it again."
            ) from error


class _Refused(Exception):
    """The file is not damaged, but it is not one that this release opens."""


def _header(archive: zipfile.ZipFile) -> dict[str, Any]:
    sizes = {member.filename: member.file_size for member in archive.infolist()}
    if sum(sizes.values()) > MOST_BYTES or sizes.get("trace.json", 0) > MOST_HEADER_BYTES:
        raise _Refused(f"The trace unpacks to {sum(sizes.values()):,} bytes, past the limit.")
    header = json.loads(archive.read("trace.json")) if "trace.json" in sizes else {}
    if header.get("format") != FORMAT:
        raise _Refused("This is not a kmviz trace. Choose a file that kmviz saved.")
    if header["version"] > VERSION:
        raise _Refused(
            f"This trace has format version {header['version']}, and this kmviz reads up to "
            f"version {VERSION}. It was saved by a newer kmviz: upgrade to open it."
        )
    return header


def _array(archive: zipfile.ZipFile, name: str, *shape: int, dtype: type = np.float64) -> Any:
    """A member's finite values. A length of -1 in `shape` is whatever the member holds."""
    with archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        found, by_column, kind = np.lib.format.read_array_header_1_0(member)
        fits = len(found) == len(shape) and all(
            wanted in (-1, length) for wanted, length in zip(shape, found, strict=True)
        )
        if not fits or by_column or kind.newbyteorder("=") != dtype:
            raise ValueError(f"{name} has the wrong shape or type")
        # Reading to the end checks the CRC, and trusts no size that the header declares.
        values: Any = np.frombuffer(member.read(), kind).reshape(found).astype(dtype)
    if not np.isfinite(values).all():
        raise ValueError(f"{name} is not finite")
    return values


def _contents(archive: zipfile.ZipFile, header: dict[str, Any]) -> Contents:
    points = _array(archive, "points", -1, len(header["columns"]))
    n, d = points.shape
    weighted = "weights.npy" in archive.namelist()
    data = Dataset.of(points, _array(archive, "weights", n) if weighted else None)
    options = Options(**header["options"])
    if options.init is None:
        options = replace(options, init=_array(archive, "init", options.k, d))
    options = checked(data, options)
    k = options.k
    labels = _array(archive, "labels", n, dtype=np.int32)
    if not 0 <= labels.min() <= labels.max() < k:
        raise ValueError("a label names no center")
    iterations = _iterations(archive, header["iterations"], k, d)
    saved = header["result"]
    result = Result(
        centers=_array(archive, "centers", k, d),
        labels=labels,
        cost=float(saved["cost"]),
        iterations=len(iterations),
        stop_reason=_known(saved["stop_reason"], ("converged", "tol", "max_iter")),
        work=_work(saved["work"]),
        algorithm=str(saved["algorithm"]),
        empty_clusters=tuple(_known(center, range(k)) for center in saved["empty_clusters"]),
        outliers=tuple(_known(row, range(n)) for row in saved["outliers"]),
        restarts=_restarts(archive, header["restarts"], k, d),
    )
    return data, options, iterations, result, [str(name) for name in header["columns"]]


def _iterations(
    archive: zipfile.ZipFile, saved: list[dict[str, Any]], k: int, d: int
) -> tuple[Iteration, ...]:
    before, after = (_array(archive, name, len(saved), k, d) for name in ("before", "after"))
    sizes = _array(archive, "sizes", len(saved), k)
    # A "fresh" iteration needs no earlier labels. The first must be one, and a local search is not.
    has_start = saved and saved[0]["fresh"]
    if not has_start or any(one["fresh"] and one["method"] in LOCAL_SEARCHES for one in saved):
        raise ValueError("the run has no start")

    def relocation(center: int, reason: str, *places: list[float]) -> Relocation:
        source, target = np.array(places, float).reshape(2, d).tolist()
        _known(reason, ("farthest", "split", "outlier", "swap", "placed"))
        return Relocation(_known(center, range(k)), reason, tuple(source), tuple(target))

    return tuple(
        Iteration(
            number=i + 1,
            method=_known(one["method"], METHODS),
            before=before[i],
            centers=after[i],
            assigned_cost=float(one["assigned_cost"]),
            cost=float(one["cost"]),
            moved=int(one["moved"]),
            sizes=sizes[i],
            work=_work(one["work"]),
            relocations=tuple(relocation(*jump) for jump in one["relocations"]),
            fresh=bool(one["fresh"]),
        )
        for i, one in enumerate(saved)
    )


def _restarts(
    archive: zipfile.ZipFile, saved: list[dict[str, Any]], k: int, d: int
) -> tuple[Restart, ...]:
    starts = _array(archive, "restart_starts", len(saved), k, d)
    centers = _array(archive, "restart_centers", len(saved), k, d)
    return tuple(
        Restart(
            start=starts[i],
            centers=centers[i],
            costs=tuple(map(float, one["costs"])),
            bounds=tuple(map(float, one["bounds"])),
            best_before=math.inf if one["best_before"] is None else float(one["best_before"]),
            cost=float(one["cost"]),
            abandoned=bool(one["abandoned"]),
            bound_passes=int(one["bound_passes"]),
        )
        for i, one in enumerate(saved)
    )


def _work(saved: dict[str, int]) -> Work:
    return Work(int(saved["pairs"]), int(saved["nodes"]))


def _known(value: Any, choices: Any) -> Any:
    if not isinstance(value, int | str) or value not in choices:
        raise ValueError(f"{value!r} is not a value that kmviz writes")
    return value
