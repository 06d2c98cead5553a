"""Threads that stay awake from one round of tasks to the next.

An iteration can take less time than waking a thread does, above all on a busy virtual machine. So
a helper stays inside the kernel, where it needs no GIL, and polls for the next round. It leaves if
none comes soon. A task goes to whoever asks first, so the leader never waits for a helper to come.

A kernel takes a `Seat`, and does task `seat.task[0]` for as long as `next_task(seat)` holds.
"""

import platform
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from kmviz.engine.arrays import Ints
from kmviz.engine.machine import parallel
from kmviz.engine.machine.compiled import inlined
from kmviz.engine.machine.lanes import intrinsic

#: The items of the board: the round that is open, whether the helpers may leave, a running count of
#: the tasks done, and then the last round in which each task was taken. Each has a cache line.
_LINE = 8
_ROUND, _DISMISSED, _DONE, _TAKEN = range(0, 4 * _LINE, _LINE)
_IDLE, _WAITING = -1, -2

_CAN_PAUSE = platform.machine().lower() in ("x86_64", "amd64")
#: How often a thread polls before it gives up: for about half a millisecond.
_POLLS = 25_000 if _CAN_PAUSE else 1_000_000


class Seat(NamedTuple):
    """One thread's place in a crew."""

    board: Ints
    #: (1,) the task in hand, or else `_IDLE`, or `_WAITING` for the others to finish theirs.
    task: Ints
    #: The tasks in a round.
    size: int
    #: The task that it tries first, so that its cache keeps that data. The leader's is 0.
    first: int

    @classmethod
    def leading(cls, size: int) -> "Seat":
        return cls(np.zeros(_TAKEN + size * _LINE, np.int64), np.full(1, _IDLE), size, 0)


class Crew:
    """Runs rounds of `size` tasks.

    A helper may still be in its first call of `work` many rounds later. So whatever `work` hands to
    its kernel may change only in place, and only between rounds.
    """

    def __init__(self, size: int) -> None:
        self._seat = Seat.leading(size)
        threads = min(parallel.THREADS, size)
        self._firsts = [size * thread // threads for thread in range(1, threads)]
        self._helpers: dict[int, Future[None]] = {}

    def round(self, work: Callable[[Seat], None]) -> None:
        """Return once every task is done."""
        if self._seat.board[_DISMISSED]:
            self._seat.board[_DISMISSED] = 0
        for first in self._firsts:
            helper = self._helpers.get(first)
            if helper is None or helper.done():
                seat = self._seat._replace(task=np.full(1, _IDLE), first=first)
                self._helpers[first] = parallel.start(work, seat)
        work(self._seat)
        # A helper has lost its core, or has a long task.
        while self._seat.task[0] == _WAITING:
            time.sleep(5e-5)
            work(self._seat)

    def dismiss(self) -> None:
        """Free the helpers now for other work, without waiting for them to give up."""
        self._seat.board[_DISMISSED] = 1


@inlined
def next_task(seat: Seat) -> bool:
    """Hand in the task in hand, and take another if there is one.

    The leader opens a round, unless it has come back to wait for the end of the last.
    """
    board, leads = seat.board, seat.first == 0
    if seat.task[0] >= 0:
        _increase(board, _DONE, 1)
    elif leads and seat.task[0] == _IDLE:
        _increase(board, _ROUND, 1)
    seat.task[0], searched = _IDLE, 0
    for _ in range(_POLLS):
        now = _read(board, _ROUND)
        for turn in range(seat.size if now > searched else 0):
            task = (seat.first + turn) % seat.size
            at = _TAKEN + task * _LINE
            if _read(board, at) == now - 1 and _replace(board, at, now - 1, now):
                seat.task[0] = task
                return True
        if leads or _read(board, _DISMISSED):
            break
        searched = now
        _pause()
    if leads and not _poll_round(seat):
        seat.task[0] = _WAITING
    return False


@inlined
def _poll_round(seat: Seat) -> bool:
    """Wait a little for the round to be done, and return whether it is."""
    for _ in range(_POLLS):
        if _read(seat.board, _DONE) == seat.size * seat.board[_ROUND]:
            return True
        _pause()
    return False


def _atomic(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """The signature and code of an operation on `board[index]`, with more integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        board = context.make_array(kinds[0])(context, builder, values[0])
        return emit(builder, builder.gep(board.data, [values[1]]), *values[2:])

    return result(kinds[0], *[types.int64] * (len(kinds) - 1)), generate


@intrinsic
def _read(_: Any, board: Any, index: Any) -> Any:
    """An item. Whatever its writer stored before it is then visible too."""
    return _atomic(types.int64, (board, index), lambda b, at: b.load_atomic(at, "acquire", 8))


@intrinsic
def _increase(_: Any, board: Any, index: Any, amount: Any) -> Any:
    def emit(builder: Any, at: Any, by: Any) -> Any:
        return builder.atomic_rmw("add", at, by, "acq_rel")

    return _atomic(types.int64, (board, index, amount), emit)


@intrinsic
def _replace(_: Any, board: Any, index: Any, old: Any, new: Any) -> Any:
    """Store `new` if the item is still `old`, and return whether it was."""

    def emit(builder: Any, at: Any, expected: Any, value: Any) -> Any:
        return builder.extract_value(builder.cmpxchg(at, expected, value, "acq_rel", "acquire"), 1)

    return _atomic(types.boolean, (board, index, old, new), emit)


@intrinsic
def _pause(_: Any) -> Any:
    """Tell the processor that this loop is only waiting."""

    def generate(context: Any, builder: Any, *_: Any) -> None:
        if _CAN_PAUSE:
            shape, name = ir.FunctionType(ir.VoidType(), []), "llvm.x86.sse2.pause"
            builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [])

    return types.void(), generate
