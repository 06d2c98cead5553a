"""Whether the scale of a column or two decides the clustering."""

import re
from collections.abc import Sequence

import numpy as np

from kmviz.engine.arrays import Floats
from kmviz.wording import listing, percent

#: The share of the variance that one column must hold, and that a few must hold together.
_ONE, _FEW = 0.9, 0.99
_SAMPLED_VALUES = 2_000_000

_EDGE = r"(?:^|[^a-z])"
#: A map's two axes by name, and by how many times one's deviation may exceed the other's. Plain x
#: and y, and columns without names, are taken for a map only while their scales are alike.
_AXES = (
    (
        rf"{_EDGE}lat(?:itude?)?(?:$|[^a-z])",
        rf"{_EDGE}(?:lon|lng|long|longitude?)(?:$|[^a-z])",
        np.inf,
    ),
    (rf"{_EDGE}(?:east(?:ing)?|utm.?[ex])$", rf"{_EDGE}(?:north(?:ing)?|utm.?[ny])$", np.inf),
    (r"^x.?coord|coord\w*.?x$", r"^y.?coord|coord\w*.?y$", np.inf),
    (rf"{_EDGE}x(?:$|[^a-z0-9])", rf"{_EDGE}y(?:$|[^a-z0-9])", 30),
    (r"^column 1$", r"^column 2$", 10),
)


def variances_of(points: Floats, weights: Floats | None = None) -> Floats:
    """The (d,) columns' variances, from an evenly spaced sample if there are very many rows."""
    if weights is not None and not weights.all():
        points, weights = points[weights > 0], weights[weights > 0]
    stride = 1 + 2 * (points.size // (2 * _SAMPLED_VALUES))
    offsets = points[::stride] - points[0]
    weights = None if weights is None else weights[::stride]
    offsets -= np.average(offsets, axis=0, weights=weights)
    return np.average(np.square(offsets), axis=0, weights=weights)


def scale_note(columns: Sequence[str], variances: Floats) -> str:
    """A sentence on the columns that drown out the rest, or "" if none do."""
    varying = int(np.count_nonzero(variances))
    if varying < 2:
        return ""
    order = np.argsort(-variances, kind="stable")
    shares = np.cumsum(variances[order]) / variances.sum()
    count = 1 if shares[0] > _ONE else int(np.searchsorted(shares, _FEW)) + 1
    leading = order[:count].tolist()
    if count > min(3, (varying + 1) // 2) or set(leading) <= _map_axes(columns, variances):
        return ""
    share = "over 99.9%" if shares[count - 1] > 0.999 else percent(shares[count - 1], digits=3)
    names = listing(f'"{columns[column][:40]}"' for column in leading)
    verb, whose = ("holds", "its scale decides") if count == 1 else ("hold", "their scales decide")
    return f"{names} {verb} {share} of the variance, so {whose} the clusters."


def _map_axes(columns: Sequence[str], variances: Floats) -> set[int]:
    names = [re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower() for name in columns]
    for *patterns, most in _AXES if len(columns) == 2 else _AXES[:-1]:
        pair = [
            next((at for at, name in enumerate(names) if re.search(str(pattern), name)), -1)
            for pattern in patterns
        ]
        low, high = sorted(np.sqrt(variances[pair]))
        if -1 not in pair and low > 0 and high / low <= most:
            return set(pair)
    return set()
