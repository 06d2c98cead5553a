"""A processor without fused multiply-add, or wide registers, gives the same bits."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from kmviz.engine.dataset import Dataset
from kmviz.engine.empty import halve
from kmviz.paths import SITE
from tests.release.test_promises import RELEASES, read

CODE = """
import json, sys
from tests.release import observe
print(json.dumps({call: observe.fitted(**json.loads(call)) for call in sys.argv[1:]}))
"""


def test_a_generic_processor_gives_the_released_results():
    pinned = read(RELEASES[0], "fits")
    chosen = {call: then for call, then in pinned.items() if '"wine"' in call}
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    output = subprocess.check_output([sys.executable, "-c", CODE, *chosen], cwd=SITE, env=generic)
    assert len(chosen) >= 8
    assert json.loads(output) == chosen


#: The variances of standardized columns differ by rounding alone.
TIES = """
import numpy as np
from kmviz.engine.dataset import Dataset
from kmviz.engine.empty import halve
rng = np.random.default_rng(0)
for d in [*range(2, 10)] * 30:
    points = rng.normal(size=(101, d))
    points /= points.std(axis=0)
    print(halve(Dataset.of(points, np.full(101, 0.3)), np.arange(101))[0].tolist())
"""


def test_a_split_of_tied_variances_does_not_depend_on_the_processors_blas(capsys):
    exec(TIES, {})
    old = os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    output = subprocess.check_output([sys.executable, "-c", TIES], cwd=SITE, env=old, text=True)
    assert output.splitlines() == capsys.readouterr().out.splitlines()


@pytest.mark.parametrize(("d", "released"), [(2, "100010011110"), (3, "021120102201")])
def test_a_square_grid_is_split_along_the_same_axis_as_in_the_first_release(d, released):
    for side, axis in enumerate(released, 3):
        grid = np.indices([side] * d).reshape(d, -1).T * 0.1
        stay, leave = halve(Dataset.of(grid), np.arange(len(grid)))
        assert (grid[leave].mean(axis=0) - grid[stay].mean(axis=0)).argmax() == int(axis)
