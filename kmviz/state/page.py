"""What the states of all pages have in common."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from kmviz.state.links import Link


class Jump(NamedTuple):
    """Where an action sends the player. The names are those of `PlayerOptions`."""

    step: str = ""
    tab: str = ""
    reset: bool = False
    notice: str = ""


class Reply(NamedTuple):
    """What the last action has to tell the visitor."""

    jump: Jump | None = None
    #: Shown until the next action.
    notes: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    #: The earlier work that the action had to drop, as in "2 dragged centers".
    dropped: tuple[str, ...] = ()


@dataclass(frozen=True)
class PageState:
    reply: Reply = field(default=Reply(), compare=False)

    def held_bytes(self) -> dict[str, int]:
        """The size of each of the visitor's files that this state keeps in memory, by digest."""
        return {}


State = TypeVar("State", bound=PageState)


def replying(state: State, **parts: Any) -> State:
    """The state with these parts of its `Reply` set."""
    return replace(state, reply=state.reply._replace(**parts))


def set_field(state: State, name: str, value: Any) -> State:
    """The action of a widget whose field affects no other."""
    return replace(state, **{name: value})


@dataclass(frozen=True)
class Page(Generic[State]):
    """What a host needs to know of a page."""

    #: The state before any link is opened.
    blank: State
    #: The state that a link's values describe. Uploads are taken from the state that is given.
    open_link: Callable[[State, Mapping[str, str]], State]
    link_of: Callable[[State], Link]
    #: The action of the widget for a field, given the field's name and its new value.
    choose: Callable[[State, str, Any], State] = set_field


class Download(NamedTuple):
    name: str
    content: bytes
