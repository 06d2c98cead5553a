"""Finding lessons. A lesson is a file with a title for a docstring and a function `steps`.

Files are listed by the number that starts their name: ours from course/, and a teacher's own from
the folder that KMVIZ_LESSONS names. A file is run only when its lesson is opened.
"""

import math
import os
import re
import runpy
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from kmviz.engine.errors import InputError
from kmviz.lessons.parts import Step

COURSE = Path(__file__).parent / "course"
#: The heading in the menu for the lessons numbered up to each of these.
_COURSES = {6: "Basic course", 10: "Advanced course", math.inf: "More lessons"}


@dataclass(frozen=True)
class Lesson:
    #: Its name in a link.
    name: str
    title: str
    path: Path
    #: Changes when the file is saved.
    version: int
    course: str

    def steps(self) -> list[Step]:
        try:
            steps = list(runpy.run_path(str(self.path))["steps"]())
            if not steps or not all(isinstance(step, Step) for step in steps):
                raise InputError("steps() must yield one or more of Tell, Predict and Play.")
        except Exception as error:
            raise self.failure(error) from error
        return steps

    def failure(self, error: Exception) -> InputError:
        """What to say of an error in the file's own code."""
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
        where = f", line {lines[-1]}," if lines else ""
        return InputError(
            f"The lesson in {self.path.name}{where} cannot be built"
            f" ({type(error).__name__}: {error})."
        )


def lessons(own: str | None = None) -> dict[str, Lesson]:
    """By name, in order. A file in the folder `own` replaces one of ours with the same name."""
    own = own or os.environ.get("KMVIZ_LESSONS")
    found = {}
    for folder in [COURSE, *([Path(own).expanduser()] if own else [])]:
        for path in folder.glob("[!_.]*.py"):
            digits, words = re.split(r"(?<=\d)[_-]|^(?!\d+[_-])", path.stem, maxsplit=1)
            name = words.replace("_", "-").lower()
            number = float(digits or "inf")
            course = next(title for last, title in _COURSES.items() if number <= last)
            lesson = Lesson(name, _title(path) or words, path, path.stat().st_mtime_ns, course)
            found[name] = (number, name), lesson
    return {lesson.name: lesson for _, lesson in sorted(found.values(), key=lambda pair: pair[0])}


def menu_of(course: Mapping[str, Lesson]) -> list[list[str]]:
    """Each lesson's name, title and heading, as player/lessons/card.js takes them."""
    return [[name, lesson.title, lesson.course] for name, lesson in course.items()]


def _title(path: Path) -> str:
    try:
        return _docstring(path.read_bytes()).split("\n")[0].removesuffix(".")
    except (SyntaxError, ValueError, OSError):
        # Opening the lesson will say what is wrong.
        return ""


@lru_cache(maxsize=256)
def _docstring(source: bytes) -> str:
    """Kept, since every click on the Lessons page lists the course."""
    # Python 3.11's ast.parse can fail while another thread is in it.
    code = compile(source, "<lesson>", "exec", optimize=0)
    return code.co_consts[0].strip() if code.co_names[:1] == ("__doc__",) else ""
