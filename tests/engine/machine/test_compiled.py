"""Compiling, and its disk cache, which is tried on a small copy of the package."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

import kmviz
from kmviz.engine.machine import internals
from kmviz.engine.machine.compiled import following
from kmviz.paths import PACKAGE

INNER = "from kmviz.engine.machine.compiled import inlined\n@inlined\ndef inner():\n    return {}\n"
OUTER = (
    "from kmviz.engine.machine.compiled import kernel_or_python\n"
    "from kmviz.inner import inner\n@kernel_or_python\ndef outer():\n    return inner()\n"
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


#: Calls the kernel with one attribute deleted, or hidden from kmviz if Numba itself needs it.
WITHOUT = """
import pkgutil, sys
owner, hidden = pkgutil.resolve_name(sys.argv[1]), sys.argv[2]

def get(self, name):
    if name == hidden and sys._getframe(1).f_globals["__name__"].startswith("kmviz."):
        raise AttributeError(name)
    return object.__getattribute__(self, name)

if sys.argv[3] == "hide":
    owner.__getattribute__ = get
else:
    delattr(owner, hidden)

from kmviz.engine.machine import first_start
from kmviz.outer import outer
first_start.allow(60 if hidden == "typeof_pyval" else 0)
print(outer())
"""
DISPATCHER = "numba.core.registry:CPUDispatcher"


@pytest.mark.parametrize(
    ("part", "feature"),
    [
        (f"{DISPATCHER} _compile_for_args hide", "start before"),
        (f"{DISPATCHER} typeof_pyval hide", "start before"),
        (f"{DISPATCHER} _cache hide", "on disk"),
        ("numba.core.compiler:CompileResult _rebuild delete", "on disk"),
        ("numba.core.compiler:CompileResult _reduce delete", "on disk"),
        ("numba.core.codegen JITCodeLibrary delete", "compile quickly"),
        ("numba.core.codegen:JITCodeLibrary _final_module hide", "compile quickly"),
    ],
)
def test_a_missing_private_part_of_numba_costs_only_its_feature(package, part, feature):
    if "_rebuild" in part:
        call(package)
    command = [sys.executable, "-B", "-c", WITHOUT, *part.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": ""}
    done = subprocess.run(command, cwd=package, env=environment, capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr
    (warning,) = done.stderr.splitlines()
    assert warning.startswith("With this version of Numba, kmviz cannot")
    assert feature in warning


def test_this_numba_has_every_private_part():
    assert kmviz.fit([0, 1, 5], 2).cost == 0.5
    assert internals._lost == set()


def test_an_inlined_function_gets_no_machine_code_of_its_own():
    assert numba.njit(lambda index: following(index))(41) == 42
    compiled = following.overloads[(numba.int64,)]
    assert compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name) == 0
