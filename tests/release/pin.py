"""Save what the checked-out code does, for later releases to be held to.

Run it once for each release, from that commit: `python -m tests.release.pin`. It writes a folder
named for the version, and never replaces one.
"""

import itertools
import json
import pickle
import pkgutil
from pathlib import Path

import kmviz
import kmviz.cli
from kmviz.data.generators import GENERATORS
from kmviz.engine.kdtree import SPLITS
from kmviz.engine.methods import METHODS
from kmviz.engine.seeding import STARTS
from tests.release import observe

LINKS = [
    "/",
    "/?data=many-blobs&k=15&algorithm=filter&step=2.assign.17",
    "/?data=iris&step=end",
    "/?data=wine&k=4&view=3d&axes=0,6,12&step=2.move",
    "/?data=penguins&standardize=false&init=farthest-first&algorithm=hamerly&seed=8",
    "/?data=iris&columns=0,2&standardize=true&turns=2,1,-1.5,0.25_4&step=5.move",
    "/?data=moons&n=300&data_seed=4&k=3&init=placed&centers=0,0_1,0.5_2,0&algorithm=lloyd",
    "/?n=200&strokes=0,0,9,9,9.5,9_2,2,0,0&restarts=4&init=k-means%2B%2B&step=1.assign",
    "/?data=outliers&n=300&algorithm=lkm&order=random&outliers=split&refine=true",
    "/?data=uniform&n=400&k=9&algorithm=approximate&split=bbd&leaf_size=4&max_iter=5&tol=0.01",
    "/?data=hamlet&algorithm=a-lkm&subclusters=40&empty=split&init=random-partition",
    "/?data=unscaled&k=9999&n=30&seed=x&step=3.move&by=iteration&layers=cells&bound=ball",
    "/images?frame=3",
    "/images?image=chelsea&k=6&start=random-points&start_seed=2&space=oklab&frame=1",
    "/images?image=coffee&k=5&locked=%23ff0000&regions=10,10,80,60&dither=ordered&strength=0.5",
    "/images?image=camera&mode=blocks&side=2&k=4",
    "/images?image=rocket&mode=segments&k=3&position=0.5&bands=0,2",
    "/restarts",
    "/restarts?data=iris&prune=ball&tries=5&exact=filter&seed=1",
    "/compare",
    "/compare?data=rings&n=300&left=lkm&right=kd-centers&k=5",
    "/compare?compare=k&data=iris",
    "/compare?compare=papers",
    "/lessons",
    "/lessons?lesson=beat-the-algorithm&part=2&answer=1",
    "/lessons?lesson=assign-and-move&part=2&step=1.move",
    "/lessons?lesson=good-and-bad-starts&part=3",
    "/lessons?lesson=where-it-fails&part=4",
    "/lessons?lesson=boxes-and-blacklists&part=3",
    "/lessons?lesson=when-lloyd-is-stuck&part=2",
    "/lessons?lesson=the-lower-bound&part=2",
    "/lessons?lesson=a-photo-as-points&part=3&step=2.move",
    "/debug",
    "/debug?example=hasty",
    "/debug?task=own",
]

PALETTES = [
    {"k": 16},
    {"k": 64, "space": "oklab"},
    {"k": 8, "space": "lab", "init": "k-means++", "seed": 3},
    {"k": 8, "locked": ["#000000"], "important": [[10, 10, 30, 30]], "refine": True},
]


def fits():
    sets = [("iris", 3), ("wine", 4), ("500x1", 5), ("3000x2", 12), ("900x8", 7), ("200x40", 6)]
    for (points, k), init, weighted in itertools.product(sets, STARTS, (False, True)):
        yield {"points": points, "k": k, "init": init, "weighted": weighted, "seed": k + weighted}
    for init in STARTS:
        yield {"points": "150000x3", "k": 40, "init": init, "max_iter": 4}
        yield {"points": "20000x24", "k": 70, "init": init, "max_iter": 4}
    for algorithm, weighted in itertools.product(METHODS, (False, True)):
        yield {"points": "900x3", "k": 8, "algorithm": algorithm, "weighted": weighted, "seed": 2}
    for options in (
        {"restarts": 6},
        {"restarts": 6, "prune": "box"},
        {"restarts": 6, "prune": "ball"},
        {"refine": True},
        {"tol": 0.01},
        {"init": "random-partition", "empty": "farthest"},
        {"init": "random-partition", "empty": "split"},
        {"algorithm": "lkm", "order": "random", "outliers": "split"},
    ):
        yield {"points": "3000x2", "k": 14, "init": "random-points"} | options


def save_traces(folder, fields):
    told = {}
    for number, (method, split) in enumerate(itertools.product(METHODS, SPLITS)):
        points = observe.points_of(f"70x{2 + number % 2}")
        weights = observe.weights_of(len(points)) if number % 4 == 3 else None
        trace = kmviz.trace(
            points, 5, method, "random-points", weights, number, split=split, leaf_size=3
        )
        trace.save(folder / f"{method}-{split}.kmviz")
        told[f"{method}-{split}.kmviz"] = observe.told(trace, fields)
    return told


def main():
    folder = Path(__file__).parent / kmviz.__version__
    folder.mkdir()
    fields = observe.event_fields()
    found = pkgutil.walk_packages(kmviz.__path__, "kmviz.")
    callables = [name for name in kmviz.__all__ if name not in ("events", "InputError")]
    pinned = {
        "fields": fields,
        "traces": save_traces(folder, fields),
        "fits": {json.dumps(call): observe.fitted(**call) for call in fits()},
        "palettes": {json.dumps(call): observe.palette(**call) for call in PALETTES},
        "generators": {name: observe.generated(name) for name in GENERATORS},
        "links": {link: observe.opened(link) for link in LINKS},
        "parameters": {name: observe.parameters(name) for name in callables},
        "flags": {name: observe.flags(name) for name in ("serve", *kmviz.cli.COMMANDS)},
        "modules": {"all": [module.name for module in found]},
    }
    for name, values in pinned.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    result = kmviz.fit(observe.points_of("iris"), 3, restarts=2)
    (folder / "result.pickle").write_bytes(pickle.dumps(result, 4))


if __name__ == "__main__":
    main()
