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


def palette(k, **options):
    pixels = kmviz.read_image(SITE / "sample_images" / "chelsea.png").pixels[::3, ::3]
    result = kmviz.quantize(pixels, k, **options)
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
    return [len(costs), *(float(f"{cost:.7g}") for cost in (costs[0], costs[-1]))]


def parameters(name):
    """A public function's or class's arguments, with their kinds and defaults."""
    found = inspect.signature(getattr(kmviz, name)).parameters.values()
    return [[one.name, one.kind.name, repr(one.default)] for one in found]


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"kmviz.cli.{command}").add_arguments(parser)
    return sorted(flag for action in parser._actions for flag in action.option_strings)
