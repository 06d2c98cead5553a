"""Every choice that a visitor makes, with its default, its limits and its spelling in a link.

One table drives the link both ways. What a link asks for is clamped or defaulted, with a note.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Protocol
from urllib.parse import quote, unquote

from kmviz.data.generators import GENERATORS
from kmviz.data.profiles import clean_names
from kmviz.data.samples import SAMPLES
from kmviz.engine.bounds import BOUNDS
from kmviz.engine.empty import EMPTY_RULES
from kmviz.engine.methods import METHODS
from kmviz.engine.steps.lkm import ORDERS, OUTLIER_RULES
from kmviz.exercises.typed import MOST_POINTS
from kmviz.views.methods import SCRIPTS, SPLITS, STARTS

#: Data that lives in the visitor's session, and cannot travel in a link.
UPLOAD, HANDED = "upload", "handed"
#: Data that is held in these choices.
TYPED, _TYPED_FIELDS = "typed", ("points", "names", "headings")
#: The start whose centers are the choice "centers".
PLACED = "placed"
#: Browsers and servers refuse much longer addresses.
LONGEST_LINK = 6_000
MOST_TURNS = 40
#: The methods that the lower bounds hold for.
EXACT = tuple(name for name, method in METHODS.items() if method.exact)


class Field(Protocol):
    @property
    def default(self) -> Any: ...

    def read(self, text: str) -> tuple[Any, str]:
        """The value, and why it is not what the text says ("" if it is). May raise ValueError."""

    def write(self, value: Any) -> str: ...


@dataclass(frozen=True)
class OneOf:
    default: Any
    choices: Collection[Any]

    def read(self, text: str) -> tuple[Any, str]:
        spellings = [self.write(choice) for choice in self.choices]
        return list(self.choices)[spellings.index(text)], ""

    def write(self, value: Any) -> str:
        return str(value).lower()


@dataclass(frozen=True)
class Number:
    """Whole, if its limits are."""

    default: float | None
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
class Rows:
    """Rows of finite numbers, as in "1,2.5_3,4"."""

    most: int = LONGEST_LINK
    default: tuple[()] = ()

    def read(self, text: str) -> tuple[tuple[tuple[float, ...], ...], str]:
        rows = tuple(tuple(map(float, row.split(","))) for row in text.split("_"))
        if len(text) > LONGEST_LINK or not all(abs(x) < 1e150 for row in rows for x in row):
            raise ValueError(text)
        return rows[: self.most], "" if len(rows) <= self.most else f"was cut to {self.most} items"

    def write(self, value: tuple[tuple[float, ...], ...]) -> str:
        return "_".join(",".join(str(x).removesuffix(".0") for x in row) for row in value)


@dataclass(frozen=True)
class Indices:
    """Distinct column numbers, as in "0,2"."""

    default: tuple[()] = ()

    def read(self, text: str) -> tuple[tuple[int, ...], str]:
        return tuple(dict.fromkeys(abs(int(item)) for item in text.split(","))), ""

    def write(self, value: tuple[int, ...]) -> str:
        return ",".join(map(str, value))


@dataclass(frozen=True)
class Names:
    """Lines of plain text, as in "Savers|Spenders"."""

    default: tuple[()] = ()

    def read(self, text: str) -> tuple[tuple[str, ...], str]:
        return clean_names([unquote(name) for name in text.split("|")], 256), ""

    def write(self, value: tuple[str, ...]) -> str:
        return "|".join(name.replace("%", "%25").replace("|", "%7C") for name in value)


_SWITCH = OneOf(False, (False, True))

#: A default of None is filled in from the data set.
FIELDS: dict[str, Field] = {
    "data": OneOf("blobs", (*GENERATORS, *SAMPLES, TYPED, UPLOAD)),
    "points": Rows(MOST_POINTS),
    "names": Names(),
    "headings": Names(),
    "n": Number(1_000, 2, 1_000_000),
    "data_seed": Number(0, 0, 999_999_999),
    "columns": Indices(),
    "standardize": OneOf(None, (False, True)),
    "k": Number(None, 1, 256),
    "algorithm": OneOf("blacklist", (*SCRIPTS, "auto")),
    "init": OneOf("random-points", (*STARTS, PLACED)),
    # With the other defaults, this seed gives a short run in which much happens.
    "seed": Number(3, 0, 999_999_999),
    "restarts": Number(1, 1, 100),
    "refine": _SWITCH,
    "empty": OneOf("keep", EMPTY_RULES),
    "max_iter": Number(300, 1, 1_000),
    "tol": Number(0.0, 0.0, 0.5),
    "split": OneOf("sliding-midpoint", SPLITS),
    "leaf_size": OneOf("auto", ("auto", 1, 2, 4, 8, 16, 32, 64, 128)),
    "order": OneOf("cluster", ORDERS),
    "outliers": OneOf("keep", OUTLIER_RULES),
    "subclusters": Number(100, 2, 5_000),
    "view": OneOf("components", ("components", "columns", "3d", "plane")),
    "plane": Indices(),
    "plane_at": Number(0, 0, 999_999),
    "cluster_names": Names(),
    "axes": Indices(),
    # The Restarts page.
    "prune": OneOf("box", BOUNDS),
    "tries": Number(12, 2, 48),
    "exact": OneOf("lloyd", EXACT),
    # The Compare page.
    "compare": OneOf("pair", ("pair", "table", "k", "models", "papers")),
    "reach": Number(1.0, 0.25, 3.0),
    "left": OneOf("lloyd", METHODS),
    "right": OneOf("blacklist", METHODS),
    # What was done on the stage: see `edits`.
    "centers": Rows(256),
    "turns": Rows(MOST_TURNS),
    "strokes": Rows(),
}

#: A link may start this many point-center pairs an iteration, over all of its runs. More than that
#: is for the visitor to choose.
_LINK_BUDGET = 300_000_000
_LINK_REFINE_BUDGET = 2_000_000


def read_fields(
    fields: Mapping[str, Field], values: Mapping[str, str]
) -> tuple[dict[str, Any], list[str]]:
    """Every choice, from a link's values, and notes on those that could not be taken as given."""
    choices, notes = {name: field.default for name, field in fields.items()}, []
    for name in (name for name in fields if name in values):
        try:
            choices[name], change = fields[name].read(values[name])
        except ValueError:
            change = "is not something that kmviz knows, so the default is used"
        if change:
            shown = values[name][:30] + "…" * (len(values[name]) > 30)
            notes.append(f"The link's {name}={shown} {change}.")
    return choices, notes


