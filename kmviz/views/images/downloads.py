"""The downloads that are more than one picture or palette."""

import io
import zipfile
from collections.abc import Sequence

import numpy as np

from kmviz.data.export import centers_csv
from kmviz.imaging.reducing import Reduced
from kmviz.imaging.traced.blocks import TracedBlocks
from kmviz.imaging.traced.segments import TracedSegments


def centers_table(traced: TracedBlocks | TracedSegments) -> bytes:
    """The codewords' gray levels or the segments' band means, and each one's share."""
    if isinstance(traced, TracedBlocks):
        values, columns = traced.codebook(traced.last_step).astype(float), traced.columns
    else:
        values, columns = traced.band_means(), traced.band_names
    return centers_csv(np.column_stack([values, traced.shares]), [*columns, "share"])


def zipped(stems: Sequence[str], results: Sequence[Reduced]) -> bytes:
    """An archive of indexed PNGs, numbered so that equal names cannot clash."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for number, (stem, result) in enumerate(zip(stems, results, strict=True), 1):
            archive.writestr(f"{number}-{stem}.png", result.data)
    return file.getvalue()
