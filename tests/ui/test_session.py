"""The way from widgets and messages to actions, without a browser."""

from streamlit.testing.v1 import AppTest

from benchmarks.visitor import unpack
from kmviz.paths import PACKAGE, SITE
from kmviz.state.explore.actions import EXPLORE
from kmviz.ui.session import Session


def opened(page, **link):
    app = AppTest.from_file(str(SITE / "pages" / f"{page}.py"), default_timeout=120)
    app.query_params.update(link)
    return app.run()


def page_data(app):
    assert not app.exception
    return unpack(unpack(app.get("bidi_component")[0].proto.bytes)[1])[0]


def widget(widgets, label):
    return next(one for one in widgets if one.label == label)


def test_only_a_handful_of_files_touch_streamlits_session():
    files = [*PACKAGE.rglob("*.py"), *(SITE / "pages").glob("*.py")]
    touching = {path.name for path in files if "st.session_state" in path.read_text("utf-8")}
    assert touching == {"session.py", "widgets.py"}


def test_a_message_that_is_sent_again_is_handled_once():
    session, heard = Session(), []
    session.handlers["player", "edit"] = heard.append
    first, second = (["tab", number, "player", "edit", number] for number in (1, 2))
    for message in (
        first,
        first,
        second,
        "nonsense",
        second,
        ["other tab", 1, "player", "edit", 3],
    ):
        session._handle(message)
    assert heard == [1, 2, 3]


def test_a_widget_changes_the_link_and_follows_undo():
    app = opened("explore", n="50")
    widget(app.number_input, "Clusters, k").set_value(3).run()
    assert page_data(app)["values"] == {"n": "50", "k": "3"}
    assert page_data(app)["undo"] == "the change of “Clusters, k”"
    app.session_state["kmviz"].session.store(EXPLORE).undo()
    assert page_data(app.run())["values"] == {"n": "50", "k": "5"}
    assert widget(app.number_input, "Clusters, k").value == 5
    assert page_data(app.run())["redo"] == "the change of “Clusters, k”"


def test_a_refused_text_stays_in_its_field_with_the_cause():
    app = opened("explore", data="typed")
    before = page_data(app)["values"]
    widget(app.text_area, "Points").set_value("P (1, 1)\nQ (2, one)").run().run()
    assert widget(app.text_area, "Points").value == "P (1, 1)\nQ (2, one)"
    assert any("is not a number" in html.proto.body for html in app.get("html"))
    assert page_data(app)["values"] == before


def test_a_fold_with_a_setting_in_force_is_open_and_names_it():
    app = opened("images", image="camera", k="2", locked="#ff0000")
    assert {one.label: one.proto.expanded for one in app.expander} == {
        "Shape the palette": True,
        "Method and start": False,
    }
    assert any("Set here: locked colors" in html.proto.body for html in app.get("html"))


def test_a_download_has_what_was_typed_with_the_click():
    app = opened("images", image="camera", k="2")
    widget(app.number_input, "Colors, k").set_value(3)
    widget(app.button, "Download PNG").click().run()
    [download] = app.session_state["kmviz"].session.downloads.values()
    assert download.name == "camera-3-colors.png"
