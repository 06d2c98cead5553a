"""The page's choices: read from the link once, kept for the session, and written back to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from kmviz.data.images import SAMPLE_IMAGES
from kmviz.imaging.blocks import BLOCK_SIDES
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.palette_files import MAX_COLORS
from kmviz.imaging.recipe import ALGORITHMS, IMAGE_STARTS, SPLIT_MERGE
from kmviz.imaging.reducing import PRESETS
from kmviz.imaging.spaces import SPACES
from kmviz.ui.frame.messages import show_note
from kmviz.ui.server.component import mount
from kmviz.ui.sidebar.link import UPLOAD, Field, Indices, Number, OneOf, read_fields

MODES = {"colors": "Colors", "blocks": "Blocks", "segments": "Segments"}
_DEFAULT_K = {"colors": 16, "blocks": 64, "segments": 5}
LONGEST_TEXT = 11 * MAX_COLORS


@dataclass(frozen=True)
class Text:
    default: str = ""

    def read(self, text: str) -> tuple[str, str]:
        return text[:LONGEST_TEXT], "" if len(text) <= LONGEST_TEXT else "was cut short"

    def write(self, value: str) -> str:
        return value


#: Apart from k, no name is also one of Explore's, whose values would not fit.
FIELDS: dict[str, Field] = {
    "image": OneOf("astronaut", (*SAMPLE_IMAGES, UPLOAD)),
    "mode": OneOf("colors", MODES),
    "k": Number(None, 1, MAX_COLORS),
    "preset": OneOf("none", ("none", *PRESETS)),
    "space": OneOf("srgb", SPACES),
    "dither": OneOf("none", DITHERS),
    "strength": Number(1.0, 0.0, 1.0),
    "locked": Text(),
    "palette": Text(),
    "apply": OneOf(False, (False, True)),
    "regions": Text(),
    "side": OneOf(4, BLOCK_SIDES),
    "bands": Indices(),
    "position": Number(0.0, 0.0, 2.0),
    "equal_bands": OneOf(False, (False, True)),
    "contrast": OneOf(False, (False, True)),
    "method": OneOf("auto", ALGORITHMS),
    "start": OneOf(SPLIT_MERGE, IMAGE_STARTS),
    "start_seed": Number(0, 0, 999_999_999),
    "converge": OneOf(True, (False, True)),
    "frame": Number(None, 0, 1_000_000),
}


def open_link() -> None:
    """Take the session's first choices from the address, and show what could not be taken."""
    if "images.notes" not in st.session_state:
        values, notes = read_fields(FIELDS, st.query_params.to_dict())
        if values["image"] == UPLOAD:
            notes.append(
                "This link was made with an image that cannot travel in a link. Upload it."
            )
            values.update(image=FIELDS["image"].default, regions="", bands=())
        k = values.pop("k")
        values |= {f"k.{mode}": default for mode, default in _DEFAULT_K.items()}
        values |= {f"k.{values['mode']}": k} if k else {}
        values |= {"bands": list(values["bands"]), "refine": False, "others": [], "notes": notes}
        for name, value in values.items():
            put(name, value)
    with st.container():
        for note in get("notes"):
            show_note(note)


def get(name: str) -> Any:
    return st.session_state[f"images.{name}"]


def put(name: str, value: object) -> None:
    """Change a choice, in a callback or before its widget is shown."""
    st.session_state[f"images.{name}"] = value


def offer(
    name: str,
    widget: Callable[..., Any],
    label: str,
    *arguments: Any,
    then: Callable[[], None] | None = None,
    **keywords: Any,
) -> Any:
    """Show the widget for a choice, and return the choice. `then` runs when it is changed."""

    def keep() -> None:
        put(name, st.session_state[key])
        put("notes", [])
        if then:
            then()

    key, field = f"images.widget.{name}", FIELDS.get(name.partition(".")[0])
    if st.session_state.get(key) != get(name):
        st.session_state[key] = get(name)
    if isinstance(field, Number):
        keywords |= {"min_value": field.least, "max_value": field.most}
    widget(label, *arguments, key=key, on_change=keep, **keywords)
    return get(name)


def keep_link() -> None:
    mode = get("mode")
    chosen = {name: get(name) for name in FIELDS if name not in ("k", "frame")}
    chosen["bands"] = tuple(chosen["bands"])
    chosen["k"] = None if get(f"k.{mode}") == _DEFAULT_K[mode] else get(f"k.{mode}")
    if chosen["image"] not in SAMPLE_IMAGES:
        chosen["image"] = UPLOAD
    values = {
        name: FIELDS[name].write(value)
        for name, value in chosen.items()
        if value != FIELDS[name].default
    }
    mount("link.js", {"values": values, "caveat": ""}, key="address")
