"""Save what the checked-out code does, for later releases to be held to.

Run it once for each release, from that commit: `python -m tests.release.pin`. It writes a folder
named for the version, and never replaces one.
"""

import itertools
import json
import pickle
import tempfile
from pathlib import Path

import kmviz
import kmviz.cli
import kmviz.views.marks
from kmviz.checker.examples import FUNCTIONS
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
    "/?data=typed",
    "/?points=1,1_2,1_4,3_5,4&centers=1,1_2,1&names=P|Q|R|S&step=1.move&tab=table",
    "/?data=typed&points=2_4_10_12_3&algorithm=k-medians&init=farthest-first&k=2",
    "/?data=iris&init=k-means%2B%2B&restarts=10&cluster_names=Small||Large&tab=clusters",
    "/?data=iris&view=plane&plane=2,0&plane_at=3&turns=7,-1&step=end",
    "/?data=digits&algorithm=yinyang&init=plain-k-means%2B%2B&seed=1",
    "/?data=wine&columns=0,6&strokes=0.5,0.5,0,0_0,0,3,3&step=2.assign",
    "/?data=iris&centers=5,3,1,0_6,3,4,1_7,3,6,2&k=4&init=placed",
    "/images?image=coffee&k=8&preset=web&locked=%23ffffff+black",
    "/images?image=chelsea&palette=%23000000+%23ffffff+%23a07050&apply=true",
    "/images?image=chelsea&k=5&palette=%23000000&method=lloyd&converge=false",
    "/images?image=rocket&mode=segments&equal_bands=true&contrast=true",
    "/restarts?data=iris&init=placed&centers=5,3,1,0_6,3,4,1&tries=3",
    "/compare?compare=models&data=rings&n=200&reach=1.5",
    "/compare?compare=papers&experiment=a-lkm",
    "/lessons?lesson=beat-the-algorithm&part=3&start=1,1_8,3_5,8",
    "/lessons?lesson=is-this-the-best&part=2",
    "/lessons?lesson=choosing-k&part=2&answer=2",
    "/lessons?lesson=practice&kind=k-medians&exercise=4",
    "/debug?task=function",
    "/debug?task=trace",
]

#: What the manual names outside `kmviz.__all__`.
DOCUMENTED = {
    "kmviz.data.generators": ["GENERATORS"],
    "kmviz.data.samples": ["SAMPLES"],
    "kmviz.lessons": ["Bar", "Chart", "Photo", "Play", "Predict", "Stage", "Tell"],
    "kmviz.views.marks": [
        name
        for name, value in vars(kmviz.views.marks).items()
        if getattr(value, "__module__", "") == "kmviz.views.marks" and name[0] != "_"
    ],
}

WORKSHEETS = [[], ["--method", "k-medians", "--points", "7", "-k", "2", "--seed", "5"]]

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


def save_pickles(folder):
    """One of each thing that a public function returns."""
    points = observe.points_of("70x2")
    pixels = observe.pixels_of("chelsea")[::8, ::8]
    trace = kmviz.trace(points, 4, "blacklist", leaf_size=4)
    stuck = [trace.iterations[0].before] * 2
    (folder / "table.csv").write_text("name,x,y\nA,1,2\nB,3,\nC,5,6\n")
    made = {
        "trace": trace,
        "events": trace.events(1),
        "bound": trace.bound(len(trace.iterations)),
        "floor": kmviz.cost_floor(points, 3, effort=0.1),
        "estimator": kmviz.KMeans(3, random_state=0).fit(points),
        "report": kmviz.check(points, stuck),
        "function-report": kmviz.check_function(FUNCTIONS[next(iter(FUNCTIONS))][1]),
        "table": kmviz.read_points(folder / "table.csv"),
        "picture": kmviz.read_image(kmviz.quantize(pixels, 4).encode("png")),
        "quantized": kmviz.quantize(pixels, 4),
    }
    (folder / "table.csv").unlink()
    for name, value in made.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value, 4))
    return {f"{name}.pickle": observe.contents(name, value) for name, value in made.items()}


def save_worksheets(folder):
    """Each key, with a table of answers that are all right."""
    made = {}
    for number, flags in enumerate(WORKSHEETS):
        with tempfile.TemporaryDirectory() as scratch:
            key = observe.worksheet_key(Path(scratch), flags)
        kept = folder / f"worksheet-{number}"
        kept.mkdir()
        (kept / "key.json").write_text(key, encoding="utf-8")
        (kept / "answers.csv").write_text(right_answers(json.loads(key)), encoding="utf-8")
        made[kept.name] = flags
    return made


def right_answers(key):
    lines = []
    for sheet in key["sheets"]:
        method = "lloyd" if sheet["method"] == "k-means" else sheet["method"]
        trace = kmviz.trace(sheet["points"], len(sheet["start"]), method, sheet["start"])
        centers = [f"c{center} {axis}" for center in range(trace.k) for axis in "xy"]
        header = ["name", "iteration", *"ABCDEFGHIJKL"[: len(trace.points)], *centers, "cost"]
        for one in trace.iterations:
            cost = f"{one.cost:.3f}" if one is trace.iterations[-1] else ""
            places = [f"{value:.3f}" for value in one.centers.ravel()]
            lines.append([sheet["name"], one.number, *trace.labels(one.number), *places, cost])
    return "".join(",".join(map(str, line)) + "\n" for line in [header, *lines])


def main():
    folder = Path(__file__).parent / kmviz.__version__
    folder.mkdir()
    fields = observe.event_fields()
    callables = [name for name in kmviz.__all__ if name not in ("events", "InputError")]
    for module in ("lessons", "views.marks"):
        callables += [f"{module}.{name}" for name in DOCUMENTED[f"kmviz.{module}"]]
    pinned = {
        "fields": fields,
        "traces": save_traces(folder, fields),
        "fits": {json.dumps(call): observe.fitted(**call) for call in fits()},
        "palettes": {json.dumps(call): observe.palette(**call) for call in PALETTES},
        "generators": {name: observe.generated(name) for name in GENERATORS},
        "links": {link: observe.opened(link) for link in LINKS},
        "parameters": {name: observe.parameters(name) for name in callables},
        "flags": {name: observe.flags(name) for name in ("serve", *kmviz.cli.COMMANDS)},
        "names": DOCUMENTED,
        "pickles": save_pickles(folder),
        "worksheets": save_worksheets(folder),
    }
    for name, values in pinned.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    result = kmviz.fit(observe.points_of("iris"), 3, restarts=2)
    (folder / "result.pickle").write_bytes(pickle.dumps(result, 4))


if __name__ == "__main__":
    main()
