"""Test a function in a file, in a process of its own, so that a crash or a hang ends there."""

import ast
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from kmviz.checker.function.calling import Function, describe_error, guarded
from kmviz.checker.function.testing import check_function
from kmviz.engine.errors import InputError
from kmviz.paths import PACKAGE
from kmviz.wording import listing

#: A process gets this long to start, and this many times the limit on one call.
STARTING_SECONDS, CALL_LIMITS = 20, 4


@dataclass(frozen=True)
class Summary:
    #: "pass", "fail", "variant", or "error" when the function could not be had.
    result: str
    #: The whole report, and a line of it.
    text: str
    detail: str
    stage: str = ""
    cause: str = ""
    passed: str = ""
    link: str = ""


def check_file(path: Path, name: str, whole: bool, integers: bool, seconds: float) -> Summary:
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "summary.json")
        job = json.dumps([str(path.resolve()), name, whole, integers, seconds, str(answer)])
        # The file's own folder joins the path only later, so that its names hide no library.
        search = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
        settings = {"PYTHONPATH": search, "MPLBACKEND": "Agg"}
        try:
            status = subprocess.run(
                [sys.executable, "-P", "-m", __name__, job],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | settings,
                timeout=STARTING_SECONDS + CALL_LIMITS * seconds,
            ).returncode
        except subprocess.TimeoutExpired:
            return _failed("It does not return, and its process was ended.", "an endless loop")
        if not answer.exists():
            return _failed(f"It ends its process, with status {status}.", "a crash")
        return Summary(**json.loads(answer.read_text()))


def _failed(detail: str, cause: str) -> Summary:
    text = f"This is not Lloyd's algorithm.\n\nLikely cause: {cause}.\n{detail}"
    return Summary("fail", text, detail, cause=cause)


def _load(path: Path, name: str, seconds: float) -> tuple[Function, list[str]]:
    """The function, and a note if the rest of its file could not run."""
    try:
        tree = ast.parse(path.read_bytes(), str(path))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path.name} is not valid Python: {error}.") from error
    sys.path.insert(0, str(path.parent))
    sys.argv, sys.dont_write_bytecode = [str(path)], True
    module = sys.modules["submission"] = ModuleType("submission")
    module.__file__ = str(path)
    # A script often goes on to read its data or to plot. Past a statement that fails, only
    # definitions and constants are run.
    failures: list[str] = []
    futures = [one for one in tree.body if getattr(one, "module", "") == "__future__"]
    for statement in tree.body:
        if failures and not _defines(statement):
            continue
        try:
            code = compile(ast.Module([*futures, statement], []), str(path), "exec")
            with guarded(seconds + STARTING_SECONDS / 2 if _defines(statement) else seconds):
                exec(code, vars(module))
        except BaseException as error:
            failures.append(describe_error(error))
    notes = [f"Not all of {path.name} could run. {failure}" for failure in failures[:1]]
    found: Any = module
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        names = [one.name for one in tree.body if isinstance(one, ast.FunctionDef)]
        has = [f"It has {listing(names)}."] if names else []
        raise InputError(" ".join([f"{path.name} has no function {name}.", *has, *notes]))
    return found, notes


def _defines(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        return not any(isinstance(node, ast.Call) for node in ast.walk(statement))
    return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef)


def _summary(path: Path, name: str, whole: bool, integers: bool, seconds: float) -> Summary:
    try:
        function, notes = _load(path, name, seconds)
        report = check_function(function, whole, integers=integers, seconds=seconds)
    except (InputError, OSError) as error:
        return Summary("error", str(error), str(error))
    report.notes.extend(notes)
    facts = [report.cause.evidence] if report.cause else report.finding.facts
    return Summary(
        "pass" if report.is_lloyd else "variant" if report.variant else "fail",
        str(report),
        " ".join(facts or report.notes),
        report.stage or "",
        report.cause.name if report.cause else "",
        f"{report.passed} of {report.tried}",
        report.link,
    )


if __name__ == "__main__":
    from kmviz.engine.machine import first_start

    # The inputs are so small that compiling would take longer than it saves.
    first_start.allow(STARTING_SECONDS)
    file, *options, target = json.loads(sys.argv[1])
    Path(target).write_text(json.dumps(asdict(_summary(Path(file), *options))))
    # Threads that the function left behind must not keep the process alive.
    os._exit(0)
