"""The kernels give the same bits when Python runs them, as on a first start or in a debugger."""

import json
import os
import subprocess
import sys

import pytest
from numba.core.extending import _Intrinsic

from kmviz.engine.machine import lanes, plain_lanes, polling
from kmviz.paths import SITE
from tests.release.test_promises import RELEASES, read

RUNS = """
import hashlib, numpy as np, kmviz
from kmviz.engine.methods import METHODS
points = np.random.default_rng(0).normal(size=(50, 9)).round(2) + 100
weights = np.arange(50) % 4 / 3
for number, method in enumerate(METHODS):
    d, split = [2, 3, 9][number % 3], ["bbd", "median", "sliding-midpoint", "median"][number % 4]
    given = weights if number % 2 else None
    trace = kmviz.trace(points[:, :d], 4, method, weights=given, split=split, max_iter=3)
    told = [repr(e) for one in trace.iterations for e in trace.events(one.number)]
    told += [(one.cost, one.centers.tolist(), one.work) for one in trace.iterations]
    print(method, trace.result.cost, hashlib.sha256(repr(told).encode()).hexdigest())
for d in (2, 3):
    trace = kmviz.trace(points[:24, :d] + 9 * (np.arange(24) % 2)[:, None], 2)
    print(trace.bound(1).value, trace.bound(1, "ball").value)
"""


def test_every_intrinsic_has_a_namesake():
    declared = vars(lanes) | vars(polling)
    names = [name.lstrip("_") for name, value in declared.items() if isinstance(value, _Intrinsic)]
    assert len(names) > 20
    assert [name for name in names if not hasattr(plain_lanes, name)] == []


def test_every_method_and_bound_runs_alike_with_the_compiler_off(capsys):
    exec(RUNS, {})
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.check_output([sys.executable, "-c", RUNS], cwd=SITE, env=environment)
    assert plain.decode().splitlines() == capsys.readouterr().out.splitlines()


FIRST_START = """
import json, sys, numpy as np, kmviz
from kmviz.engine.distances import nearest
from kmviz.engine.machine import compiler_process, disk_cache, first_start
from tests.release import observe
files = lambda: len(list(disk_cache.folder().iterdir()))
first_start.allow(60)
print(json.dumps(observe.fitted(**json.loads(sys.argv[1]))))
print(files())
orders = [order for order in first_start.ran_uncompiled() if order[1] == "_transpose"]
compiler_process.compile_alone(orders).wait()
print(files())
nearest.as_columns(np.eye(3))
with first_start.always_compiling(), first_start.compiling_elsewhere():
    print(nearest.cost_of(np.eye(3), np.ones(3), np.zeros((1, 3)), np.zeros(3, np.int32)))
print([len(kernel.stats.cache_hits) for kernel in (nearest._transpose, nearest._cost)])
"""


@pytest.mark.parametrize("release", RELEASES[:1], ids=lambda release: release.name)
def test_a_first_start_answers_uncompiled_and_another_process_compiles(release, tmp_path):
    call, then = next(iter(read(release, "fits").items()))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", FIRST_START, call]
    lines = subprocess.check_output(command, cwd=SITE, env=environment).splitlines()
    assert list(map(json.loads, lines)) == [then, 0, 1, 3.0, [1, 1]]
