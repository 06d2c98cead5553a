"""`kmviz worksheet` and `kmviz mark`. The students work from the printed sheet alone."""

import csv
import re

import openpyxl
import pytest

from kmviz.cli import main
from kmviz.exercises.answers import read_number

NAMES = ["Student 1", "Étudiante, 2", "=Student <3>", *(f"Student {n}" for n in range(4, 13))]


def printed(folder):
    """Each sheet's points and starting centers."""
    for page in (folder / "sheets.html").read_text().split("<article>")[1:]:
        rows = (re.search(f"<td>{axis}</td>(.*?)</tr>", page)[1] for axis in "xy")
        points = list(zip(*(re.findall(r"<td>(\d+)<", row) for row in rows), strict=True))
        yield points, re.findall(r"c\d = \((\d+), (\d+)\)", page)


@pytest.fixture
def school(tmp_path, solve, capsys):
    class School:
        folder, names = tmp_path / "class", tmp_path / "names.txt"

        def write(self, *flags, names=NAMES):
            self.names.write_text("\n".join(names) + "\n\n")
            return main(["worksheet", str(self.names), "-o", str(self.folder), *flags])

        def answers(self, form=str, method="k-means", slip=None):
            blank = (self.folder / "answers.csv").read_text("utf-8-sig").splitlines()
            rows = [re.split(r"[,;\t]", blank[0])]
            for name, sheet in zip(NAMES, printed(self.folder), strict=True):
                steps, cost = solve(*sheet, method, slip)
                for number, (labels, centers) in enumerate(steps, 1):
                    places = [form(value) for center in centers for value in center]
                    rows.append([name, number, *labels, *places, ""])
                rows[-1][-1] = form(cost)
            return rows

        def mark(self, rows, delimiter=","):
            with open(self.folder / "answers.csv", "w", newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(rows)
            capsys.readouterr()
            scores = tmp_path / "scores.csv"
            assert main(["mark", str(self.folder / "answers.csv"), "-o", str(scores)]) == 0
            return list(csv.DictReader(scores.read_text("utf-8-sig").splitlines()))

    return School()


@pytest.mark.parametrize("method", ["k-means", "k-medians"])
def test_an_independent_solution_earns_every_mark(school, solve, method):
    assert school.write("--method", method) == 0
    sheets = list(printed(school.folder))
    assert len({frozenset(points) for points, _ in sheets}) == len(NAMES)
    assert len(list((school.folder / "students").iterdir())) == len(NAMES)
    assert {len(solve(*sheet, method)[0]) for sheet in sheets} <= {3, 4}
    for form, delimiter in [
        (str, ","),
        (lambda value: f"{float(value):.1f}", "\t"),
        (lambda value: f"{int(value * 100) / 100}".replace(".", ","), ";"),
    ]:
        scores = school.mark(school.answers(form, method), delimiter)
        assert [(row["percent"], row["carried"]) for row in scores] == [("100", "0")] * len(NAMES)


def wrong_cluster(number, labels, centers):
    if number == 1 and labels:
        labels[0] = (labels[0] + 1) % 3


def wrong_center(number, labels, centers):
    if number == 1 and centers:
        centers[1][0] += 3


@pytest.mark.parametrize(("slip", "step"), [(wrong_cluster, "clusters"), (wrong_center, "centers")])
def test_one_slip_costs_one_mark(school, slip, step):
    school.write()
    scores = school.mark(school.answers(slip=slip))
    assert {int(row["out_of"]) - int(row["marks"]) for row in scores} == {1}
    assert {row["first_slip"] for row in scores} == {f"iteration 1, {step}"}
    assert any(row["carried"] != "0" for row in scores)


def test_missing_and_unreadable_work_earns_nothing(school, capsys):
    school.write()
    header, *rows = school.answers()
    first = [row for row in rows if row[0] == NAMES[0]]
    second = [row for row in rows if row[0] == NAMES[1]]
    second[0][10] = "seven"
    lazy = [[NAMES[3], number, *[0] * 8] for number in (1, 2)]
    scores = school.mark([header, first[0], *second, *lazy, ["Nobody", 1, 0]])
    assert (scores[0]["marks"], scores[0]["first_slip"]) == ("2", "iteration 2, clusters")
    assert int(scores[1]["out_of"]) - int(scores[1]["marks"]) == 1
    assert (scores[2]["name"], scores[2]["percent"]) == ("'=Student <3>", "0")
    assert scores[3]["marks"] == "0"
    notes = capsys.readouterr().err
    assert "'seven' is no number" in notes
    assert "'Nobody' has answers but no sheet" in notes


def test_a_key_or_answers_are_never_lost(school, capsys):
    school.write(names=NAMES[:2])
    before = list(printed(school.folder))
    (school.folder / "answers.csv").write_text("work")
    assert school.write(names=["Late", *NAMES[:2]]) == 0
    assert list(printed(school.folder))[1:] == before
    assert (school.folder / "answers.csv").read_text() == "work"
    assert school.write("--seed", "1") == 2
    assert school.write(names=["A b", "a  B"]) == 2
    assert main(["mark", str(school.folder / "answers.csv")]) == 2
    errors = capsys.readouterr().err
    assert all(words in errors for words in ("other sheets", "more than once", "no column"))


@pytest.mark.parametrize(
    ("text", "fits"),
    [
        *((text, True) for text in ("3.7", "3.67", "3.66", "3,667", "11/3", "3 2/3", "3.70")),
        *((text, False) for text in ("4", "3.6", "3.68", "3.65", "7/2", "-3.67")),
    ],
)
def test_sensible_rounding_of_eleven_thirds(text, fits):
    assert read_number(text).fits(11 / 3) == fits


def test_names_and_answers_may_be_workbooks(school, tmp_path, capsys):
    def workbook(name, rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / name)
        return str(tmp_path / name)

    names = workbook("names.xlsx", [["ID", "Name"], *enumerate(NAMES[:2])])
    assert main(["worksheet", names, "-o", str(tmp_path / "two")]) == 0
    school.write()
    rows = [row for row in school.answers(float) if row[0] in ("name", *NAMES[:2])]
    capsys.readouterr()
    assert main(["mark", workbook("answers.xlsx", rows), "--key", str(tmp_path / "two")]) == 0
    assert capsys.readouterr().out.count("100%") == 2
