"""Pieces of the reader's notes and messages."""

from collections.abc import Sequence

from kmviz.wording import counted, listing

LONGEST_QUOTE = 40


def quoted(text: str) -> str:
    """A piece of the file, on one line and cut short."""
    text = " ".join(text[: 4 * LONGEST_QUOTE].split())
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[:LONGEST_QUOTE]}…"'


def listed(names: Sequence[str]) -> str:
    """Such as `"a", "b" and "c"`, or `"a", "b" and 12 more`."""
    return listing(map(quoted, names))


def were(count: int, noun: str) -> str:
    """Such as `1 row was` and `2 rows were`."""
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'}"
