"""`kmviz.read_points` at ten times the rows, beside pandas, and how fast it refuses a file.

pandas is told the dialect, and kmviz detects it. The exit status is 1 if ten times the rows take
more than twelve times the time or memory.
"""

import argparse
import gzip
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

import kmviz
from benchmarks.memory import Usage, in_new_process
from kmviz.data.generators import gaussian_clusters
from kmviz.data.reading import limits

MOST_GROWTH = 12
WARM_UP_ROWS = 1000


def write_csv(path: Path, rows: int, *, european: bool = False) -> None:
    """Fifty blobs in two columns. The European form has decimal commas, names and empty cells."""
    points = gaussian_clusters(rows).round(6)
    table = pa.table({"x": points[:, 0], "y": points[:, 1]})
    if not european:
        csv.write_csv(table, path)
        return
    table = table.set_column(1, "y", pa.array(points[:, 1], mask=np.arange(rows) % 1000 == 7))
    table = table.append_column("kind", pa.array(["north", "süd"]).take(np.arange(rows) % 2))
    csv.write_csv(table, path, csv.WriteOptions(delimiter=";"))
    path.write_bytes(path.read_bytes().replace(b".", b","))


def write_parquet(path: Path, rows: int) -> None:
    parquet.write_table(pa.table(list(gaussian_clusters(rows).T), names=["x", "y"]), path)


def points_by_pandas(read: Callable[[Path], pd.DataFrame], path: Path) -> None:
    read(path)[["x", "y"]].dropna().to_numpy()


CASES: dict[str, tuple[Callable[[Path, int], None], Callable[[Path], pd.DataFrame]]] = {
    "csv": (write_csv, pd.read_csv),
    "european": (partial(write_csv, european=True), partial(pd.read_csv, sep=";", decimal=",")),
    "parquet": (write_parquet, pd.read_parquet),
}


def compare(name: str, rows: int, folder: Path) -> bool:
    write, read = CASES[name]
    small, path = folder / "small", folder / "table"
    write(small, WARM_UP_ROWS)
    ours: list[Usage] = []
    for count in (rows // 10, rows):
        write(path, count)
        mine, theirs = (
            min(in_new_process(partial(reader, path), partial(reader, small)) for _ in range(3))
            for reader in (kmviz.read_points, partial(points_by_pandas, read))
        )
        ours.append(mine)
        print(
            f"{name:<9} {count:>11,} rows {path.stat().st_size / 1e6:>5.0f} MB: "
            f"{mine.seconds:5.2f} s, {mine.added_mb:4.0f} MB; against pandas "
            f"{mine.seconds / theirs.seconds:.1f}× the time, "
            f"{mine.added_mb / theirs.added_mb:.1f}× the memory"
        )
    time, memory = ours[1].seconds / ours[0].seconds, ours[1].added_mb / ours[0].added_mb
    print(f"{name:<9} ten times the rows: {time:.1f}× the time, {memory:.1f}× the memory")
    return max(time, memory) <= MOST_GROWTH


def refused(path: Path) -> None:
    try:
        kmviz.read_points(path)
    except kmviz.InputError:
        return
    raise AssertionError(f"{path} was read.")


def time_refusals(folder: Path) -> None:
    row = b"0.123456,-0.654321\n"
    files = {
        "too many rows": lambda: row * (limits.MAX_ROWS * 11 // 10),
        "too many columns": lambda: (b"1," * limits.MAX_COLUMNS + b"1\n") * 1000,
        "19 GB in gzip": lambda: gzip.compress(row * 100_000) * 10_000,
    }
    path = folder / "table"
    for name, make in files.items():
        path.write_bytes(make())
        usage = in_new_process(partial(refused, path), partial(kmviz.read_points, row))
        print(f"{name}: refused in {usage.seconds:.2f} s and {usage.added_mb:.0f} MB")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*CASES, "refusals"])
    parser.add_argument("--rows", type=int, default=10_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        names = [name for name in CASES if arguments.only in (None, name)]
        linear = [compare(name, arguments.rows, Path(folder)) for name in names]
        if arguments.only in (None, "refusals"):
            time_refusals(Path(folder))
    return 0 if all(linear) else 1


if __name__ == "__main__":
    sys.exit(main())
