import pytest

from kmviz.ui.sidebar.link import FIELDS, read_link, write_link


def test_a_link_holds_every_choice():
    choices = read_link({})[0] | {
        "data": "penguins",
        "columns": (2, 0),
        "standardize": False,
        "k": 2,
        "algorithm": "a-lkm",
        "init": "placed",
        "centers": ((0.1, -2e-9), (1.7e12 + 0.5, 4.0)),
        "turns": ((3, 1, 0.5, 0.25), (7,)),
        "strokes": ((0.0, 0.0, 1.5, 2.5),),
        "tol": 0.001,
        "refine": True,
        "leaf_size": 4,
    }
    values, caveat = write_link(choices)
    assert read_link(values) == (choices, [])
    assert caveat == ""


def test_defaults_stay_out_of_the_link():
    assert write_link(read_link({})[0]) == ({}, "")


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
    choices, (note,) = read_link({name: text})
    assert choices[name] == value
    assert f"{name}={text[:10]}" in note


@pytest.mark.parametrize("text", ["", " ", "-", "1e999", "9" * 5000, ",", "_", "\0", "１"])
def test_no_text_breaks_a_link(text):
    choices, _ = read_link(dict.fromkeys(FIELDS, text))
    assert read_link(write_link(choices)[0]) == (choices, [])


def test_a_link_cannot_multiply_the_limits_into_hours_of_work():
    asked = {"n": "1000000", "k": "256", "restarts": "100", "max_iter": "1000", "refine": "true"}
    choices, (note,) = read_link(asked | {"turns": "1_2_3"})
    assert [choices[name] for name in ("restarts", "max_iter", "refine")] == [1, 300, False]
    assert choices["turns"] == ()
    assert "held back" in note


def test_a_link_says_what_it_cannot_carry():
    choices = read_link({})[0]
    values, caveat = write_link(choices | {"data": "handed", "k": 7})
    assert values == {"data": "upload", "k": "7"}
    assert "cannot travel" in caveat
    assert "cannot travel" in read_link(values)[1][0]
    values, caveat = write_link(choices | {"strokes": ((0, 0, *range(3000)),)})
    assert values == {}
    assert "too many" in caveat
