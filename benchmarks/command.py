"""The whole of `kmviz cluster` on iris, beside the time that importing Numba alone takes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial

import psutil

from benchmarks.timing import medians_in_turns, seconds
from kmviz.paths import PACKAGE

CLUSTER = ["-m", "kmviz", "cluster", str(PACKAGE / "data/sample_tables/iris.csv"), "-k", "3"]


def python(words: list[str], cache: str) -> None:
    variables = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *words], env=variables, check=True, capture_output=True)


def wait_for_the_compiler(cache: str) -> None:
    """A first command leaves a process behind, which compiles into its cache."""
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            while process.environ().get("NUMBA_CACHE_DIR") == cache:
                time.sleep(0.2)


def main() -> None:
    cold = []
    with tempfile.TemporaryDirectory() as folder:
        for cache in (f"{folder}/{attempt}" for attempt in range(3)):
            cold.append(seconds(partial(python, CLUSTER, cache)))
            wait_for_the_compiler(cache)
        calls = {"warm": CLUSTER, "numba": ["-c", "import numba"]}
        times = medians_in_turns({name: partial(python, calls[name], cache) for name in calls}, 7)
    first, warm = statistics.median(cold), times["warm"]
    print(f"warm: {warm:.2f} s, {warm / times['numba']:.2f}× importing Numba")
    print(f"nothing compiled: {first:.2f} s, {first / warm:.2f}× the warm command")


if __name__ == "__main__":
    main()
