"""An uploaded table: the file, the visitor's choices on how to read it, and what they give."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from kmviz.data.table import Table
from kmviz.engine.errors import InputError
from kmviz.state import progress
from kmviz.state.cache import cached, digest
from kmviz.state.links import Indices, Number, OneOf, Text, linked

if TYPE_CHECKING:
    from kmviz.data.reading.source import Choice, Source

SEPARATORS = ("comma", "semicolon", "tab", "pipe", "space", "wide", "none")
ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gb18030")
#: The visitor's choice of `label` for none at all.
NO_COLUMN = -1
#: The characters of a digest that a link has, to know a file when it is uploaded again.
ID_LENGTH = 10

_LINES, _COLUMN = Number(0, 100_000), Number(NO_COLUMN, 1_000_000)


@dataclass(frozen=True)
class File:
    name: str
    digest: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, content: bytes) -> "File":
        return cls(name, digest(content), content)

    @property
    def id(self) -> str:
        return self.digest[:ID_LENGTH]


@dataclass(frozen=True)
class TableUpload:
    """None leaves a choice to the reader. Columns go by their index in the file."""

    file: File | None = None
    #: The file that the choices were made for. It stays when the file is removed.
    id: str = linked("", Text(ID_LENGTH), "file")
    sheet: str | None = linked(None, Text())
    separator: str | None = linked(None, OneOf(SEPARATORS))
    decimal: str | None = linked(None, OneOf(("point", "comma")))
    header: int | None = linked(None, _LINES)
    footer: int | None = linked(None, _LINES)
    encoding: str | None = linked(None, OneOf(ENCODINGS))
    columns: tuple[int, ...] | None = linked(None, Indices(), "use")
    weight: int | None = linked(None, _COLUMN)
    label: int | None = linked(None, _COLUMN)
    fill: str | None = linked(None, OneOf(("median", "mean")))


def with_file(upload: TableUpload, file: File) -> TableUpload:
    """The choices stay if they were made for this file."""
    return replace(upload if upload.id == file.id else TableUpload(), file=file, id=file.id)


def with_choice(upload: TableUpload, name: str, value: Any) -> TableUpload:
    if name == "label" and value is None:
        value = NO_COLUMN
    upload = replace(upload, **{name: value})
    if name == "sheet":
        upload = replace(upload, header=None, footer=None)
    if name in ("sheet", "separator"):
        return replace(upload, columns=None, weight=None, label=None)
    if name in ("weight", "label") and upload.columns:
        return replace(upload, columns=tuple(at for at in upload.columns if at != value))
    return upload


class Reading(NamedTuple):
    """As far as reading got: the file's cells, the choice of columns, and then their points."""

    #: Of every byte and every choice: the key for whatever is computed from the table.
    digest: str
    source: "Source | None" = None
    choice: "Choice | None" = None
    table: Table | None = None
    error: str = ""


def read_upload(upload: TableUpload) -> Reading:
    """A failure is part of the result, so that a bad file is not read again at every click."""
    # The readers take a while to import, and the first picture does not need them.
    from kmviz.data.reading import ReadOptions

    assert upload.file
    options = ReadOptions(**{name: getattr(upload, name) for name in vars(ReadOptions())})
    key = digest(upload.file.digest, upload.file.name, options)
    source = cached(("table source", key), partial(_opened, upload.file, options))
    if isinstance(source, str):
        return Reading(key, error=source)
    key = digest(key, upload.columns, upload.weight, upload.label, upload.fill)
    return Reading(key, source, *cached(("table", key), partial(_selected, upload, source)))


def _opened(file: File, options: Any) -> "Source | str":
    from kmviz.data.reading import open_table

    report = partial(progress.report, text="Reading the table")
    try:
        return open_table(file.content, options, name=file.name, progress=report)
    except InputError as error:
        return str(error)


def _selected(upload: TableUpload, source: "Source") -> "tuple[Choice | None, Table | None, str]":
    choice = None
    try:
        choice = _choice(upload, source)
        return choice, source.select(choice), ""
    except InputError as error:
        return choice, None, str(error)


def _choice(upload: TableUpload, source: "Source") -> "Choice":
    """The visitor's choices, as far as they fit the way that the file is read now."""
    weight, label, columns = upload.weight, upload.label, upload.columns
    choice = source.choose(
        None if columns is None else [at + 1 for at in columns if at in source.usable],
        weight + 1 if weight is not None and weight in source.usable else None,
        label + 1 if label is not None and label in source.names else None,
        fill=upload.fill,
    )
    if label is None:
        choice = replace(choice, label=source.class_column(choice))
    return replace(choice, name=source.name_column(choice))
