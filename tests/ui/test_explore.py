from streamlit.testing.v1 import AppTest

from benchmarks.visitor import unpack
from kmviz.paths import SITE
from kmviz.ui.sidebar.good_start import ARRIVAL


def cue_of(app):
    shown = (unpack(unpack(one.proto.bytes)[1])[0] for one in app.run().get("bidi_component"))
    [options] = (data["options"] for data in shown if "options" in data)
    return options["cue"], options["step"], options["tab"]


def test_a_cue_outlasts_a_rerun_and_the_next_one_replaces_all_of_it():
    app = AppTest.from_file(str(SITE / "pages" / "explore.py"), default_timeout=120)
    assert cue_of(app) == (0, "1.assign", "")
    app.session_state[ARRIVAL] = {"step": "2.move", "tab": "table"}
    assert cue_of(app) == cue_of(app) == (1, "2.move", "table")
    app.session_state[ARRIVAL] = {"tab": "clusters"}
    assert cue_of(app) == (2, "", "clusters")
