"""The real tables that ship with kmviz. sample_tables/README.md gives their sources in full."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kmviz.data.table import Table

FOLDER = Path(__file__).parent / "sample_tables"


@dataclass(frozen=True)
class Sample:
    """A clean table of measurements whose last column is a known class."""

    title: str
    description: str
    credit: str
    #: The number of known classes.
    k: int
    file: str
    #: True if the columns have different units, so distances mean little until standardized.
    standardize: bool

    @property
    def path(self) -> Path:
        return FOLDER / self.file

    def load(self) -> Table:
        """The measurements as points, with the classes as labels."""
        # These files are known to be clean, and the first page need not wait for the full reader.
        header, *rows = csv.reader(self.path.read_text(encoding="utf-8").splitlines())
        cells = np.array(rows, dtype=object)
        return Table(
            cells[:, :-1].astype(np.float64),
            header[:-1],
            notes=[],
            labels=cells[:, -1],
            label_column=header[-1],
        )


SAMPLES: dict[str, Sample] = {
    "iris": Sample(
        "Iris flowers",
        "Four measurements of 150 flowers of three species.",
        "Anderson 1935 and Fisher 1936; UCI Machine Learning Repository, CC BY 4.0",
        3,
        "iris.csv",
        standardize=False,
    ),
    "penguins": Sample(
        "Palmer penguins",
        "Bill, flipper and body mass of 342 penguins of three species.",
        "Gorman, Williams and Fraser 2014; Horst, Hill and Gorman 2020, CC0",
        3,
        "penguins.csv",
        standardize=True,
    ),
    "wine": Sample(
        "Wine",
        "Thirteen chemical measurements of 178 wines from three cultivars.",
        "Forina et al.; UCI Machine Learning Repository, CC BY 4.0",
        3,
        "wine.csv",
        standardize=True,
    ),
    "digits": Sample(
        "Handwritten digits",
        "1,797 pictures of 8 × 8 pixels. Each is a point with 64 columns.",
        "Alpaydin and Kaynak 1998; UCI Machine Learning Repository, CC BY 4.0",
        10,
        "digits.csv",
        standardize=False,
    ),
}
