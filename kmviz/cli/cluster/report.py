"""What `kmviz cluster` prints."""

import json
from dataclasses import dataclass

import numpy as np

from kmviz.cli.terminal import printable
from kmviz.data.agreement import Agreement
from kmviz.data.profiles import Profiles, name_of
from kmviz.data.scaling import Scaling
from kmviz.engine.arrays import Floats, Ints
from kmviz.engine.results import Result
from kmviz.wording import counted, number, percent, score

#: A terminal shows this much of the centers. The rest is in the JSON and in the file of centers.
SHOWN_CLUSTERS, SHOWN_COLUMNS, NAME_WIDTH = 30, 8, 18
#: Enough to compare a cost with that of another program.
COST_DIGITS = 10
_ENDINGS = {
    "converged": "converged after",
    "tol": "gained less than the tolerance after",
    "max_iter": "had not converged after",
}


@dataclass(frozen=True)
class Report:
    result: Result
    algorithm: str
    cost: float
    #: (k, d) in the table's own units, even if it was standardized.
    centers: Floats
    #: (k,) rows in each cluster.
    sizes: Ints
    columns: list[str]
    notes: list[str]
    agreement: Agreement | None
    #: The columns' means and deviations, where they are known.
    overall: Scaling | None = None
    names: tuple[str, ...] = ()
    #: What the quick search has to say, and the lower cost if it found one.
    search: str = ""
    lower_cost: float | None = None
    #: No clustering costs less, if that was asked for.
    floor: float | None = None

    def as_json(self) -> str:
        fields = {
            "cost": self.cost,
            "centers": self.centers.tolist(),
            "iterations": self.result.iterations,
            "rows": int(self.sizes.sum()),
            "columns": self.columns,
            "sizes": self.sizes.tolist(),
            "algorithm": self.algorithm,
            "stop_reason": self.result.stop_reason,
            "notes": self.notes,
            "search": self.search,
            "lower_cost": self.lower_cost,
        }
        if self.floor is not None:
            fields["floor"] = self.floor
        if self.names:
            fields["names"] = [name_of(self.names, cluster) for cluster in range(len(self.sizes))]
        if self.agreement:
            fields["adjusted_rand"] = self.agreement.adjusted_rand
            fields["purity"] = self.agreement.purity
        return json.dumps(fields)

    def as_text(self) -> str:
        k, d = self.centers.shape
        lines = [
            f"{counted(int(self.sizes.sum()), 'row')}, {counted(d, 'column')}, k = {k:,}: "
            f"{self.algorithm} {_ENDINGS[self.result.stop_reason]} "
            f"{counted(self.result.iterations, 'iteration')}.",
            f"Cost: {number(self.cost, COST_DIGITS)}",
        ]
        if self.search:
            lines.append(self.search)
        if empty := int(np.count_nonzero(self.sizes == 0)):
            lines.append(f"{counted(empty, 'cluster')} ended empty. --empty farthest refills them.")
        if self.agreement:
            lines.append(
                f"Against the known classes: adjusted Rand index "
                f"{score(self.agreement.adjusted_rand)}, purity {percent(self.agreement.purity)}."
            )
        lines += ["", *self._center_lines()]
        if k > SHOWN_CLUSTERS or d > SHOWN_COLUMNS:
            lines.append("Only a part is shown. --json and --centers give all of it.")
        return "\n".join([*lines, *self._sentences()])

    def _sentences(self) -> list[str]:
        """What sets each cluster apart."""
        if self.overall is None or len(self.sizes) < 2:
            return []
        profiles = Profiles(self.columns, self.sizes, self.centers, self.overall)
        lines = [""]
        for cluster in range(min(len(self.sizes), SHOWN_CLUSTERS)):
            title = f"{cluster} {name_of(self.names, cluster)}".strip()
            lines.append(printable(f"{title}: {profiles.sentence(cluster)}"))
        return lines

    def _center_lines(self) -> list[str]:
        """The centers as a table, in a notation that other programs can read back."""
        names = [printable(name)[:NAME_WIDTH] for name in self.columns[:SHOWN_COLUMNS]]
        rows = [["cluster", "rows", *names]]
        for index, center in enumerate(self.centers[:SHOWN_CLUSTERS, :SHOWN_COLUMNS]):
            rows.append([str(index), f"{self.sizes[index]:,}", *(f"{x:.6g}" for x in center)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  ".join(map(str.rjust, row, widths)) for row in rows]
