"""The clusters' names. They belong to groups of rows, and follow those when the run changes."""

import numpy as np
import streamlit as st

from kmviz.data.profiles import clean_names
from kmviz.engine.arrays import Labels
from kmviz.traces import Trace
from kmviz.ui.sidebar.data import Source
from kmviz.ui.sidebar.session import choices

_COMPARED_ROWS = 20_000


def settle_names(source: Source, trace: Trace) -> tuple[str, ...]:
    """The names of this run's clusters, which also go into the link."""
    chosen, labels = choices(), trace.result.labels
    labels = labels[:: 1 + len(labels) // _COMPARED_ROWS].clip(0)
    rows = source.name, len(source.points)
    shown = clean_names(chosen["cluster_names"], len(chosen["cluster_names"]))
    # The names as they were last given, the run that they were given to, and what was last shown.
    given, given_rows, given_labels, before = st.session_state.get("explore.names", ((),) * 4)
    if shown != before:
        given, given_rows, given_labels = shown, rows, labels
    names = carried(given, given_labels, labels, trace.k) if given and given_rows == rows else ()
    st.session_state["explore.names"] = given, given_rows, given_labels, names
    chosen["cluster_names"] = names
    return names


def carried(names: tuple[str, ...], before: Labels, after: Labels, k: int) -> tuple[str, ...]:
    """Each name on the new cluster that shares more than half of their rows with its old one."""
    if np.array_equal(before, after):
        return clean_names(names, k)
    found, sizes = [""] * k, np.bincount(after, minlength=k)
    for cluster, name in enumerate(names):
        shared = np.bincount(after[before == cluster], minlength=k)
        heir = int(shared.argmax())
        if 2 * shared[heir] > max(shared.sum(), sizes[heir]):
            found[heir] = name
    return clean_names(found, k)
