"""The settings of the Images page."""

from typing import Any

import streamlit as st

from kmviz.data.images.picture import Pixels
from kmviz.engine.errors import InputError
from kmviz.imaging.blocks import BLOCK_SIDES
from kmviz.imaging.dither import DITHERS
from kmviz.imaging.importance import Rectangle, read_rectangle
from kmviz.imaging.palette_files import PALETTE_FORMATS, as_colors, hex_code, read_palette
from kmviz.imaging.recipe import SPLIT_MERGE, Recipe, Search, no_colors
from kmviz.imaging.reducing import PRESETS
from kmviz.imaging.spaces import SPACES
from kmviz.imaging.traced.segments import Segmenting
from kmviz.ui.frame.messages import errors_shown, show_error
from kmviz.ui.images.jobs import BlockJob, ColorJob, Job, SegmentJob
from kmviz.ui.images.shelf import ImageFile, image_file, titles
from kmviz.ui.images.state import LONGEST_TEXT, MODES, get, offer, put
from kmviz.ui.sidebar.clustering import ALGORITHMS
from kmviz.views.methods import STARTS

_K_LABELS = {"colors": "Colors, k", "blocks": "Codewords, k", "segments": "Segments, k"}
_USUAL_K = (2, 4, 8, 16, 64, 256)
_STARTS = {SPLIT_MERGE: "Split and merge (best)"} | STARTS
_PRESETS = {"none": "Custom", "web": "Best for the bytes"}
_USES = {False: "Start from it", True: "Apply as is"}


def choose_job(file: ImageFile) -> Job:
    mode = _switch("mode", "Cluster by", MODES, label_visibility="collapsed")
    k = _choose_k(mode)
    if mode == "blocks":
        return _choose_blocks(k)
    return _choose_colors(k) if mode == "colors" else _choose_segments(file, k)


def companions() -> list[ImageFile]:
    """The other images that share the palette."""
    return [image_file(name) for name in get("others")] if get("mode") == "colors" else []


def _switch(name: str, label: str, options: dict[Any, str], **keywords: Any) -> Any:
    look: dict[str, Any] = {
        "format_func": options.get,
        "required": True,
        "wrap": False,
        "width": "stretch",
    }
    return offer(name, st.segmented_control, label, options, **look | keywords)


def _choose_k(mode: str) -> int:
    applied = mode == "colors" and get("apply") and bool(get("palette").strip())
    k: int = offer(f"k.{mode}", st.number_input, _K_LABELS[mode], disabled=applied)
    with st.container(horizontal=True, horizontal_alignment="distribute", key="images-usual-k"):
        for usual in _USUAL_K:
            st.button(
                str(usual),
                type="tertiary",
                on_click=put,
                args=(f"k.{mode}", usual),
                disabled=applied,
            )
    return k


def _choose_look() -> dict[str, Any]:
    """The color space and the dithering, in the form of a preset."""
    hint = "For the web: XYB, thrifty dithering, and the smallest file."
    preset = _switch("preset", "Look", _PRESETS, help=hint)
    with st.container():
        if preset in PRESETS:
            return PRESETS[preset]
        spaces = {name: space.title for name, space in SPACES.items()}
        hint = "sRGB gives the best PSNR. The others follow the eye more closely."
        space = _switch("space", "Color space", spaces, help=hint)
        hint = "Only smooth areas that the palette misses are dithered."
        dither = offer(
            "dither", st.selectbox, "Dithering", DITHERS, format_func=DITHERS.get, help=hint
        )
        if dither != "none":
            offer("strength", st.slider, "Strength", step=0.05)
    return {"space": space, "dither": dither, "strength": get("strength"), "smallest": False}


def _choose_colors(k: int) -> ColorJob:
    look = _choose_look()
    with st.expander("Shape the palette"):
        locked, given, regions = _shape_palette()
    search = _choose_search()
    # Shown outside the folds, where a mistake would go unseen.
    with st.container():
        locked_colors, given_colors, rectangles = _colors(locked), _colors(given), _regions(regions)
    if get("apply") and len(given_colors):
        recipe = Recipe(None, look["space"], search, as_colors([*locked_colors, *given_colors]))
    else:
        recipe = Recipe(k, look["space"], search, locked_colors, given_colors)
    return ColorJob(recipe, rectangles, look["dither"], look["strength"], look["smallest"])


