"""The TypeScript declarations that are written from the payloads' TypedDicts."""

from dataclasses import dataclass
from typing import Literal, NotRequired, TypedDict

import numpy as np
import pytest
from numpy.typing import NDArray

from kmviz.engine.arrays import Floats, Ints
from tools.player_types import Declarations, declarations


@dataclass
class Options:
    layers: dict[str, bool]


class Named(TypedDict):
    name: str | None


class Example(Named):
    phase: Literal["assign", "move"]
    gains: list[tuple[float, str]]
    options: Options
    file: NotRequired[bytes]


def test_a_record_is_declared_with_what_it_inherits_and_refers_to():
    declared = Declarations()
    assert declared.type_of(list[Example]) == "Array<Example>"
    assert " ".join(str(declared).split()) == (
        "declare namespace Sent { interface Options { layers: Record<string, boolean>; }"
        ' interface Example { name: string | null; phase: "assign" | "move";'
        " gains: Array<[number, string]>; options: Options; file?: Uint8Array; } }"
    )


def test_an_array_has_the_type_that_packing_gives_it():
    types = map(Declarations().type_of, (Floats, Ints, NDArray[np.bool_]))
    assert list(types) == ["Float64Array", "Int32Array", "Uint8Array"]


def test_what_cannot_be_declared_is_refused():
    declared = Declarations()
    declared.type_of(Named)
    with pytest.raises(TypeError, match="Two payloads are called Named"):
        declared.type_of(type(Named)("Named", (), {}))
    with pytest.raises(TypeError, match="cannot be sent"):
        declared.type_of(set[int])


def test_each_question_is_declared_with_its_answer():
    lines = {line.strip() for line in declarations().splitlines()}
    assert {"detail: Detail;", "bounds: Array<RunBound>;", "frame: ImageFrame;"} <= lines
