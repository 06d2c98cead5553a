"""Name a bug in the update step, from how the logged centers relate to the true means and sums.

The assignment is taken as right. A relation, such as a wrong divisor, must fit every wrong center.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from kmviz.checker.clusters import masses, totals, weighted
from kmviz.checker.moves import Cause, Finding, Move
from kmviz.engine.arrays import Floats, Ints
from kmviz.wording import capitalized, centers_named, counted, listing, number

UNWEIGHTED = "weights left out"
_MEAN = "Move each center to the sum of its own points, divided by their count."
_RESET = "Set every sum and count to zero, or empty every list, at the start of each iteration."
_WEIGH = "Add up each point times its weight, and divide by the sum of those weights."


def relation(move: Move) -> Finding | None:
    """The first relation that holds. Each is too specific to come from a wrong assignment."""
    tests = (_lost, _cut, _one_place, _data_rows, _quotient, _columns, _mixed, _shifted)
    for test in tests if len(move.wrong) else ():
        if found := test(move):
            return found
    if (ordered := _in_order(move)) and (found := _cut(ordered) or _columns(ordered)):
        return replace(found, facts=("The centers also change their order, which is no bug.",))
    return None


def unmoved(move: Move) -> Finding | None:
    if move.before is move.written or not len(move.wrong) or not _holds(move, move.before):
        return None
    every = len(move.wrong) == len(move.before)
    which = "No center moved" if every else f"{centers_named(move.wrong.tolist())} did not move"
    which = capitalized(which)
    remedy = "Store each new mean in the centers that are used next, and check the loop's ends."
    return _found("centers that are not moved", f"{which}, though the means lie elsewhere.", remedy)


def lone_points(move: Move) -> Ints:
    """Points whose leaving or joining a cluster would turn its mean into the written center."""
    expected, (middle, half) = move.expected, move.box
    held = masses(expected.labels, len(middle), move.weights)
    own = 1.0 if move.weights is None else move.weights[:, None]
    rows: list[int] = []
    for center in move.wrong:
        # The cluster's weight, counted in points like the one that is tried.
        size, mean = held[center] / own, expected.centers[center]
        for change in (-1, 1):
            place = mean + change * (size + change) * (middle[center] - mean)
            there = (np.abs(move.points - place) <= (size + 1) * half[center]).all(axis=1)
            found = np.flatnonzero(there & ((expected.labels == center) == (change < 0)))
            if len(found) and (move.points[found] == move.points[found[0]]).all():
                rows.append(int(found[0]))
    return np.unique(np.array(rows, np.int64))


def _found(name: str, evidence: str, remedy: str = _MEAN) -> Finding:
    return Finding("update", Cause(name, evidence, remedy))


def _holds(move: Move, places: Floats) -> bool:
    return bool(move.at(places)[move.wrong].all())


def _in_order(move: Move) -> Move | None:
    """The move with each written center put beside the mean that it is nearest to."""
    from scipy.optimize import linear_sum_assignment

    gaps = np.linalg.norm(move.expected.centers[:, None] - move.written, axis=2)
    if not np.isfinite(gaps).all():
        return None
    ordered = replace(move, written=move.written[linear_sum_assignment(gaps)[1]])
    return ordered if len(ordered.wrong) else None


def _lost(move: Move) -> Finding | None:
    if not np.isnan(move.written[move.wrong]).all():
        return None
    center = move.wrong[0]
    size = counted(move.expected.sizes[center], "point")
    evidence = f"Center {center} is not a finite number, though it has {size}."
    return _found("a center that is no number", evidence, "Look for a count that stays at zero.")


def _cut(move: Move) -> Finding | None:
    means = move.expected.centers
    for cut, words in ((np.trunc, "without its fraction"), (np.floor, "rounded down")):
        if (move.written == cut(means))[move.expected.sizes > 0].all():
            remedy = "Keep the centers in floating point. A copy of integer points holds integers."
            return _found("integer truncation", f"Each center is its mean {words}.", remedy)
    return None


def _one_place(move: Move) -> Finding | None:
    """Several centers at the mean of everything, or at the mean of one cluster."""
    everything = np.average(move.points, axis=0, weights=move.weights)
    if move.at(everything).all() and len(move.written) > 1:
        return _found("the wrong points averaged", "Every center is the mean of all the points.")
    owners = np.array([move.at(mean) for mean in move.expected.centers])[:, move.wrong]
    if owners.any(axis=0).all():
        center, owner = move.wrong[0], owners[:, 0].argmax()
        evidence = f"Center {center} is the mean of the points of center {owner}."
        return _found("a mean stored in the wrong center", evidence, "Check the center's index.")
    return None


def _data_rows(move: Move) -> Finding | None:
    middle, half = move.box
    labels, wrong = move.expected.labels, move.wrong
    there = [np.flatnonzero((np.abs(move.points - middle[j]) <= half[j]).all(1)) for j in wrong]
    if not all(len(rows) for rows in there):
        return None
    first = f"Center {wrong[0]} is data row {move.row_number(there[0][0]):,}"
    if len(wrong) > 1 and all(j in rows for j, rows in zip(wrong, there, strict=True)):
        evidence = f"{first}, and so on: each center is the row that has its own number."
        if _holds(move, move.before):
            evidence += " They started there, so code that never moves them would do the same."
        remedy = "Add up points[i] for each i with that label, not points[label]."
        return _found("a label used as a row number", evidence, remedy)
    if _holds(move, move.before) or (move.tolerance.digits and len(wrong) * middle.shape[1] < 4):
        return None
    for end, word in ((0, "first"), (-1, "last")):
        ends = [np.flatnonzero(labels == center)[end] for center in wrong]
        if all(row in rows for row, rows in zip(ends, there, strict=True)):
            return _found("one point for the mean", f"{first}, the {word} of its points.")
    if move.tolerance.digits and move.tolerance.digits.decimals < 2:
        return None
    return _found("one point for the mean", f"{first}. Every wrong center is a row of the data.")


def _numerators(move: Move) -> Iterator[tuple[str, Floats, Cause | None]]:
    """What may have been divided, and the fault if it is not the right sum."""
    points, labels, k = move.points, move.expected.labels, len(move.before)
    terms = weighted(points, move.weights)
    sums = totals(terms, labels, k)[0]
    yield "the sum of its points", sums, None
    if move.weights is not None:
        plain = totals(points, labels, k)[0]
        yield "the plain sum of its points", plain, Cause(UNWEIGHTED, "", _WEIGH)
    stale = Cause("sums not reset", "", _RESET)
    astray = Cause("the wrong points averaged", "", _MEAN)
    yield "the old center plus the sum of its points", sums + move.before, stale
    yield "the sum of its points and those of the centers before it", sums.cumsum(axis=0), stale
    yield "the sum of all the points", sums.sum(axis=0) + 0 * sums, astray
    yield "the sum of the other clusters' points", sums.sum(axis=0) - sums, astray
    yield "the sum of its points and those of later centers", sums[::-1].cumsum(0)[::-1], astray
    yield "1 plus the sum of its points", sums + 1, stale
    last = np.zeros(k, np.int64)
    last[labels] = np.arange(len(labels))
    yield "its last point alone", terms[last], Cause("= in place of +=", "", _MEAN)


def _quotient(move: Move) -> Finding | None:
    """Each center is some sum over some divisor. Solve for the divisor, and then recognize it."""
    (k, d), sizes, wrong = move.before.shape, move.expected.sizes, move.wrong
    held = masses(move.expected.labels, k, move.weights)
    own = "the total weight" if move.weights is not None else "the number of points"
    known: dict[str, Floats | Ints | int] = {
        own: held,
        "the number of points": sizes,
        "1": 1,
        f"one more than {own}": held + 1,
        f"one less than {own}": held - 1,
        "the number of all the points": len(move.points),
        "the number of centers": k,
        "the number of columns": d,
        "its points times the columns": sizes * d,
        "the number of the other points": len(move.points) - sizes,
        "its count and those of the centers before it": sizes.cumsum(),
    }
    center = wrong[np.isfinite(move.written[wrong]).all(axis=1).argmax()]
    has = f"it has {counted(sizes[center], 'point')}"
    fitted = None
    for what, sums, fault in _numerators(move):
        for words, divisor in known.items():
            divisors = np.broadcast_to(divisor, k)
            lost = (divisors == 0) & np.isnan(move.written).all(axis=1)
            if not (move.at(sums / divisors[:, None]) | lost)[wrong].all():
                continue
            if words == "1" and not fault:
                times = f"Center {center} is {number(held[center])} times its mean, and {has}."
                return _found("sums never divided", times)
            by = "" if words == "1" else f", divided by {number(divisors[center])}, {words}"
            evidence = f"Center {center} is {what}{by}."
            if move.weights is not None and words == "the number of points":
                if fault:
                    evidence += " Every point counts once, whatever its weight."
                else:
                    evidence = f"Center {center} is the weighted sum, divided by {words}."
                    fault = Cause(UNWEIGHTED, "", _WEIGH)
            fault = fault or Cause("a wrong divisor", "", _MEAN)
            return Finding("update", replace(fault, evidence=evidence))
        factors = (move.written * sums).sum(axis=1) / (sums * sums).sum(axis=1)
        if not fault and _holds(move, sums * factors[:, None]):
            ratios = (factors * held)[wrong]
            same = len(wrong) > 1 and np.allclose(ratios, ratios[0], rtol=1e-3)
            far = np.abs(ratios - 1).min() > 1e3 * move.box[1].max() / np.abs(move.points).max()
            if (same or d > 1) and far and move.written[wrong].any():
                times = f"Center {center} is {number(factors[center] * held[center], 6)} times"
                evidence = f"{times} its mean, and {has}. That is its sum over "
                fitted = _found("a wrong divisor", f"{evidence}{number(1 / factors[center], 6)}.")
    return fitted


def _columns(move: Move) -> Finding | None:
    """Each column of the centers is some column of the means, or was not computed at all."""
    means, d = move.expected.centers, move.before.shape[1]
    filled = move.expected.sizes > 0
    right = move.close(means)[filled].all(axis=0)

    def sources(column: int) -> Iterator[tuple[str, Floats]]:
        yield "keeps its old value", move.before[:, column]
        yield "is 0", np.zeros(len(means))
        yield "is the sum, not the mean", means[:, column] * move.expected.sizes
        for other in range(d) if d <= 32 else (0, column - 1, d - 1 - column):
            yield f"holds the mean of column {other % d + 1}", means[:, other]
        yield "holds the mean of all the columns together", means.mean(axis=1)
        yield "holds the sum of all the columns' means", means.sum(axis=1)
        running_sum = means[:, : column + 1].sum(axis=1)
        yield "holds the means of the columns up to it, added up", running_sum

    middle, half = move.box
    told = []
    for column in np.flatnonzero(~right).tolist():
        fitting = (
            words
            for words, values in sources(column)
            if (np.abs(middle[:, column] - values) <= half[:, column])[filled].all()
        )
        if (words := next(fitting, None)) is None:
            break
        told.append(f"column {column + 1} {words}")
    else:
        if told and not _holds(move, move.before):
            evidence = f"In every center, {listing(told, 4)}."
            return _found("mixed-up columns", evidence, "Average each column by itself: axis=0.")
    return None


def _line(move: Move, base: Floats, along: Floats, say: Callable[[str], str]) -> str | None:
    """The words for a number t, if every wrong center is at base + t · along."""
    wrong = move.wrong
    t = ((move.written - base) * along)[wrong].sum() / (along * along)[wrong].sum()
    gap = np.abs(base + t * along - move.expected.centers)[wrong].max()
    plain = abs(t) < 1e-3 or gap < 1e-3 * np.abs(along[wrong]).max()
    # Rounded centers that are all but right lie on nearly any line.
    plain = plain or gap < 30 * move.box[1][wrong].max() or along[wrong].size < 3
    if not plain and _holds(move, base + t * along):
        return say(number(t))
    return None


def _mixed(move: Move) -> Finding | None:
    means, old = move.expected.centers, move.before
    which = capitalized(centers_named(move.wrong.tolist()))
    evidence = (
        _line(move, old, means - old, lambda t: f"{which} moved {t} of the way to the mean.")
        or _line(move, means, old, lambda t: f"{which}: the mean, plus {t} times the old center.")
        or _line(move, old, means, lambda t: f"{which}: the old center, plus {t} times the mean.")
    )
    remedy = "Replace each center by the mean. The old center has no part in it."
    return _found("a mix with the old center", evidence, remedy) if evidence else None


def _shifted(move: Move) -> Finding | None:
    means, wrong = move.expected.centers, move.wrong
    offset = (move.written - means)[wrong].mean(axis=0)
    if len(wrong) > 1 and _holds(move, means + offset):
        shown = listing((number(value) for value in offset), 5)
        return _found("a constant offset", f"Each wrong center is off its mean by {shown}.")
    return None
