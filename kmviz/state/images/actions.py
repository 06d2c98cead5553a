"""What a visitor can do on the Images page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kmviz.engine.errors import InputError
from kmviz.engine.options import whole_number
from kmviz.imaging.palette_files import MAX_COLORS, as_colors, color_words, hex_code, read_palette
from kmviz.state.images.files import ImageFile
from kmviz.state.images.jobs import typed_colors
from kmviz.state.images.state import ImagesState, link_of, open_link
from kmviz.state.links import UPLOAD, form_of
from kmviz.state.page import Page, replying
from kmviz.state.tables import File
from kmviz.wording import listing

#: A session keeps its newest uploads up to these limits, as the bytes that were sent.
MOST_UPLOADS = 12
MOST_UPLOAD_BYTES = 200 * 10**6


def choose(state: ImagesState, name: str, value: Any) -> ImagesState:
    if name == "image":
        return _viewing(state, value)
    if name in ("regions", "bands"):
        state = _viewing(state, state.on_view.name)
    if name in ("locked", "palette", "regions") and len(value) > form_of(state, name).longest:
        raise InputError(f"That is too long. A list may have {MAX_COLORS} colors or 100 regions.")
    return replace(state, **{name: value})


def _viewing(state: ImagesState, name: str) -> ImagesState:
    """Each image keeps its own regions."""
    if name == state.image:
        return state
    others = [item for item in state.other_regions if not item.startswith(f"{name}:")]
    if state.regions:
        others.append(f"{state.image}:{state.regions}")
    bands = state.bands if state.file(name).bands == state.on_view.bands else ()
    regions = state.regions_of(name)
    return replace(state, image=name, regions=regions, other_regions=tuple(others), bands=bands)


def upload_images(state: ImagesState, files: Sequence[File]) -> ImagesState:
    """The last one that can be read comes on view."""
    refusals = []
    for file in files:
        known = [image for image in state.uploads if image.name == file.id]
        try:
            image = known[0] if known else ImageFile.of(file.id, _free_title(state, file), file)
        except InputError as error:
            refusals.append(f"{file.name}: {error}")
            continue
        if state.image == UPLOAD:
            # A link that names no file is taken to have been made with this one.
            state = replace(state, image=image.name)
        others = (other for other in state.uploads if other != image)
        state = _viewing(replace(state, uploads=(*others, image)), image.name)
    kept = state.uploads[-MOST_UPLOADS:]
    while len(kept) > 1 and sum(len(image.file.content) for image in kept) > MOST_UPLOAD_BYTES:
        kept = kept[1:]
    oldest = listing(image.title for image in state.uploads if image not in kept)
    dropped = (f"{oldest}, to make room",) if oldest else ()
    return replying(replace(state, uploads=kept), errors=tuple(refusals), dropped=dropped)


def _free_title(state: ImagesState, file: File) -> str:
    """The file's name, numbered if another image has it."""
    taken = set(state.titles.values())
    numbered = (f"{file.name} ({number})" for number in range(2, len(taken) + 3))
    return next(title for title in (file.name, *numbered) if title not in taken)


def share_palette(state: ImagesState, others: tuple[str, ...]) -> ImagesState:
    """Give the image on view one palette with these others."""
    name = state.on_view.name
    changed = replace(state, shared=tuple(sorted({name, *others})) if others else ())
    if name in state.shared or not state.shared:
        return changed
    titles = listing(state.titles.get(other, "an upload") for other in state.shared)
    return replying(changed, dropped=(f"the palette that {titles} shared",))


def upload_palette(state: ImagesState, files: Sequence[File]) -> ImagesState:
    """The file's colors go into the field, where they can be seen, changed and removed."""
    try:
        colors = read_palette(files[0].content)
    except InputError as error:
        raise InputError(f"{files[0].name}: {error}") from error
    changed = replace(state, palette=" ".join(map(hex_code, colors)))
    replaces = state.palette.strip() not in ("", changed.palette)
    return replying(changed, dropped=("the palette that was given before",) if replaces else ())


def set_k(state: ImagesState, k: Any) -> ImagesState:
    return choose(state, state.k_field, whole_number("k", k, 1, MAX_COLORS))


def mark_region(state: ImagesState, region: Any) -> ImagesState:
    """`region` is its left, top, width and height."""
    added = ",".join(map(str, region)) if isinstance(region, list) else ""
    regions = filter(None, [state.regions_of(state.on_view.name), added])
    return choose(state, "regions", "; ".join(regions))


def clear_regions(state: ImagesState, _: object = None) -> ImagesState:
    return choose(state, "regions", "")


def lock_color(state: ImagesState, code: Any) -> ImagesState:
    return choose(state, "locked", f"{unlock_color(state, code).locked} {code}".strip())


def unlock_color(state: ImagesState, code: Any) -> ImagesState:
    """The other colors stay as they were typed, mistyped ones too."""
    words = typed_colors(state.locked).items
    same = {word for word in words if list(map(hex_code, as_colors([word]))) == [code]}
    if not same:
        return state
    return replace(state, locked=" ".join(w for w in color_words(state.locked) if w not in same))


IMAGES = Page(ImagesState(), open_link, link_of, choose)
