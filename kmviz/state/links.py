"""How a state is written as a link, and read from one.

A state is a dataclass. Each field that is declared with `linked` has its default and its form in
the link, so one list drives both directions. A value that a link gets wrong is clamped or
defaulted, with a note.
"""

import dataclasses
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar
from urllib.parse import quote, unquote

from kmviz.data.profiles import clean_names

Value = TypeVar("Value")

#: Browsers and servers refuse much longer addresses.
LONGEST_LINK = 6_000
#: Stands in a link for data that cannot travel in it.
UPLOAD = "upload"
TOO_MANY_EDITS = "Your edits on the stage are too many to fit in a link, so it leaves them out."


class Link(NamedTuple):
    values: dict[str, str]
    #: A sentence on what the link leaves out, or "".
    caveat: str = ""
    #: Where the visitor is within the page. Each new place gets an entry in the browser's history.
    place: str = ""


class Form(Protocol):
    """How one kind of value is written in a link."""

    def read(self, text: str) -> tuple[Any, str]:
        """The value, and why it is not what the text says ("" if it is). May raise ValueError."""

    def write(self, value: Any) -> str: ...


@dataclass(frozen=True)
class OneOf:
    choices: Collection[Any]

    def read(self, text: str) -> tuple[Any, str]:
        texts = [self.write(choice) for choice in self.choices]
        return list(self.choices)[texts.index(text)], ""

    def write(self, value: Any) -> str:
        return str(value).lower()


@dataclass(frozen=True)
class SomeOf:
    """Any of the choices, as in "lloyd,filter"."""

    choices: Collection[str]

    def read(self, text: str) -> tuple[tuple[str, ...], str]:
        names = dict.fromkeys(filter(None, text.split(",")))
        return tuple(OneOf(self.choices).read(name)[0] for name in names), ""

    def write(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


@dataclass(frozen=True)
class Number:
    """A number within limits. It is whole if they are."""

    least: float
    most: float

    def read(self, text: str) -> tuple[float, str]:
        asked = float(text)
        if math.isnan(asked):
            raise ValueError(text)
        value = type(self.most)(min(max(asked, self.least), self.most))
        return value, "" if value == asked else f"became {value:,}, the nearest that is allowed"

    def write(self, value: float) -> str:
        return str(value)


@dataclass(frozen=True)
class NumberRows:
    """Rows of finite numbers, as in "1,2.5_3,4"."""

    most: int = LONGEST_LINK

    def read(self, text: str) -> tuple[tuple[tuple[float, ...], ...], str]:
        rows = tuple(tuple(map(float, row.split(","))) for row in text.split("_"))
        if len(text) > LONGEST_LINK or not all(abs(x) < 1e150 for row in rows for x in row):
            raise ValueError(text)
        return rows[: self.most], "" if len(rows) <= self.most else f"was cut to {self.most} items"

    def write(self, value: tuple[tuple[float, ...], ...]) -> str:
        return "_".join(",".join(str(x).removesuffix(".0") for x in row) for row in value)


class Indices:
    """Distinct numbers of columns or centers, as in "0,2"."""

    def read(self, text: str) -> tuple[tuple[int, ...], str]:
        items = text.split(",") if text else []
        return tuple(dict.fromkeys(abs(int(item)) for item in items)), ""

    def write(self, value: tuple[int, ...]) -> str:
        return ",".join(map(str, value))


@dataclass(frozen=True)
class Text:
    longest: int = 100

    def read(self, text: str) -> tuple[str, str]:
        return text[: self.longest], "" if len(text) <= self.longest else "was cut short"

    def write(self, value: str) -> str:
        return value


class Texts:
    """Several texts, as in "Savers|Spenders"."""

    def read(self, text: str) -> tuple[tuple[str, ...], str]:
        return tuple(unquote(item) for item in text[:LONGEST_LINK].split("|") if text), ""

    def write(self, value: tuple[str, ...]) -> str:
        return "|".join(item.replace("%", "%25").replace("|", "%7C") for item in value)


class Names(Texts):
    """Texts that are short, and of one line each."""

    def read(self, text: str) -> tuple[tuple[str, ...], str]:
        return clean_names(super().read(text)[0], 256), ""


SWITCH = OneOf((False, True))
SEED = Number(0, 999_999_999)


def linked(default: Value, form: Form, name: str = "") -> Value:
    """A field that travels in the link, under its own name or under `name`."""
    return dataclasses.field(default=default, metadata={"form": form, "name": name})


def _linked_fields(state: Any) -> Iterator[tuple[str, "dataclasses.Field[Any]"]]:
    for field in dataclasses.fields(state):
        if "form" in field.metadata:
            yield field.metadata["name"] or field.name, field


def form_of(state: Any, name: str) -> Any:
    """The `Form` of a state's field, or None if there is no such field in its link."""
    forms = (field.metadata["form"] for _, field in _linked_fields(state) if field.name == name)
    return next(forms, None)


def default_of(state: Any, name: str) -> Any:
    return state.__dataclass_fields__[name].default


def read_fields(state: Value, values: Mapping[str, str]) -> tuple[Value, tuple[str, ...]]:
    """The state with every linked field as the link gives it or at its default, and notes."""
    changes, notes = {}, []
    for name, field in _linked_fields(state):
        changes[field.name] = field.default
        if name not in values:
            continue
        try:
            changes[field.name], change = field.metadata["form"].read(values[name])
        except ValueError:
            change = "is not something that kmviz knows, so the default is used"
        if change:
            shown = values[name] if len(values[name]) <= 30 else f"{values[name][:30]}…"
            notes.append(f"The link's {name}={shown} {change}.")
    return dataclasses.replace(state, **changes), tuple(notes)  # type: ignore[type-var]


def write_fields(state: Any) -> dict[str, str]:
    """A link's values for the linked fields that are not at their defaults."""
    return {
        name: field.metadata["form"].write(getattr(state, field.name))
        for name, field in _linked_fields(state)
        if getattr(state, field.name) != field.default
    }


def too_long(values: Mapping[str, str], names: Collection[str] | None = None) -> bool:
    """Whether these of a link's values, or all of them, make too long an address."""
    texts = (text for name, text in values.items() if names is None or name in names)
    return len(quote("".join(texts), ",", errors="replace")) > LONGEST_LINK


def without(values: Mapping[str, str], names: Collection[str]) -> dict[str, str]:
    return {name: text for name, text in values.items() if name not in names}
