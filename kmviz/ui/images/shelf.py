"""The images that a visitor can choose from: the samples, and their own uploads."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePath

import streamlit as st

from kmviz.data.images import IMAGE_SUFFIXES, SAMPLE_IMAGES, Picture, read_image
from kmviz.data.images.frames import Frames, is_animated, read_frames
from kmviz.engine.errors import InputError
from kmviz.imaging.segments import band_names
from kmviz.ui.frame.messages import show_error, show_note
from kmviz.ui.images.state import get, offer, put
from kmviz.ui.server.cache import cached, digest
from kmviz.ui.sidebar.upload import release_upload

#: A session keeps its newest uploads up to these limits, as the bytes that were sent.
MOST_UPLOADS = 12
MOST_UPLOAD_BYTES = 200 * 10**6


@dataclass(frozen=True, slots=True)
class ImageFile:
    """What the sidebar needs of an image. Its pixels live in the shared cache, while they fit."""

    title: str
    stem: str
    data: bytes
    digest: str
    width: int
    height: int
    bands: tuple[str, ...]
    notes: tuple[str, ...]
    animated: bool

    @classmethod
    def of(cls, title: str, file_name: str, data: bytes) -> "ImageFile":
        key = digest(data)
        picture = _decoded(key, data)
        height, width, _ = picture.pixels.shape
        stem = "".join(c if c.isalnum() or c in " -_" else "_" for c in PurePath(file_name).stem)
        bands = band_names(picture)
        return cls(title, stem, data, key, width, height, bands, picture.notes, is_animated(data))

    def load(self) -> Picture:
        return _decoded(self.digest, self.data)

    def frames(self) -> Frames:
        """All of an animation's. One that is too long or damaged gives its first, and says why."""

        def read() -> Frames:
            try:
                return read_frames(self.data)
            except InputError as error:
                notes = (f"Only the first frame is used. {error}",)
                return replace(Frames.still(self.load()), notes=notes)

        if not self.animated:
            return Frames.still(self.load())
        return cached(("frames", self.digest), read)


def _decoded(key: str, data: bytes) -> Picture:
    return cached(("picture", key), lambda: read_image(data))


@cache
def _sample(name: str) -> ImageFile:
    sample = SAMPLE_IMAGES[name]
    return ImageFile.of(sample.title, sample.file_name, sample.path.read_bytes())


def _uploads() -> dict[str, ImageFile]:
    uploads: dict[str, ImageFile] = st.session_state.setdefault("images.uploads", {})
    return uploads


def image_file(name: str) -> ImageFile:
    return _uploads().get(name) or _sample(name)


def titles() -> dict[str, str]:
    """Every image's title by its name, the newest upload first."""
    uploads = {name: file.title for name, file in reversed(_uploads().items())}
    return uploads | {name: sample.title for name, sample in SAMPLE_IMAGES.items()}


def choose_image() -> ImageFile:
    known = titles()
    name = offer("image", st.selectbox, "Image", known, format_func=known.get, then=_start_over)
    # A new key empties the uploader, whose files are on the shelf by then.
    key = f"images.uploader.{st.session_state.setdefault('images.batch', 0)}"
    st.file_uploader(
        "Your own images",
        IMAGE_SUFFIXES,
        accept_multiple_files=True,
        key=key,
        on_change=_shelve,
        args=(key,),
        label_visibility="collapsed",
    )
    file = image_file(name)
    with st.container():
        for refusal in st.session_state.pop("images.refusals", []):
            show_error(refusal)
        for note in _notes(file):
            show_note(note)
    return file


def _notes(file: ImageFile) -> tuple[str, ...]:
    if get("mode") != "colors" or not file.animated:
        return file.notes
    frames = file.frames()
    kept = f"The first of {len(frames.pixels):,} frames is on view. Downloads have them all."
    return (kept, *frames.notes) if frames.timing else frames.notes


def _start_over() -> None:
    """Forget the choices that belonged to the last image."""
    put("regions", "")
    put("bands", [])


def _shelve(key: str) -> None:
    uploads, refusals = _uploads(), []
    put("notes", [])
    for upload in st.session_state[key]:
        release_upload(upload.file_id)
        try:
            file = ImageFile.of(_free_title(upload.name), upload.name, upload.getvalue())
        except InputError as error:
            refusals.append(f"{upload.name}: {error}")
            continue
        uploads[file.digest] = uploads.pop(file.digest, file)
        put("image", file.digest)
        _start_over()
    dropped = []
    while len(uploads) > 1 and (
        len(uploads) > MOST_UPLOADS
        or sum(len(file.data) for file in uploads.values()) > MOST_UPLOAD_BYTES
    ):
        dropped.append(uploads.pop(next(iter(uploads))).title)
    if dropped:
        put("notes", [f"To make room, the list no longer has {', '.join(dropped)}."])
    put("refusals", refusals)
    put("batch", get("batch") + 1)


def _free_title(name: str) -> str:
    """The file's name, numbered if another image has it."""
    taken = set(titles().values())
    numbered = (f"{name} ({number})" for number in range(2, len(taken) + 3))
    return next(title for title in (name, *numbered) if title not in taken)
