"""Advice that `kmviz cluster` prints, naming the option that would give a better result."""

from collections.abc import Sequence

from kmviz.cli.cluster.report import COST_DIGITS
from kmviz.data.dominance import scale_note
from kmviz.data.reading.gaps import FILL_ADVICE
from kmviz.engine.arrays import Floats
from kmviz.engine.options import Options
from kmviz.experiments.quick_search import Lower
from kmviz.wording import gap


def with_flags(text: str) -> str:
    """One of the reader's notes or errors, with the command's own words for its remedy."""
    return (
        text.replace(FILL_ADVICE, "add --fill median")
        .replace("if so, make it the label column", "if so, name it in --label-column")
        .replace("if so, leave it out", "if so, name the others in --columns")
    )


def scale_advice(columns: Sequence[str], variances: Floats) -> list[str]:
    note = scale_note(columns, variances)
    return [f"{note} Add --standardize to let every column count alike."] if note else []


def search_text(lower: Lower | None, cost: float, options: Options) -> str:
    if lower is None:
        return "A quick search found no clearly lower cost."
    plain = Options(options.k)
    changed = [
        f"--{name.replace('_', '-')} {getattr(plain, name)}"
        for name in ("algorithm", "init", "empty", "max_iter", "tol")
        if str(getattr(options, name)) != str(getattr(plain, name))
    ]
    if lower.restarts:
        way = f"{' '.join([*changed, f'--restarts {lower.restarts}'])} goes there"
    elif options.refine:
        way = f"Try {' '.join([*changed, f'--restarts {max(10, 2 * options.restarts)}'])}"
    else:
        way = f"{' '.join([*changed, '--refine'])} makes a longer search of that kind"
    found = gap(lower.cost, cost, COST_DIGITS)
    return f"A quick search found a cost of {found.value}, which is {found.percent} lower. {way}."
