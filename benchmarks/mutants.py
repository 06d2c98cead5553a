"""How often the checker finds the stage of a fault, on mutants of two plain k-means programs.

Each mutant has one mechanical change: an operator, a comparison, a constant, an index, an axis or
a function. Its stage is that of the function which was changed. Run `python -m benchmarks.mutants`.
"""

import argparse
import ast
import copy
import linecache
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

import kmviz
from kmviz.checker.function.calling import TimeIsUp, guarded

LOOPS = """
def assign(points, centers):
    labels = [0] * len(points)
    for i in range(0, len(points)):
        best = float("inf")
        for j in range(0, len(centers)):
            distance = 0.0
            for a in range(0, points.shape[1]):
                distance += (points[i][a] - centers[j][a]) ** 2
            if distance < best:
                best = distance
                labels[i] = j
    return labels

def update(points, centers, labels):
    sums, counts, moved = np.zeros(centers.shape), [0] * len(centers), centers.copy()
    for i in range(0, len(points)):
        counts[labels[i]] += 1
        for a in range(0, points.shape[1]):
            sums[labels[i]][a] += points[i][a]
    for j in range(0, len(centers)):
        if counts[j] > 0:
            for a in range(0, points.shape[1]):
                moved[j][a] = sums[j][a] / counts[j]
    return moved

def stop(old, new):
    return np.abs(new - old).max() <= 0
"""
ARRAYS = """
def assign(points, centers):
    gaps = points[0:, None, 0:] - centers[None, 0:, 0:]
    return (gaps ** 2).sum(axis=2).argmin(axis=1)

def update(points, centers, labels):
    moved = centers.copy()
    for j in range(0, len(centers)):
        members = points[labels == j]
        if len(members) > 0:
            moved[j] = members.sum(axis=0) / len(members)
    return moved

def stop(old, new):
    return (new == old).all()
"""
DRIVER = """
def step(points, centers):
    points, centers = np.asarray(points, float), np.asarray(centers, float)
    return update(points, centers, assign(points, centers))

def run(points, centers, log=None, limit=60):
    centers = np.asarray(centers, float)
    for _ in range(limit):
        old, centers = centers, step(points, centers)
        if log is not None:
            log.append(centers)
        if stop(old, centers):
            break
    return centers
"""
OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub, ast.Mult),
    ast.Sub: (ast.Add, ast.Mult),
    ast.Div: (ast.FloorDiv, ast.Mult, ast.Sub),
    ast.Pow: (ast.Mult,),
    ast.Lt: (ast.Gt, ast.NotEq),
    ast.LtE: (ast.Gt,),
    ast.Gt: (ast.Lt, ast.Eq),
    ast.Eq: (ast.NotEq, ast.LtE, ast.Gt),
}
CALLS = {"sum": ("max", "mean", "prod"), "argmin": ("argmax",), "max": ("min",), "all": ("any",)}


def _changes(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """Other values for one of a node's fields."""
    if isinstance(node, ast.BinOp | ast.AugAssign):
        yield from (("op", other()) for other in OPERATORS.get(type(node.op), ()))
    elif isinstance(node, ast.Compare):
        yield from (("ops", [other()]) for other in OPERATORS.get(type(node.ops[0]), ()))
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        yield from (("value", node.value + by) for by in (1, -1))
    elif isinstance(node, ast.Attribute):
        yield from (("attr", other) for other in CALLS.get(node.attr, ()))
    elif isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Name):
        index = node.slice.id
        others = ["0", f"{index} - 1"] if index in "ija" else []
        yield from (("slice", ast.parse(other, mode="eval").body) for other in others)
    elif isinstance(node, ast.Call) and ast.unparse(node.func) == "range":
        end = ast.parse(f"{ast.unparse(node.args[1])} - 1", mode="eval").body
        yield "args", [node.args[0], end]


