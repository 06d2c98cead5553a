"""What a release promises to keep, as plain values. `pin.py` saves them and the tests compare them.

Only public names are used here, so that the same code can observe any release.
"""

import argparse
import dataclasses
import hashlib
import importlib
import inspect
import itertools
import json
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from streamlit.testing.v1 import AppTest

import kmviz
from benchmarks.visitor import unpack
from kmviz.cli import main
from kmviz.data.generators import GENERATORS
from kmviz.data.samples import SAMPLES
from kmviz.paths import SITE


def digest(value):
    text = json.dumps(value, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(item):
    return dataclasses.astuple(item) if dataclasses.is_dataclass(item) else item.tolist()


def points_of(name):
    """Points made with whole numbers and one division, which every platform rounds alike."""
    if name in SAMPLES:
        return SAMPLES[name].load().points
    n, d = map(int, name.split("x"))
    rng = np.random.default_rng([n, d])
    middles = rng.integers(0, 9_000, (9, d))[rng.integers(0, 9, n)]
    return (middles + rng.integers(-700, 700, (3, n, d)).sum(axis=0)) / 97


def weights_of(n):
    return np.random.default_rng(n).integers(0, 12, n) / 3


def fitted(points, k, weighted=False, **options):
    data = points_of(points)
    result = kmviz.fit(data, k, weights=weights_of(len(data)) if weighted else None, **options)
    return summary(result)


def summary(result):
    return {
        "labels": digest(result.labels),
        "centers": digest(result.centers),
        "cost": result.cost,
        "iterations": result.iterations,
    }


def event_fields():
    kinds = [kind for kind in vars(kmviz.events).values() if dataclasses.is_dataclass(kind)]
    return {kind.__name__: [field.name for field in dataclasses.fields(kind)] for kind in kinds}


def told(trace, fields):
    """For each iteration, the number of events, a digest of their `fields`, and of the labels."""
    iterations = []
    for number, events in itertools.groupby(trace, lambda event: event.iteration):
        rows = [
            [type(event).__name__, *(getattr(event, name) for name in fields[type(event).__name__])]
            for event in events
        ]
        iterations.append([len(rows), digest(rows), digest(number and trace.labels(number))])
    return iterations


def pixels_of(name):
    return kmviz.read_image(SITE / "sample_images" / f"{name}.png").pixels


def palette(k, **options):
    result = kmviz.quantize(pixels_of("chelsea")[::3, ::3], k, **options)
    return {"palette": digest(result.palette), "indices": digest(result.indices)}


def generated(name):
    return digest(GENERATORS[name].make(200, 1).round(6) + 0.0)


def opened(link):
    """The settings that a page takes from a link, the runs that it shows, and where they open."""
    address = urlsplit(link)
    script = SITE / "pages" / f"{address.path.strip('/') or 'explore'}.py"
    app = AppTest.from_file(str(script), default_timeout=300)
    app.query_params.update(parse_qsl(address.query))
    app.run()
    assert not app.exception
    seen = {"settings": {}, "runs": [], "steps": []}
    for component in app.get("bidi_component"):
        data = unpack(unpack(component.proto.bytes)[1])[0]
        if "caveat" in data:
            seen["settings"] |= data["values"]
        elif "captions" in data:
            seen["steps"].append(data["step"])
            seen["runs"].append(_rounded(data["costs"]))
        elif "view" in data:
            seen["steps"].append(data["view"].get("step") or data["options"]["step"])
        for scene in data.get("scenes", [data["scene"]] if "view" in data else []):
            seen["runs"].append(_run_in(unpack(scene.tobytes())[0]))
    return seen


def _run_in(scene):
    """The costs, work and points that a player is given."""
    costs = [step["cost"] for step in scene["steps"] if step["kind"] in ("assign", "move")]
    pairs = [iteration["pairs"] for iteration in scene["iterations"]]
    return [scene["k"], len(scene["points"]), sum(pairs), _rounded(costs)]


def _rounded(costs):
    """The first, the last, and how many there are. Generated points vary in their last bits."""
    return [len(costs), *(float(f"{cost:.7g}") for cost in (*costs[:1], *costs[-1:]))]


def parameters(name):
    """A public function's or class's arguments, with their kinds and defaults."""
    module, _, own = f"kmviz.{name}".rpartition(".")
    found = inspect.signature(getattr(importlib.import_module(module), own)).parameters.values()
    return [[one.name, one.kind.name, _default(one.default)] for one in found]


def _default(value):
    return "a function" if inspect.isfunction(value) else repr(value)


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"kmviz.cli.{command}").add_arguments(parser)
    return sorted(flag for action in parser._actions for flag in action.option_strings)


#: For each kind of pickle, what a program would read from it.
_CONTENTS = {
    "trace": lambda trace: [summary(trace.result), len(trace.events(2)), trace.bound(2).value],
    "events": lambda events: [type(event).__name__ for event in events],
    "bound": lambda bound: [bound.value, bound.exists, bound.reason, bound.lower, bound.upper],
    "floor": lambda floor: [floor.value, floor.gap, summary(floor.best)],
    "estimator": lambda model: [model.inertia_, model.predict(points_of("70x2"))],
    "report": lambda report: [report.is_lloyd, report.stage, report.iteration, report.explanation],
    "function-report": lambda report: [report.is_lloyd, report.stage, report.points, report.start],
    "table": lambda table: [table.points, table.columns, table.notes],
    "picture": lambda picture: [picture.pixels, picture.notes],
    "quantized": lambda result: [result.palette, result.indices, result.encode("hex").decode()],
}


def contents(kind, value):
    return digest(_CONTENTS[kind](value))


def worksheet_key(folder, flags):
    """The text of the key that `kmviz worksheet` writes for three students."""
    (folder / "names.txt").write_text("Student 1\nStudent 2\nÉlève 3\n", encoding="utf-8")
    assert main(["worksheet", str(folder / "names.txt"), "-o", str(folder), *flags]) == 0
    return (folder / "key.json").read_text(encoding="utf-8")
