"""The downloads that are more than one picture or palette."""

import io
import zipfile
from collections.abc import Sequence

import numpy as np

from kmviz.data.export import centers_csv
from kmviz.imaging.quantized import Quantized
from kmviz.imaging.studies.blocks import BlockStudy
from kmviz.imaging.studies.segments import SegmentStudy


def centers_table(study: BlockStudy | SegmentStudy) -> bytes:
    """The codewords' gray levels or the segments' band means, and each one's share."""
    if isinstance(study, BlockStudy):
        values, columns = study.codebook(study.last_step).astype(float), study.columns
    else:
        values, columns = study.band_means(), study.band_names
    return centers_csv(np.column_stack([values, study.shares]), [*columns, "share"])


def zipped(stems: Sequence[str], results: Sequence[Quantized]) -> bytes:
    """An archive of indexed PNGs, numbered so that equal names cannot clash."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for number, (stem, result) in enumerate(zip(stems, results, strict=True), 1):
            archive.writestr(f"{number}-{stem}.png", result.encode("png"))
    return file.getvalue()
