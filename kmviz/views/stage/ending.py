"""What is said at the end of a run about other runs: whether a quick search found a lower cost."""

from typing import Any
from weakref import WeakKeyDictionary

from kmviz.engine.replay import Recording
from kmviz.experiments.quick_search import Lower, quick_search, searchable
from kmviz.wording import apart, percent

_found: WeakKeyDictionary[Recording, Lower | None] = WeakKeyDictionary()


def lower_than(trace: Recording) -> Lower | None:
    """What the quick search finds. Visitors who share a trace share the search."""
    if trace not in _found:
        _found[trace] = quick_search(trace.data, trace.options, trace.result)
    return _found[trace]


def ending_of(trace: Recording) -> dict[str, Any]:
    """A sentence, and the lower cost if one was found."""
    if not searchable(trace.options, trace.result):
        return {"text": "", "cost": None}
    lower, cost = lower_than(trace), trace.result.cost
    if lower is None:
        return {"text": "A quick search found no clearly lower cost.", "cost": None}
    gain = percent(cost - lower.cost, cost)
    text = f"A quick search found a cost of {apart(lower.cost, cost)[0]}, which is {gain} lower."
    return {"text": text, "cost": lower.cost}