def _shape_palette() -> tuple[str, str, str]:
    def text(name: str, label: str, example: str, hint: str) -> str:
        return str(offer(name, st.text_input, label, placeholder=example, help=hint))[:LONGEST_TEXT]

    locked = text("locked", "Locked colors", "#ffffff #d62828", "These are always in the palette.")
    regions = text(
        "regions",
        "Important regions",
        "left,top,width,height",
        "Together they count as much as the rest. Draw them with Mark region.",
    )
    given = text("palette", "Given palette", "#264653 #e9c46a …", "Type it, or open a file below.")
    st.file_uploader(
        "Palette file",
        [*PALETTE_FORMATS, "txt", "png", "gif"],
        key="images.palette_file",
        on_change=_take_palette_file,
        max_upload_size=10,
        label_visibility="collapsed",
    )
    with st.container():
        if refusal := st.session_state.pop("images.palette_refusal", ""):
            show_error(refusal)
    _switch("apply", "Its use", _USES, label_visibility="collapsed", disabled=not given.strip())
    others = {name: title for name, title in titles().items() if name != get("image")}
    put("others", [name for name in get("others") if name in others])
    offer(
        "others",
        st.multiselect,
        "One palette together with",
        others,
        format_func=others.get,
        placeholder="Other images",
    )
    return locked, given, regions


def _take_palette_file() -> None:
    if upload := st.session_state["images.palette_file"]:
        try:
            put("palette", " ".join(map(hex_code, read_palette(upload.getvalue()))))
        except InputError as error:
            put("palette_refusal", f"{upload.name}: {error}")


def _colors(text: str) -> Pixels:
    with errors_shown():
        return as_colors(text)
    return no_colors()


def _regions(text: str) -> tuple[Rectangle, ...]:
    with errors_shown():
        return tuple(read_rectangle(part) for part in text.split(";") if part.strip())
    return ()


def _choose_blocks(k: int) -> BlockJob:
    side = _switch("side", "Block size", {side: f"{side} × {side}" for side in BLOCK_SIDES})
    st.caption("The image, in gray, is cut into blocks. Each is stored as its nearest codeword.")
    return BlockJob(k, _choose_search(), side)


def _choose_segments(file: ImageFile, k: int) -> SegmentJob:
    every = range(len(file.bands))
    put("bands", [band for band in get("bands") if band in every])
    bands = offer(
        "bands",
        st.multiselect,
        "Bands",
        every,
        format_func=file.bands.__getitem__,
        placeholder="All",
    )
    position = offer(
        "position",
        st.slider,
        "Weight of position",
        step=0.05,
        help="At 0 only the bands count. At 1, where a pixel lies counts as much as they do.",
    )
    equal = offer("equal_bands", st.toggle, "Standardize the bands")
    contrast = offer("contrast", st.toggle, "Contrasting colors")
    segmenting = Segmenting(tuple(sorted(bands or every)), position, equal)
    return SegmentJob(k, _choose_search(), segmenting, contrast)


def _choose_search() -> Search:
    with st.expander("Method and start"):
        method = offer("method", st.selectbox, "Algorithm", ALGORITHMS, format_func=ALGORITHMS.get)
        start = offer(
            "start",
            st.selectbox,
            "Start",
            _STARTS,
            format_func=_STARTS.get,
            help="Split and merge starts almost at the answer. A random start has more to show.",
        )
        seed = offer("start_seed", st.number_input, "Start seed", disabled=start == SPLIT_MERGE)
        converge = offer(
            "converge",
            st.toggle,
            "Run until nothing moves",
            help="Otherwise it stops once the gain is negligible, as the command does.",
        )
        refine = offer("refine", st.toggle, "Refine with swaps", help="Slow, for a little more.")
    return Search(method, start, seed, refine, converge)
