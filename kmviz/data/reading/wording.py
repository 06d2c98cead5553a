"""Pieces of the reader's notes and messages."""

from collections.abc import Sequence

LONGEST_QUOTE = 40
LONGEST_LIST = 6


def quoted(text: str) -> str:
    """A piece of the file, on one line and cut short."""
    text = " ".join(text[: 4 * LONGEST_QUOTE].split())
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[:LONGEST_QUOTE]}…"'


def listed(names: Sequence[str]) -> str:
    """Such as `"a", "b" and "c"`, or `"a", "b" and 12 more`."""
    items = [quoted(name) for name in names[:LONGEST_LIST]]
    if len(names) > LONGEST_LIST:
        items.append(f"{len(names) - LONGEST_LIST:,} more")
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def were(count: int, noun: str) -> str:
    """Such as `1 row was` and `2 rows were`."""
    return f"{counted(count, noun)} {'was' if count == 1 else 'were'}"
