"""A lesson's step as player/lessons/card.js and figure.js take it."""

import io
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from kmviz.lessons import Chart, Photo, Predict, Stage, Step
from kmviz.wording import number


def paragraphs(text: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(r"\n\s*\n", text) if part.strip()]


def card_of(step: Step, stage: Stage, answer: int | None) -> dict[str, Any]:
    """Until a prediction is made, nothing here gives the answer away."""
    longest = max((bar.value for bar in stage.bars), default=0) or 1
    card: dict[str, Any] = {
        "heading": step.heading,
        "text": paragraphs(step.text),
        "bars": [
            [bar.label, bar.value / longest, bar.shown or number(bar.value), bar.highlighted]
            for bar in stage.bars
        ],
        "remark": stage.remark,
    }
    if isinstance(step, Predict):
        card["choices"] = list(step.choices)
        if answer is not None:
            # The question's paragraph stays, and the others make room for the reason.
            card |= {"answer": answer, "right": step.right, "reason": paragraphs(step.reason)}
            card["text"] = card["text"][-1:]
    return card


def figure_of(figure: Chart | Photo) -> dict[str, Any]:
    if isinstance(figure, Chart):
        frames = {at: list(map(_plain, traces)) for at, traces in figure.frames.items()}
        return {"chart": _plain(figure.figure), "frames": frames, "about": figure.description}
    # Many addresses share one picture, which is sent once.
    distinct = list({id(frame): frame for frame in figure.frames.values()}.values())
    places = {id(frame): index for index, frame in enumerate(distinct)}
    return {
        "photo": {"png": _png(figure.pixels), "caption": figure.caption},
        "pictures": [
            {"png": _png(indices, palette), "caption": caption}
            for indices, palette, caption in distinct
        ],
        "frames": {at: places[id(frame)] for at, frame in figure.frames.items()},
    }


def _plain(part: Any) -> Any:
    """A Plotly object as the dict that it stands for."""
    return part.to_plotly_json() if hasattr(part, "to_plotly_json") else part


def _png(pixels: NDArray[np.uint8], palette: NDArray[np.uint8] | None = None) -> bytes:
    image, file = Image.fromarray(pixels), io.BytesIO()
    if palette is not None:
        image.putpalette(palette.tobytes())
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()
