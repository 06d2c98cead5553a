"""Settings for real tables.

A generator's single random start is there to be watched. Someone who brings a table wants its best
clustering, so these are set for them, where they can be seen and changed: in the sidebar, and so in
the link. A link that lacks them keeps its meaning.
"""

import streamlit as st

from kmviz.data.samples import SAMPLES
from kmviz.data.table import Table
from kmviz.experiments.quick_search import MOST_STARTS, good_restarts
from kmviz.ui.sidebar.link import FIELDS, TYPED, UPLOAD
from kmviz.ui.sidebar.session import choices, link_values

#: In the session: where Explore should open the next run, as keywords of `PlayerOptions`.
ARRIVAL = "explore.arrival"
#: In the session: the visitor has set k.
K_CHOSEN = "k.chosen"

_USUAL_K, _MOST_CLASSES = 3, 20


def suit_data() -> None:
    """After a data set is chosen. A generator gets back its own start, unless that was changed."""
    chosen, ours = choices(), st.session_state.pop("good start", {})
    st.session_state.pop(K_CHOSEN, None)
    if chosen["data"] in (*SAMPLES, UPLOAD):
        _start_well(MOST_STARTS)
        st.session_state[ARRIVAL] = {"tab": "clusters"}
    elif all(chosen[name] == value for name, value in ours.items()):
        chosen.update({name: FIELDS[name].default for name in ours})
    if chosen["data"] == TYPED:
        st.session_state[ARRIVAL] = {"tab": "table", "step": "1.assign", "reset": True}


def suit_upload(file: str, table: Table) -> int:
    """Take the settings for a file if it is a new one. Returns the k that suits it."""
    earlier, k = st.session_state.get("upload.suited", (None, _USUAL_K))
    if file == earlier:
        return int(k)
    classes = set() if table.labels is None else set(table.labels) - {""}
    k = len(classes) if 2 <= len(classes) <= _MOST_CLASSES else _USUAL_K
    st.session_state["upload.suited"] = file, k
    linked = link_values() if earlier is None and link_values().get("data") == UPLOAD else {}
    if not st.session_state.get(K_CHOSEN) and not linked.keys() & {"k", "centers"}:
        choices()["k"] = None
    if not linked.keys() & {"init", "restarts", "turns"}:
        _start_well(good_restarts(table.points.size, choices()["k"] or k))
    if "step" not in linked:
        st.session_state[ARRIVAL] = {"tab": "clusters", "step": "end"}
    return k


def _start_well(restarts: int) -> None:
    st.session_state["good start"] = {"init": "k-means++", "restarts": restarts}
    choices().update(st.session_state["good start"])
