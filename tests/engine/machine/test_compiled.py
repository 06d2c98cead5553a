"""Compiling, and its disk cache, which is tried on a small copy of the package."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from kmviz.engine.machine.compiled import following
from kmviz.paths import PACKAGE

INNER = "from kmviz.engine.machine.compiled import inlined\n@inlined\ndef inner():\n    return {}\n"
OUTER = (
    "from kmviz.engine.machine.compiled import kernel\nfrom kmviz.inner import inner\n"
    "@kernel\ndef outer():\n    return inner()\n"
)


@pytest.fixture
def package(tmp_path):
    (tmp_path / "kmviz/engine/machine").mkdir(parents=True)
    (tmp_path / "kmviz/__init__.py").touch()
    for module in (PACKAGE / "engine/machine").glob("*.py"):
        shutil.copy(module, tmp_path / "kmviz/engine/machine")
    (tmp_path / "kmviz/inner.py").write_text(INNER.format(1))
    (tmp_path / "kmviz/outer.py").write_text(OUTER)
    return tmp_path


def call(package, **environment):
    """The kernel's value, and how often it came from the cache."""
    code = "from kmviz.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "TMPDIR": str(package)} | environment
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=package, env=environment, text=True).split()


def test_a_kernel_is_cached_until_something_that_it_inlines_changes(package):
    assert call(package) == ["1", "0"]
    assert call(package) == ["1", "1"]
    (package / "kmviz/inner.py").write_text(INNER.format(22))
    assert call(package) == ["22", "0"]


def test_a_damaged_file_is_compiled_again_and_replaced(package):
    call(package)
    (file,) = package.glob("kmviz/__pycache__/kmviz/*")
    assert len(str(file.relative_to(package))) < 50
    file.write_bytes(file.read_bytes()[:-500])
    assert call(package) == ["1", "0"]
    assert call(package) == ["1", "1"]


def test_it_runs_uncached_where_the_file_cannot_be_written(package):
    call(package)
    (file,) = package.glob("kmviz/__pycache__/kmviz/*")
    file.unlink()
    file.mkdir()
    assert call(package) == ["1", "0"]
    assert list(file.parent.iterdir()) == [file]


def test_it_runs_uncached_where_no_folder_can_be_written(package):
    blocked = package / "kmviz/__pycache__"
    blocked.touch()
    before = set(package.rglob("*"))
    assert call(package, XDG_CACHE_HOME=str(blocked)) == ["1", "0"]
    assert set(package.rglob("*")) == before


def test_an_inlined_function_gets_no_machine_code_of_its_own():
    assert numba.njit(lambda index: following(index))(41) == 42
    compiled = following.overloads[(numba.int64,)]
    assert compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name) == 0