def mutants(source: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each mutant's stage, its changed line, and its functions."""
    tree = ast.parse(source)
    plain = set(ast.unparse(tree).splitlines())
    for place, function in enumerate(tree.body):
        assert isinstance(function, ast.FunctionDef)
        for at, node in enumerate(ast.walk(function)):
            for field, value in _changes(node):
                changed = copy.deepcopy(tree)
                setattr(list(ast.walk(changed.body[place]))[at], field, value)
                text = ast.unparse(changed)
                line = next((one for one in text.splitlines() if one not in plain), "")
                yield function.name, line.strip(), program(text)


def program(source: str) -> dict[str, Any]:
    names: dict[str, Any] = {"np": np}
    text = source + "\n" + DRIVER
    file = f"mutant-{hash(text)}"
    linecache.cache[file] = len(text), None, text.splitlines(True), file
    exec(compile(text, file, "exec"), names)
    return names


def data(seed: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(seed)
    n, d, k = (150, 2, 4) if seed % 2 == 0 else (120, 3, 5)
    points = 2 * random.normal(size=(k, d))[random.integers(k, size=n)] + random.normal(size=(n, d))
    return 3 * points + 5, 3 * points[random.permutation(n)[:k]] + 5


def logged(
    names: dict[str, Any], points: np.ndarray, start: np.ndarray, limit: int = 30
) -> np.ndarray | None:
    """The centers that a program goes through, or None if it raises."""
    log = [start]
    try:
        with guarded(10):
            names["run"](points, start, log, limit)
        return np.array(log)
    except (Exception, TimeIsUp):
        return None


def _same_centers(one: np.ndarray, other: np.ndarray) -> bool:
    return bool(np.allclose(np.sort(one[-1], axis=0), np.sort(other[-1], axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verbose", action="store_true", help="list each mutant that is missed")
    parser.add_argument("--seed", type=int, default=0, help="of the points that logs are made on")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    tally: dict[str, Counter[str]] = {}
    seconds: dict[str, list[float]] = {}
    sets = [data(options.seed + turn) for turn in range(2)]

    def score(way: str, stage: str, line: str, check: Any, *given: Any, **how: Any) -> None:
        began = time.process_time()
        try:
            report = check(*given, **how)
        except kmviz.InputError:
            report = None
        seconds.setdefault(way, []).append(time.process_time() - began)
        found = "passed" if report and report.is_lloyd else report and report.stage
        outcome = {stage: "right", None: "not known", "passed": "passed"}.get(found, "wrong")
        counts = tally.setdefault(way, Counter())
        counts.update([outcome, "mutants"])
        failing = report and check is kmviz.check_function and not report.is_lloyd
        counts["over 8 points"] += bool(failing and len(report.points) > 8)
        counts["named"] += bool(report and report.cause and outcome == "right")
        if options.verbose and outcome != "right":
            print(f"{way}: {stage} taken as {found}: {line}")

    for source in (LOOPS, ARRAYS):
        right = [logged(program(source), *one) for one in sets]
        for turn, (stage, line, names) in enumerate(mutants(source)):
            logs = [logged(names, *one) for one in sets]
            differs = [
                log is None or not _same_centers(log, plain)
                for log, plain in zip(logs, right, strict=True)
                if plain is not None
            ]
            if not any(differs):
                continue
            if stage != "stop":
                score("one iteration", stage, line, kmviz.check_function, names["step"])
            score("a whole run", stage, line, kmviz.check_function, names["run"], whole=True)
            which = turn % 2 if differs[turn % 2] else 1 - turn % 2
            if (log := logs[which]) is not None:
                score("centers alone", stage, line, kmviz.check, sets[which][0], log)
                score("at 4 decimals", stage, line, kmviz.check, sets[which][0], log.round(4))

    columns = ["mutants", "right", "wrong", "not known", "passed", "named", "over 8 points"]
    print(f"| Checked | {' | '.join(columns)} | median s | most s |")
    print("|---" * (len(columns) + 3) + "|")
    for way, counts in tally.items():
        times = f"{np.median(seconds[way]):.2f} | {max(seconds[way]):.2f}"
        print(f"| {way} | {' | '.join(str(counts[column]) for column in columns)} | {times} |")


if __name__ == "__main__":
    main()
