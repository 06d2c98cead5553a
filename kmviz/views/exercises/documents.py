"""A worked table as HTML for printing, as Markdown and as LaTeX."""

import re
from collections.abc import Callable, Iterator, Sequence
from html import escape

from kmviz.paths import PACKAGE
from kmviz.views.exercises.worked import Cell, Section

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
{body}
</body>
</html>
"""

_ARTICLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{longtable}
\setlength{\parindent}{0pt}
\setcounter{LTchunksize}{200}
\begin{document}
\raggedright
\section*{%s}
%s
\end{document}
"""

_TEX = {letter: f"\\{letter}" for letter in "&%#_{}"} | {
    "\\": r"\textbackslash{}",
    "$": r"\$",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "\n": r"\newline{}",
    "−": "$-$",
    "²": "$^2$",
    "≈": r"$\approx$",
    "√": r"$\surd$",
    "…": r"\dots{}",
    "|": "$|$",
    "<": "$<$",
    ">": "$>$",
}


def paper(title: str, body: str) -> str:
    """A whole HTML page in black on white."""
    style = (PACKAGE / "views" / "exercises" / "paper.css").read_text(encoding="utf-8")
    return _PAGE.format(title=escape(title), style=style, body=body)


def html_sections(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        rows = list(
            _cells(section, lambda text: escape(text).replace("\n", "<br>"), "<mark>{}</mark>")
        )
        head, body = rows[: len(section.head)], rows[len(section.head) :]
        parts += [
            f"<section><h2>{escape(section.title)}</h2><p>{escape(section.opening)}</p>",
            html_table(head, body),
            *(f"<p>{escape(line)}</p>" for line in section.closing),
            "</section>",
        ]
    return "\n".join(parts)


def html_table(head: Sequence[Sequence[str]], body: Sequence[Sequence[str]]) -> str:
    """The cells are HTML."""
    parts = [
        "".join(f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in row)}</tr>" for row in rows)
        for tag, rows in (("th", head), ("td", body))
    ]
    return f"<table><thead>{parts[0]}</thead><tbody>{parts[1]}</tbody></table>"


def as_html(title: str, sections: Sequence[Section]) -> str:
    return paper(title, f"<h1>{escape(title)}</h1>\n{html_sections(sections)}")


def as_markdown(title: str, sections: Sequence[Section]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_|<>\[\]#$&~]", r"\\\g<0>", text).replace("\n", "<br>")

    parts = [f"# {plain(title)}"]
    for section in sections:
        rows = list(_cells(section, plain, "**{}**"))
        head = [" ".join(cells).strip() for cells in zip(*rows[: len(section.head)], strict=True)]
        lines = [head, ["---"] * len(head), *rows[len(section.head) :]]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        parts += [
            f"## {section.title}",
            plain(section.opening),
            table,
            *map(plain, section.closing),
        ]
    return "\n\n".join(parts) + "\n"


def as_latex(title: str, sections: Sequence[Section]) -> str:
    def plain(text: str) -> str:
        return "".join(_TEX.get(letter, letter) for letter in text).replace("$$", "${}$")

    parts = []
    for section in sections:
        rows = [
            " & ".join(row) + r" \\" for row in _cells(section, plain, r"\fbox{{\textbf{{{}}}}}")
        ]
        rows.insert(len(section.head), r"\hline")
        table = [rf"\begin{{longtable}}[l]{{{_columns(section)}}}", *rows, r"\end{longtable}"]
        parts += [rf"\subsection*{{{section.title}}}", plain(section.opening), "\n".join(table)]
        parts += map(plain, section.closing)
    return _ARTICLE % (plain(title), "\n\n".join(parts))


def _columns(section: Section) -> str:
    """Columns of long text wrap, and share most of the width by the length of their lines."""
    columns = list(zip(*section.head, *section.rows, strict=True))
    widths = [max(len(line) for cell in own for line in str(cell).split("\n")) for own in columns]
    crowded = sum(widths) + 3 * len(widths) > 95
    return "".join(
        rf"p{{{(0.97 - 0.026 * len(widths)) * width / max(sum(widths), 60):.2f}\linewidth}}"
        if crowded or any("\n" in str(cell) for cell in own)
        else "l"
        for width, own in zip(widths, columns, strict=True)
    )


def _cells(section: Section, plain: Callable[[str], str], bold: str) -> Iterator[list[str]]:
    """The head's rows and then the body's."""

    def text(cell: Cell) -> str:
        return f"c{cell}" if isinstance(cell, int) else plain(cell)

    for at, row in enumerate([*section.head, *section.rows], -len(section.head)):
        yield [
            bold.format(text(cell)) if (at, column) in section.marked else text(cell)
            for column, cell in enumerate(row)
        ]


#: By the file's extension.
DOCUMENTS = {"html": as_html, "md": as_markdown, "tex": as_latex}
