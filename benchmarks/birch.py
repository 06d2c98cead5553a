"""`kmviz cluster --algorithm a-lkm` on a CSV file and on one ten times as long, labels written.

The exit status is 1 if the longer file's peak memory is over 1.2 times the shorter one's.
"""

import argparse
import io
import json
import sys
import tempfile
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

from benchmarks.memory import in_new_process
from benchmarks.reading import WARM_UP_ROWS, write_csv
from kmviz import cli

MOST_GROWTH = 1.2


def cluster(path: Path) -> None:
    words = ["cluster", str(path), "-k", "50", "--algorithm", "a-lkm", "-o", f"{path}.labels"]
    with redirect_stdout(io.StringIO()) as output:
        if cli.main([*words, "--json"]):
            raise SystemExit("kmviz cluster failed.")
    path.with_suffix(".json").write_text(output.getvalue())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000_000)
    rows = parser.parse_args().rows
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.csv"), Path(folder, "table.csv")
        write_csv(small, WARM_UP_ROWS)
        # Compiling takes memory too, so it is done beforehand.
        cluster(small)
        for count in (rows // 10, rows):
            write_csv(path, count)
            usage = in_new_process(partial(cluster, path), partial(cluster, small))
            found = json.loads(path.with_suffix(".json").read_text())
            peaks.append(usage.peak_mb)
            print(
                f"{found['rows']:>11,} rows, {path.stat().st_size / 1e6:4.0f} MB: "
                f"{usage.seconds:5.1f} s, peak {usage.peak_mb:.0f} MB "
                f"({usage.added_mb:.0f} MB over a tiny file's), "
                f"cost a row {found['cost'] / found['rows']:.5f}"
            )
    print(f"Ten times the rows: {peaks[1] / peaks[0]:.2f}× the peak memory")
    return int(peaks[1] > MOST_GROWTH * peaks[0])


if __name__ == "__main__":
    sys.exit(main())
