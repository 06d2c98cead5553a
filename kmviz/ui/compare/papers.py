"""The papers' experiments on the Compare page."""

from functools import partial
from itertools import cycle

import streamlit as st

from kmviz.experiments.papers import EXPERIMENTS
from kmviz.experiments.papers.experiment import Findings
from kmviz.ui.compare.page import Compare
from kmviz.ui.frame.progress import progress
from kmviz.ui.many_runs import show_chart, show_table
from kmviz.ui.server.warmup import undisturbed
from kmviz.ui.session import current
from kmviz.ui.widgets import field
from kmviz.views.compare.charts import findings_chart, method_title
from kmviz.wording import number


def choose_experiment(store: Compare) -> None:
    titles = {name: experiment.title for name, experiment in EXPERIMENTS.items()}
    field(store, "experiment", st.radio, "Experiment", titles)


def show_experiment(name: str) -> None:
    """The paper's claim, a button, and what was found. Findings stay for the session."""
    experiment, found = EXPERIMENTS[name], current().findings
    st.subheader(experiment.title)
    st.markdown(f"**The claim** ({experiment.paper}). {experiment.claim}")
    st.caption(experiment.setup)
    slot = st.empty()
    label = "Run it again" if name in found else "Run the experiment"
    if slot.button(label, type="secondary" if name in found else "primary", key="run-experiment"):
        slot.button("Stop")
        with progress("Running. This takes less than a minute.") as report:
            found[name] = undisturbed(partial(experiment.run, report, 1.0), report)
        st.rerun()
    if name in found:
        _show_findings(name, found[name])


def _show_findings(name: str, findings: Findings) -> None:
    st.markdown(f"**On this computer.** {findings.summary}")
    for at, (chart, column) in enumerate(zip(findings.charts, cycle(st.columns(2)))):
        with column:
            figure = findings_chart(findings.table, chart)
            show_chart(figure, f"findings.{name}.{at}", f"{chart.y} against {chart.x}")
    numeric = list(findings.table.select_dtypes("number"))
    show_table(findings.table, {"method": method_title} | dict.fromkeys(numeric, number))
