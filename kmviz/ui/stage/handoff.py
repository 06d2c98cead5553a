"""Opening another page's points or run on the Explore page."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
import streamlit as st
from numpy.typing import ArrayLike

from kmviz.data.table import Table
from kmviz.engine.dataset import Dataset, as_table
from kmviz.paths import SITE
from kmviz.ui.server.cache import digest
from kmviz.ui.sidebar.data import Given, start_over
from kmviz.ui.sidebar.edits import as_rows
from kmviz.ui.sidebar.link import HANDED, PLACED
from kmviz.ui.sidebar.session import choices, clear_link_notes, link_values


def open_in_explore(
    name: str | None = None,
    points: ArrayLike | None = None,
    columns: Sequence[str] | None = None,
    *,
    weights: ArrayLike | None = None,
    centers: ArrayLike | None = None,
    page: str = "explore",
    **settings: Any,
) -> NoReturn:
    """Switch to Explore, or another `page`. Call it from a page's body, not from a callback.

    Without `points`, the data stays. `centers` are the start. `settings` are any of the choices in
    `fields.FIELDS`, such as k, algorithm or view; None leaves one as it is.
    """
    chosen = choices()
    link_values().clear()
    clear_link_notes()
    if points is not None:
        data = Dataset.of(np.asarray(points), weights)
        names = list(columns or (f"x{axis + 1}" for axis in range(data.points.shape[1])))
        table = Table(data.all_points, names, [], data.all_weights)
        key = digest(table.points, table.weights, names)
        st.session_state["handed"] = Given(name or "From another page", key, table, 8)
        chosen.update(data=HANDED, view="columns")
        start_over()
    chosen.update({name: value for name, value in settings.items() if value is not None}, turns=())
    if centers is not None:
        start = as_rows(as_table(centers, "centers"))
        chosen.update(init=PLACED, centers=start, k=len(start))
    st.switch_page(SITE / "pages" / f"{page}.py")