def read_link(values: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    choices, notes = read_fields(FIELDS, values)
    if choices["data"] == UPLOAD:
        notes.append("This link was made with data that cannot travel in a link. Upload the file.")
    if choices["data"] == TYPED or ("points" in values and "data" not in values):
        notes += _suit_typed(choices, values)
    else:
        choices.update(dict.fromkeys(_TYPED_FIELDS, ()))
    return choices, notes + _hold_to_budget(choices)


def _suit_typed(choices: dict[str, Any], given: Collection[str]) -> list[str]:
    """Points and centers alone make a whole link."""
    usual = {"algorithm": "lloyd"} | ({"init": PLACED} if choices["centers"] else {})
    choices.update({name: usual[name] for name in usual if name not in given}, data=TYPED)
    if len(widths := set(map(len, choices["points"]))) > 1:
        choices.update(points=(), centers=())
        return ["The link's points differ in their number of coordinates, so an example is shown."]
    if widths and set(map(len, choices["centers"])) - widths and not choices["columns"]:
        return ["The link's centers do not have the points' number of coordinates, and are unused."]
    return []


def _hold_to_budget(choices: dict[str, Any]) -> list[str]:
    generator = GENERATORS.get(choices["data"])
    if generator is None:
        return []
    pairs = choices["n"] * (choices["k"] or generator.k)
    runs = max(1, _LINK_BUDGET // (10 * pairs))
    held = {
        "restarts": min(choices["restarts"], runs),
        "turns": choices["turns"][: runs - 1],
        "refine": choices["refine"] and pairs <= _LINK_REFINE_BUDGET,
        "max_iter": min(choices["max_iter"], 300 if runs == 1 else 1_000),
    }
    lowered = [name for name, value in held.items() if value != choices[name]]
    choices.update(held)
    if not lowered:
        return []
    return [f"The link asks for very long work, so {', '.join(lowered)} had to be held back."]


def write_link(choices: Mapping[str, Any]) -> tuple[dict[str, str], str]:
    """A link's values, without those at their defaults, and a sentence on what it leaves out."""
    values = {
        name: field.write(choices[name])
        for name, field in FIELDS.items()
        if choices[name] != field.default
        and (name != "standardize" or choices["data"] in SAMPLES or choices[name])
    }
    caveat, own = "", _TYPED_FIELDS
    if choices["data"] == TYPED:
        values |= {name: choices[name] for name in ("algorithm", "init")}
    too_long = len(quote("".join(values.get(name, "") for name in own), ",")) > LONGEST_LINK
    if choices["data"] != TYPED or too_long:
        values = {name: text for name, text in values.items() if name not in own}
    if sum(map(len, values.values())) > LONGEST_LINK:
        dropped = ("strokes", "turns", "centers", "init")
        values = {name: text for name, text in values.items() if name not in dropped}
        caveat = "Your edits on the stage are too many to fit in a link, so it leaves them out."
    if len(quote(values.get("cluster_names", ""))) > LONGEST_LINK:
        del values["cluster_names"]
        caveat += " The clusters' names are too long for a link, so it leaves them out."
    if choices["data"] in (UPLOAD, HANDED) or (choices["data"] == TYPED and too_long):
        values["data"] = UPLOAD
        caveat = "Your own data cannot travel in a link: it holds the settings only."
    return values, caveat
