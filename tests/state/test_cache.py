import threading
from contextvars import copy_context
from dataclasses import dataclass

import numpy as np
import pytest

from kmviz.state.cache import Cache, Usage, digest, size_of, usage


def test_one_changed_pixel_changes_the_digest():
    image = np.zeros((1500, 1500, 3), np.uint8)
    digests = {digest(image)}
    for row in range(0, 1500, 301):
        edited = image.copy()
        edited[row, 7, 1] = 1
        digests.add(digest(edited))
    assert len(digests) == 6


def test_digest_tells_shapes_types_and_groupings_apart():
    zeros = np.zeros(4)
    keys = [zeros, zeros.reshape(2, 2), zeros.view(np.int64), ("a", "b"), ("ab",), 1, 1.0, "1"]
    assert len({digest(key) for key in keys}) == len(keys)
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": 1})
    with pytest.raises(TypeError):
        digest(object())


def test_size_reaches_arrays_inside_records():
    @dataclass
    class Photo:
        planes: list

    plane = np.zeros(10_000, np.uint8)
    assert 20_000 < size_of(Photo([plane, plane, plane.copy()])) < 21_000


def test_memory_levels_off_and_recent_values_stay():
    cache = Cache(budget=3500)
    favorite = cache.get("favorite", lambda: np.zeros(1000, np.uint8))
    for photo in range(24):
        cache.get(str(photo), lambda: np.zeros(1000, np.uint8))
        assert cache.get("favorite", lambda: None) is favorite
        assert cache.nbytes <= 3500
    assert cache.get("0", lambda: "computed again") == "computed again"


def test_simultaneous_visitors_compute_once():
    cache, calls, barrier = Cache(budget=1000), [], threading.Barrier(8)

    def compute():
        calls.append(threading.Event().wait(0.02))

    def visit():
        barrier.wait()
        cache.get("key", compute)

    threads = [threading.Thread(target=visit) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(calls) == 1


def test_interrupted_work_is_not_kept():
    cache = Cache(budget=1000)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 5) == 5


def test_what_came_of_an_upload_goes_with_its_visitor():
    cache = Cache(10**6)

    def visit():
        usage.set(cache.new_usage())
        cache.get("sample", lambda: "shared")
        usage.get().private = True
        cache.get("table", lambda: "theirs")
        assert not cache.drop_abandoned()

    copy_context().run(visit)
    assert cache.drop_abandoned()
    assert [cache.get(key, lambda: "anew") for key in ("sample", "table")] == ["shared", "anew"]


def test_a_page_holds_its_values_until_it_is_drawn_without_them():
    visitor, made = Usage(), []

    def draw(*keys):
        visitor.begin_page()
        for key in keys:
            visitor.hold(key, lambda key=key: made.append(key))
        visitor.end_page()

    for keys in ("ab", "ab", "b", "ab"):
        draw(*keys)
    assert made == ["a", "b", "a"]
