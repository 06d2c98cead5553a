"""What is said of other runs: the floor under them all, and whether a lower cost was found."""

import math
import threading
from weakref import WeakKeyDictionary

from kmviz.engine.dataset import Dataset
from kmviz.engine.distances import SQUARED
from kmviz.engine.replay import Recording
from kmviz.experiments.floors import FloorProgress, floor_so_far
from kmviz.experiments.quick_search import Lower, lower_at, quick_search, searchable
from kmviz.views.floor.story import ProofStory
from kmviz.views.floor.verdict import PROVING, floor_text, verdict
from kmviz.views.stage.payloads import Ending, FloorSoFar
from kmviz.wording import at_least, gap

#: An exported page gets no floor beyond this many point-center-column triples: it takes too long.
_MOST_RECORDED = 1_000_000

_found: WeakKeyDictionary[Recording, Lower | None] = WeakKeyDictionary()
_stories: WeakKeyDictionary[Dataset, dict[int, ProofStory]] = WeakKeyDictionary()
_stories_lock = threading.Lock()


def floor_progress(trace: Recording, wait: float = 0.0) -> FloorProgress:
    """The floor so far. It is 0 for a cost that is not a sum of squared distances."""
    if trace.distance is not SQUARED:
        return FloorProgress(done=True)
    return floor_so_far(trace.data, trace.k, wait=wait)


def floor_of(trace: Recording) -> FloorSoFar:
    """The floor so far, for the chart."""
    value, _, _, done = floor_progress(trace)
    watchable = trace.data.d == 2 and trace.k > 1 and value > 0
    return {"value": value, "label": at_least(value), "done": done, "watchable": watchable}


def story_of(trace: Recording) -> ProofStory:
    """The floor's proof as frames, cached for everyone who has the same data."""
    with _stories_lock:
        stories = _stories.setdefault(trace.data, {})
        if trace.k not in stories:
            # A story that held its own key would keep the data alive for ever.
            twin = Dataset.of(trace.data.points, trace.data.weights)
            stories[trace.k] = ProofStory(twin, trace.k)
        return stories[trace.k]


def lower_than(trace: Recording, wait: float = math.inf) -> Lower | None:
    """A clearly cheaper clustering, from the quick search or else from the floor's longer one."""
    if trace not in _found:
        _found[trace] = quick_search(trace.data, trace.options, trace.result)
    if _found[trace] or not searchable(trace.options, trace.result):
        return _found[trace]
    _, cost, centers, done = floor_progress(trace, wait)
    return lower_at(cost, centers, trace.result) if done and centers is not None else None


def ending_of(trace: Recording, wait: float = 0.0) -> Ending:
    floor, cost = floor_progress(trace, wait), trace.result.cost
    lower, sentences = lower_than(trace, 0.0), []
    if lower:
        found = gap(lower.cost, cost)
        sentences.append(
            f"A search found {found.value}, which is {found.percent} lower than {found.base}."
        )
    if not floor.done:
        sentences.append(PROVING)
    elif trace.options.fixed:
        sentences.append(floor_text(floor.value) if floor.value else "")
    elif trace.distance is SQUARED:
        sentences.append(verdict(floor.value, cost, lower is not None))
    text = " ".join(sentences).strip()
    return {"text": text, "cost": lower.cost if lower else None, "done": floor.done}


def recorded_floor(trace: Recording) -> FloorSoFar | None:
    """The final floor and its verdict, for a player with no server. None if that takes long."""
    if trace.points.size * trace.k > _MOST_RECORDED:
        return None
    ending = ending_of(trace, math.inf)["text"]
    return floor_of(trace) | {"watchable": False, "ending": ending}
