import dataclasses
from dataclasses import replace

import numpy as np
import pytest

from kmviz.data.reading import grid
from kmviz.state import tables
from kmviz.state.compare import COMPARE
from kmviz.state.debug import DEBUG
from kmviz.state.explore.actions import EXPLORE, take_points
from kmviz.state.explore.state import ExploreState, link_of, read_link
from kmviz.state.images.actions import IMAGES
from kmviz.state.lessons import LESSONS
from kmviz.state.restarts import RESTARTS

BLANK = ExploreState()
PAGES = {
    type(page.blank).__name__: page for page in (EXPLORE, IMAGES, COMPARE, RESTARTS, LESSONS, DEBUG)
}


def link_names(state):
    fields = (field for field in dataclasses.fields(state) if "form" in field.metadata)
    return [field.metadata["name"] or field.name for field in fields]


def test_a_link_holds_every_choice():
    state = ExploreState(
        data="penguins",
        columns=(2, 0),
        standardize=False,
        k=2,
        algorithm="a-lkm",
        init="placed",
        centers=((0.1, -2e-9), (1.7e12 + 0.5, 4.0)),
        continuations=((3, 1, 0.5, 0.25), (7,)),
        strokes=((0.0, 0.0, 1.5, 2.5),),
        tol=0.001,
        refine=True,
        leaf_size=4,
    )
    values, caveat, _ = link_of(state)
    again = read_link(BLANK, values)
    assert (again, again.reply.notes, caveat) == (state, (), "")


def test_defaults_stay_out_of_the_link():
    assert link_of(read_link(BLANK, {})).values == {}


def test_points_and_centers_make_a_whole_link():
    state = read_link(BLANK, {"points": "1,2,3_4,5,6.5", "centers": "1,2,3", "names": "a|b"})
    assert not state.reply.notes
    assert (state.data, state.init, state.algorithm) == ("typed", "placed", "lloyd")
    for each in (state, replace(state, init="random-points", algorithm="blacklist")):
        assert read_link(BLANK, link_of(each).values) == each
    assert "points" not in link_of(replace(state, data="iris")).values
    assert "coordinates" in read_link(BLANK, {"points": "1,2_3"}).reply.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("k", "99999", 256),
        ("k", "-3", 1),
        ("k", "2.5", 2),
        ("k", "abc", None),
        ("k", "nan", None),
        ("n", "inf", 1_000_000),
        ("data", "no-such-set", "blobs"),
        ("leaf_size", "0", "auto"),
        ("centers", "1,nan", ()),
        ("columns", "1,x", ()),
        ("turns", "_".join(["1"] * 99), ((1,),) * 40),
    ],
)
def test_a_bad_value_is_clamped_or_defaulted_with_a_note(name, text, value):
    state = read_link(BLANK, {name: text})
    assert getattr(state, "continuations" if name == "turns" else name) == value
    [note] = state.reply.notes
    assert f"{name}={text[:10]}" in note


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
@pytest.mark.parametrize("text", ["", " ", "-", "-1e999", "9" * 5000, ",", "_", "\0", "１", "|"])
def test_no_text_breaks_a_link(page, text):
    values = dict.fromkeys({*link_names(page.blank), "k"} - {"n"}, text)
    link = page.link_of(page.open_link(page.blank, values))
    assert page.link_of(page.open_link(page.blank, link.values)) == link


@pytest.mark.parametrize("page", [COMPARE, RESTARTS])
def test_pages_that_share_a_link_with_explore_use_other_names(page):
    explore = {*link_names(BLANK), *link_names(BLANK.upload)}
    assert not explore & set(link_names(page.blank))


def test_every_separator_of_the_reader_can_be_in_a_link():
    assert set(tables.SEPARATORS) == set(grid.SEPARATORS)


def test_a_link_cannot_multiply_the_limits_into_hours_of_work():
    asked = {"n": "1000000", "k": "256", "restarts": "100", "max_iter": "1000", "refine": "true"}
    state = read_link(BLANK, asked | {"turns": "1_2_3"})
    assert (state.restarts, state.max_iter, state.refine) == (1, 300, False)
    assert state.continuations == ()
    assert "held back" in state.reply.notes[0]


def test_a_link_says_what_it_cannot_carry():
    state = take_points(BLANK, "Some points", np.eye(9), None, "abcdefghi", {"k": 7})
    values, caveat, _ = link_of(state)
    assert (values["data"], values["k"]) == ("upload", "7")
    assert "cannot travel" in caveat
    assert "cannot travel" in read_link(BLANK, values).reply.notes[0]
    assert EXPLORE.open_link(state, values) == state
    values, caveat, _ = link_of(replace(BLANK, strokes=((0, 0, *range(3000)),)))
    assert values == {}
    assert "too many" in caveat
