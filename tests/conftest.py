"""Keeps one run of the tests from doing the same work twice."""

import gc
from functools import cache

import pytest
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from streamlit.components.v2 import manifest_scanner

from kmviz.engine.machine.disk_cache import DiskCache

# The compiler makes millions of objects, and keeps them.
gc.set_threshold(50_000)
# Each run of an `AppTest` would read the metadata of every installed package.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


@pytest.fixture(scope="session")
def common(tmp_path_factory, worker_id):
    """A folder that all the workers of this run share."""
    own = tmp_path_factory.getbasetemp()
    return own if worker_id == "master" else own.parent


@pytest.fixture(autouse=True, scope="session")
def one_worker_compiles_each_kernel(common):
    """The others wait, and then find it in the disk cache."""
    compile_now = CPUDispatcher.compile

    def compile_in_turn(dispatcher, signature):
        if not isinstance(dispatcher._cache, DiskCache):
            return compile_now(dispatcher, signature)
        name = f"{dispatcher.__module__}.{dispatcher.__name__}"
        with global_compiler_lock, FileLock(common / f"{name}.lock", is_singleton=True):
            return compile_now(dispatcher, signature)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CPUDispatcher, "compile", compile_in_turn)
        yield


@pytest.fixture(autouse=True, scope="module")
def survivors_are_set_aside():
    """Otherwise each full collection would walk all the libraries and compiled kernels again."""
    yield
    gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(items):
    """The browser's tests come last, when their server has nothing left to compile."""
    items.sort(key=lambda item: item.path.parent.name == "browser")
