"""Choose the columns to cluster when the user names none, with notes that say why."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kmviz.data.reading.roles import Role, Verdict, judge
from kmviz.data.reading.survey import Column
from kmviz.data.reading.wording import listed, quoted


@dataclass(frozen=True)
class Choice:
    """The columns to use, each by its index in the grid."""

    columns: tuple[int, ...]
    weight: int | None = None
    label: int | None = None
    #: Why other columns are not among them, when the reader chose.
    notes: tuple[str, ...] = ()
    #: The column that names the rows.
    name: int | None = None
    #: What takes the place of an absent number, one of `gaps.FILLS`. None leaves its row out.
    fill: str | None = None

    @property
    def needed(self) -> tuple[int, ...]:
        """The columns in which a row must have a number."""
        return self.columns if self.weight is None else (*self.columns, self.weight)


def verdicts_on(
    numeric: Sequence[int], given: Sequence[str], columns: Sequence[Column]
) -> dict[int, Verdict]:
    """The likely role, such as ID or class, of each numeric column that seems no measurement."""
    fullest = max((columns[index].tally.numbers for index in numeric), default=0)
    last = max(index for index, one in enumerate(columns) if one.tally.numbers or one.tally.words)
    places = {last: "last", 0: "index" if not given[0] and any(given) else "first"}
    verdicts = {}
    for index in numeric:
        # A few dozen others tell as much as thousands.
        others = [columns[other] for other in numeric[:64] if other != index]
        verdict = judge(given[index], columns[index], others, places.get(index, ""))
        if 2 * columns[index].tally.numbers < fullest and not (verdict and verdict.clear):
            verdict = Verdict(Role.EMPTY)
        if verdict:
            verdicts[index] = verdict
    return verdicts


def measurements(
    numeric: Sequence[int], verdicts: Mapping[int, Verdict], names: Mapping[int, str], every: bool
) -> tuple[tuple[int, ...], list[str]]:
    """Which of these numeric columns to use, and notes on the doubtful ones."""
    kept = [index for index in numeric if index not in verdicts or not verdicts[index].clear]
    groups: dict[Verdict, list[str]] = defaultdict(list)
    for index in numeric:
        if index in verdicts:
            groups[verdicts[index]].append(names[index])
    notes = []
    for (role, clear), (first, *rest) in groups.items():
        if not clear:
            if every:
                continue
            remedy = "make it the label column" if role is Role.CLASS else "leave it out"
            note = f"{quoted(first)} may be {role.value}. It was kept: if so, {remedy}."
        elif kept:
            fate = "but was read all the same" if every else "so it was not chosen"
            note = f"{quoted(first)} seems to be {role.value}, {fate}."
        elif len(numeric) == 1:
            note = (
                f"The only numeric column, {quoted(first)}, seems to be {role.value}, so its "
                "clusters may mean nothing."
            )
        else:
            note = f"{quoted(first)} seems to be {role.value}, but no other column is left to use."
        notes.append(note + (f" The same goes for {listed(rest)}." if rest else ""))
    return tuple(numeric if every or not kept else kept), notes
