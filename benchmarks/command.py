"""The whole of `kmviz cluster` on iris, beside the time that importing Numba alone takes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import count

import psutil

from benchmarks.timing import medians_in_turns
from kmviz.paths import PACKAGE

CLUSTER = ["-m", "kmviz", "cluster", str(PACKAGE / "data/sample_tables/iris.csv"), "-k", "3"]


def python(words: list[str], cache: str) -> None:
    variables = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *words], env=variables, check=True, capture_output=True)


def compilers(cache: str) -> list[psutil.Process]:
    """A first command leaves a process behind, which compiles into its own cache."""
    found = psutil.process_iter(["environ"])
    return [one for one in found if (one.info["environ"] or {}).get("NUMBA_CACHE_DIR") == cache]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        python(CLUSTER, folder)
        while compilers(folder):
            time.sleep(0.5)
        caches = (f"{folder}/{attempt}" for attempt in count())

        def first_time() -> None:
            python(CLUSTER, cache := next(caches))
            for process in compilers(cache):
                process.kill()

        calls: dict[str, Callable[[], object]] = {
            "first": first_time,
            "warm": partial(python, CLUSTER, folder),
            "numba": partial(python, ["-c", "import numba"], folder),
        }
        times = medians_in_turns(calls, 7)
    first, warm = times["first"], times["warm"]
    print(f"warm: {warm:.2f} s, {warm / times['numba']:.2f}× importing Numba")
    print(f"nothing compiled: {first:.2f} s, {first / warm:.2f}× the warm command")


if __name__ == "__main__":
    main()
