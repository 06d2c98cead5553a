"""The settings of the Images page."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from kmviz.data.images import IMAGE_SUFFIXES
from kmviz.imaging.blocks import BLOCK_SIDES
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.palette_files import PALETTE_FORMATS
from kmviz.imaging.recipe import SPLIT_MERGE
from kmviz.imaging.reducing import PRESETS
from kmviz.imaging.spaces import SPACES
from kmviz.state.images import actions
from kmviz.state.images.jobs import applies_palette, bands_of, typed_colors, typed_regions
from kmviz.state.images.state import MODES, ImagesState
from kmviz.ui.frame.messages import show_error, show_note
from kmviz.ui.page import show_caveat, show_notes
from kmviz.ui.session import Store, on_click
from kmviz.ui.widgets import changed, field, fold, uploader
from kmviz.views.methods import MENU, STARTS

Images = Store[ImagesState]

_K_LABELS = {"colors": "Colors, k", "blocks": "Codewords, k", "segments": "Segments, k"}
_USUAL_K = (2, 4, 8, 16, 64, 256)
_STARTS = {SPLIT_MERGE: "Split and merge (best)"} | STARTS
_PRESETS = {"none": "Custom", "web": "Best for the bytes"}
_USES = {False: "Start from it", True: "Apply as is"}
_SEARCH_LABELS = {
    "method": "Algorithm",
    "start": "Start",
    "start_seed": "Start seed",
    "converge": "Run until nothing moves",
    "refine": "Refine with swaps",
}


def choose_image(store: Images) -> None:
    state, image = store.state, store.state.on_view
    show_notes(store)
    field(store, "image", st.selectbox, "Image", state.titles, value=image.name)
    with st.container():
        uploader(
            store,
            "uploads",
            "Your own images",
            actions.upload_images,
            type=IMAGE_SUFFIXES,
            accept_multiple_files=True,
            label_visibility="collapsed",
        )
        _show_errors(state.reply.errors)
        notes = image.notes
        if state.mode == "colors" and image.animated:
            frames = image.frames()
            kept = (
                f"The first of {len(frames.pixels):,} frames is on view. Downloads have them all."
            )
            notes = (kept, *frames.notes) if frames.timing else frames.notes
        for note in notes:
            show_note(note)
    show_caveat(store)


def choose_job(store: Images) -> None:
    _switch(store, "mode", "Cluster by", MODES, label_visibility="collapsed")
    _choose_k(store)
    choose = {"colors": _choose_colors, "blocks": _choose_blocks, "segments": _choose_segments}
    with st.container():
        choose[store.state.mode](store)
    _choose_search(store)


def _show_errors(errors: Iterable[str]) -> None:
    with st.container():
        for error in errors:
            show_error(error)


def _switch(store: Images, name: str, label: str, options: dict[Any, str], **keywords: Any) -> None:
    look: dict[str, Any] = {"required": True, "wrap": False, "width": "stretch"}
    field(store, name, st.segmented_control, label, options, **look | keywords)


def _choose_k(store: Images) -> None:
    state, applied = store.state, applies_palette(store.state)
    field(store, state.k_field, st.number_input, _K_LABELS[state.mode], disabled=applied)
    with st.container(horizontal=True, horizontal_alignment="distribute", key="images-usual-k"):
        for k in _USUAL_K:
            click = on_click(store.do, "the change of k", actions.set_k, k)
            st.button(str(k), type="tertiary", on_click=click, disabled=applied)


def _choose_colors(store: Images) -> None:
    state = store.state
    hint = "For the web: XYB, thrifty dithering, and the smallest file."
    _switch(store, "preset", "Look", _PRESETS, help=hint)
    with st.container():
        if state.preset not in PRESETS:
            spaces = {name: space.title for name, space in SPACES.items()}
            hint = "sRGB gives the best PSNR. The others follow the eye more closely."
            _switch(store, "space", "Color space", spaces, help=hint)
            hint = "Only smooth areas that the palette misses are dithered."
            field(store, "dither", st.selectbox, "Dithering", DITHERS, help=hint)
            if state.dither != "none":
                field(store, "strength", st.slider, "Strength", step=0.05)
    in_force = {
        "locked colors": state.locked.strip(),
        "important regions": state.regions_of(state.on_view.name).strip(),
        "a given palette": state.palette.strip(),
        "one palette with other images": state.companions,
    }
    with fold("Shape the palette", [name for name, value in in_force.items() if value]):
        _shape_palette(store)


def _shape_palette(store: Images) -> None:
    state, image = store.state, store.state.on_view

    def text(name: str, label: str, example: str, hint: str, **keywords: Any) -> None:
        with st.container():
            field(store, name, st.text_input, label, placeholder=example, help=hint, **keywords)

    text("locked", "Locked colors", "#ffffff #d62828", "These are always in the palette.")
    _show_errors(typed_colors(state.locked).errors)
    hint = "Together they count as much as the rest. Draw them with Mark region."
    regions = state.regions_of(image.name)
    text("regions", "Important regions", "left,top,width,height", hint, value=regions)
    _show_errors(typed_regions(regions, image).errors)
    text("palette", "Given palette", "#264653 #e9c46a …", "Type it, or open a file below.")
    _show_errors(typed_colors(state.palette).errors)
    with st.container():
        uploader(
            store,
            "palette file",
            "Palette file",
            actions.upload_palette,
            type=[*PALETTE_FORMATS, "txt", "png", "gif"],
            max_upload_size=10,
            label_visibility="collapsed",
        )
    unused = not state.palette.strip()
    _switch(store, "apply", "Its use", _USES, label_visibility="collapsed", disabled=unused)
    field(
        store,
        "shared",
        st.multiselect,
        "One palette together with",
        {name: title for name, title in state.titles.items() if name != image.name},
        value=state.companions,
        action=actions.share_palette,
        placeholder="Other images",
    )


def _choose_blocks(store: Images) -> None:
    _switch(store, "side", "Block size", {side: f"{side} × {side}" for side in BLOCK_SIDES})
    st.caption("The image, in gray, is cut into blocks. Each is stored as its nearest codeword.")


def _choose_segments(store: Images) -> None:
    bands, chosen = dict(enumerate(store.state.on_view.bands)), bands_of(store.state)
    field(store, "bands", st.multiselect, "Bands", bands, value=chosen, placeholder="All")
    hint = "At 0 only the bands count. At 1, where a pixel lies counts as much as they do."
    field(store, "position", st.slider, "Weight of position", step=0.05, help=hint)
    field(store, "equal_bands", st.toggle, "Standardize the bands")
    field(store, "contrast", st.toggle, "Contrasting colors")


def _choose_search(store: Images) -> None:
    def offer(name: str, widget: Any, options: Any = None, **keywords: Any) -> None:
        field(store, name, widget, _SEARCH_LABELS[name], options, **keywords)

    with fold("Method and start", changed(store.state, _SEARCH_LABELS)):
        offer("method", st.selectbox, MENU)
        hint = "Split and merge starts almost at the answer. A random start has more to show."
        offer("start", st.selectbox, _STARTS, help=hint)
        offer("start_seed", st.number_input, disabled=store.state.start == SPLIT_MERGE)
        hint = "Otherwise it stops once the gain is negligible, as the command does."
        offer("converge", st.toggle, help=hint)
        offer("refine", st.toggle, help="Slow, for a little more.")
