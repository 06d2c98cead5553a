"""A page's state, with the earlier ones for Undo and the undone ones for Redo."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Self

from kmviz.state.page import Jump, Reply, State

#: The oldest states are forgotten beyond this many, or when their uploads fill this much memory.
#: The bytes are those of two uploads of the largest size, so replacing one can always be undone.
MOST_UNDOS = 200
MOST_HELD_BYTES = 2 * 200 * 2**20

_STAY = Reply(Jump("here"))


@dataclass(frozen=True)
class History(Generic[State]):
    present: State
    #: The states before and after it, nearest last, each with the name of the action in between.
    past: tuple[tuple[str, State], ...] = ()
    future: tuple[tuple[str, State], ...] = ()
    #: The number of actions so far, and the latest jump with the number of its action. A page
    #: repeats the jump whenever it is drawn, and the player follows each number once.
    count: int = 0
    jump: tuple[int, Jump] = (0, Jump())

    def after(self, action: Callable[[State], State], name: str = "") -> Self:
        """The history after an action. Undo passes over one without a `name`."""
        before = replace(self.present, reply=Reply())
        state = action(before)
        if not name or state == before:
            return self._showing(state)
        past = _within_limits((*self.past, (name, before)), state)
        return replace(self, past=past, future=())._showing(state)

    def refusing(self, cause: str) -> Self:
        """The history after an action that could not be done."""
        reply = Reply(Jump(notice=cause), errors=(cause,))
        return self._showing(replace(self.present, reply=reply))

    def undone(self) -> Self:
        if not self.past:
            return self
        name, state = self.past[-1]
        moved = replace(self, past=self.past[:-1], future=(*self.future, (name, self.present)))
        return moved._showing(replace(state, reply=_STAY))

    def redone(self) -> Self:
        if not self.future:
            return self
        name, state = self.future[-1]
        moved = replace(self, past=(*self.past, (name, self.present)), future=self.future[:-1])
        return moved._showing(replace(state, reply=_STAY))

    def _showing(self, state: State) -> Self:
        count = self.count + 1
        jump = (count, state.reply.jump) if state.reply.jump else self.jump
        return replace(self, present=state, count=count, jump=jump)


def _within_limits(
    past: tuple[tuple[str, State], ...], present: State
) -> tuple[tuple[str, State], ...]:
    held = present.held_bytes()
    for kept, (_, state) in enumerate(reversed(past)):
        held |= state.held_bytes()
        if kept == MOST_UNDOS or (kept and sum(held.values()) > MOST_HELD_BYTES):
            return past[-kept:]
    return past
