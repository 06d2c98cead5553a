"""Declares for TypeScript what Python sends the player, so that `tsc` can check its uses.

python -m tools.player_types build/sent.d.ts
"""

import dataclasses
import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

from kmviz.views.explore.clusters import Clusters
from kmviz.views.explore.table import WorkedTable
from kmviz.views.images import answers, floor, tradeoff
from kmviz.views.images.payloads import ViewerData
from kmviz.views.payload import NARROWED, PageData
from kmviz.views.stage.payloads import PairData, PlayerData, RunScene
from kmviz.views.stage.scene import Scene

_PLAIN = {
    Any: "any",
    NoneType: "null",
    bool: "boolean",
    bytes: "Uint8Array",
    float: "number",
    int: "number",
    str: "string",
}


class Declarations:
    """TypeScript interfaces, for the records that are named and for all that those refer to."""

    def __init__(self) -> None:
        self._records: dict[str, type] = {}
        self._interfaces: list[str] = []

    def type_of(self, hint: Any) -> str:
        """The type that a value has after `pack` and `unpack`."""
        origin, parts = get_origin(hint), get_args(hint)
        if hint in _PLAIN:
            return _PLAIN[hint]
        if is_typeddict(hint) or dataclasses.is_dataclass(hint):
            return self._record(hint)
        if origin is np.ndarray:
            return _typed_array(*get_args(parts[1]))
        if origin is Literal:
            return " | ".join(map(json.dumps, parts))
        if origin in (Union, UnionType):
            return " | ".join(dict.fromkeys(map(self.type_of, parts)))
        if origin in (list, Sequence):
            return f"Array<{self.type_of(parts[0])}>"
        if origin is tuple:
            return f"[{', '.join(map(self.type_of, parts))}]"
        if origin in (dict, Mapping):
            return f"Record<string, {self.type_of(parts[1])}>"
        raise TypeError(f"{hint} cannot be sent to the player.")

    def add(self, name: str, fields: Mapping[str, Any]) -> None:
        lines = [f"    {field}: {self.type_of(hint)};\n" for field, hint in fields.items()]
        self._interfaces.append(f"  interface {name} {{\n{''.join(lines)}  }}\n")

    def _record(self, record: Any) -> str:
        name = str(record.__name__)
        if name not in self._records:
            self._records[name] = record
            optional = getattr(record, "__optional_keys__", ())
            hints = get_type_hints(record)
            self.add(name, {f"{key}?" if key in optional else key: hints[key] for key in hints})
        elif self._records[name] is not record:
            raise TypeError(f"Two payloads are called {name}.")
        return name

    def __str__(self) -> str:
        return f"declare namespace Sent {{\n{''.join(self._interfaces)}}}\n"


def _typed_array(scalar: Any) -> str:
    if scalar is np.unsignedinteger:
        return "Uint8Array | Uint16Array | Uint32Array"
    name = np.dtype(scalar).name
    return f"{NARROWED.get(name, name).capitalize()}Array"


def _answers(questions: Mapping[str, Callable[..., Any]]) -> dict[str, Any]:
    """Each question's name, and the type of its answer."""
    return {name: get_type_hints(function)["return"] for name, function in questions.items()}


def declarations() -> str:
    declared = Declarations()
    for payload in (PageData, PlayerData, PairData, RunScene, ViewerData):
        declared.type_of(payload)
    # The stage's questions are the public methods of these classes.
    stage = {
        name: method
        for owner in (Scene, Clusters, WorkedTable)
        for name, method in inspect.getmembers(owner, inspect.isfunction)
        if not name.startswith("_")
    }
    images = {question.__name__: question for question in (*answers.QUESTIONS, floor.floor)}
    declared.add("StageAnswers", _answers(stage))
    declared.add("ImageAnswers", _answers(images | {"tradeoff": tradeoff.point}))
    return str(declared)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(declarations(), encoding="utf-8")
