"""The Compare page's view of other models."""

from functools import partial

import numpy as np
import streamlit as st

from kmviz import fit
from kmviz.engine.arrays import Labels
from kmviz.experiments.other_models import MOST_ROWS, RESTARTS, fit_model, rows_for_models
from kmviz.state.cache import cached
from kmviz.state.explore.runs import Settings
from kmviz.state.explore.source import Source
from kmviz.ui.compare.page import Compare
from kmviz.ui.many_runs import go_ahead, show_chart
from kmviz.ui.widgets import field
from kmviz.views.compare.models import TITLES, matched, picture, sentence
from kmviz.views.projection import Projection
from kmviz.wording import number


def show_other_models(store: Compare, source: Source, settings: Settings) -> None:
    """k-means and four of scikit-learn's models, on the same rows."""
    points = rows_for_models(source.dataset, seed := settings.seed)
    k = min(settings.k, len(np.unique(points, axis=0)))
    if len(points) < 2:
        st.write("The other models need at least two rows.")
        return
    key = "models", source.digest, k, seed
    if not go_ahead(key, source, 10 * k):
        return
    ours = cached(key, partial(fit, points, k, seed=seed, restarts=RESTARTS))
    projection = cached((*key, "view"), partial(Projection.of, points, source.columns))
    cells = iter([*st.columns(3), *st.columns(3)])

    def show(title: str, labels: Labels, words: str) -> None:
        with next(cells):
            st.markdown(f"**{title}**")
            figure = picture(points, labels, projection)
            show_chart(figure, f"model.{title}", f"The clusters of {title}")
            st.markdown(words)

    words = "A cluster is the points nearest one center, so borders are straight. The best of"
    show("k-means", ours.labels, f"{words} {RESTARTS} starts costs {number(ours.cost)}.")
    for name, title in TITLES.items():
        more = {"reach": store.state.reach} if name == "dbscan" else {}
        with st.spinner(f"Fitting: {title}"):
            compute = partial(fit_model, name, points, k, seed, **more)
            found = cached((*key, name, *more.values()), compute)
        show(title, matched(found.labels, ours.labels), sentence(name, found, points, ours.labels))
    with next(cells):
        field(store, "reach", st.slider, "DBSCAN's radius, times", step=0.05, format="%.2f")
        text = (
            f"DBSCAN takes a radius, and no k. At 1, it is the radius that comes nearest to k = {k}"
            " with little noise. Colors follow k-means' clusters as far as they can. The four"
            " models are scikit-learn's."
        )
        if len(points) == MOST_ROWS != source.dataset.total_weight:
            text += f" All five see the same random {MOST_ROWS:,} rows"
            text += "." if source.weights is None else ", drawn by weight."
        st.caption(text)
