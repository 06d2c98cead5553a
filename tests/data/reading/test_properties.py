"""Random tables in random dialects read back as the numbers that were written."""

import random

import numpy as np
import pytest

from kmviz import InputError, read_points

WORDS = ["alpha", "Zoë", "two words", "a,b", "c;d", 'say "hi"', "O'Neil", "x|y", "Lot 12", "é"]


def written(value, places, mark, group, minus):
    text = f"{value:,.{places}f}".translate({ord(","): group, ord("."): mark})
    return text.replace("-", minus)


def random_file(seed):
    """A file, the numbers in its complete rows, and its numeric columns' names if it has any."""
    pick = random.Random(seed)
    separator = pick.choice([",", ";", "\t", "|", " "])
    mark = pick.choice(".,")
    group = pick.choice(["", "", "," if mark == "." else ".", "\xa0", "'"])
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    minus = "-" if encoding == "cp1252" else pick.choice("-−")
    quote_all = pick.random() < 0.2
    n, d = pick.randint(6, 40), pick.randint(2, 6)
    # The first column shows the decimal mark. Three places would fit either mark.
    places = [pick.choice([1, 2, 5]), *(pick.choice([0, 1, 2, 3, 6]) for _ in range(d - 1))]
    scales = [10 ** pick.randint(0, 7) for _ in range(d)]
    values = [
        [round(pick.gauss(0, s), p) for s, p in zip(scales, places, strict=True)] for _ in range(n)
    ]
    rows = [
        [written(v, p, mark, group, minus) for v, p in zip(row, places, strict=True)]
        for row in values
    ]
    if pick.random() < 0.4:
        hole = pick.randrange(n)
        rows[hole][pick.randrange(d)] = pick.choice(["NA", "?", "-", ""])
        del values[hole]
    names = [f"Größe {index}" for index in range(d)] if pick.random() < 0.7 else None
    header = list(names or [])
    if pick.random() < 0.5:
        place = pick.randint(0, d)
        header.insert(place, "kind")
        for row in rows:
            row.insert(place, pick.choice(WORDS))

    def line(cells):
        def field(cell):
            plain = separator not in cell and '"' not in cell and (cell or separator != " ")
            return cell if plain and not quote_all else '"' + cell.replace('"', '""') + '"'

        gap = " " * pick.randint(1, 3) if separator == " " else separator
        return gap.join(map(field, cells))

    lines = [line(row) for row in rows]
    for extra in ("", "# a remark, 12; really"):
        if pick.random() < 0.3:
            lines.insert(pick.randint(1, n), extra)
    if names:
        lines.insert(0, line(header))
    if pick.random() < 0.3:
        lines[:0] = ["Measurements", ""]
    ending = pick.choice(["\n", "\r\n", "\r"])
    return (ending.join(lines) + pick.choice(["", ending])).encode(encoding), values, names


@pytest.mark.parametrize("first_seed", range(0, 250, 50))
def test_a_random_table_in_a_random_dialect_reads_back(first_seed):
    for seed in range(first_seed, first_seed + 50):
        content, values, names = random_file(seed)
        table = read_points(content)
        assert table.points.tolist() == values, seed
        assert names in (None, table.columns), seed


def test_every_float_reads_back_exactly():
    bits = np.random.default_rng(0).integers(0, 2**64, 4000, dtype=np.uint64).view(np.float64)
    values = bits[np.isfinite(bits)][:3000].reshape(-1, 3)
    text = "\n".join(",".join(map(repr, row)) for row in values.tolist())
    assert np.array_equal(read_points(text.encode()).points, values)


def test_scrambled_text_is_read_or_refused_but_never_crashes():
    pick = random.Random(0)
    pieces = [
        *"0123456789,,;;\t  \n\n\n\r\"'.-#%()[]{}e|\\\0é",
        "NA",
        "x",
        "sep=",
        "Total",
        "1,234",
    ]
    outcomes = set()
    for _ in range(150):
        content = "".join(pick.choices(pieces, k=pick.randint(1, 60))).encode()
        try:
            outcomes.add(bool(np.isfinite(read_points(content).points).all()))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
