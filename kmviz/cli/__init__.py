"""The `kmviz` command.

A subcommand is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`,
and a line in `COMMANDS`. It is imported only when it is used, so `kmviz --help` loads no library.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import NoReturn

from kmviz import __version__
from kmviz.cli import serve, start
from kmviz.engine.errors import InputError

COMMANDS: dict[str, str] = {
    "cluster": "cluster the rows of a table",
    "check": "check your own k-means, or its centers, against Lloyd's algorithm",
    "quantize": "reduce images to a palette",
    "site": "write the lessons as web pages that need no server",
    "worksheet": "write a different k-means exercise for each student, and a key",
    "mark": "score the answers to those worksheets",
}

BAD_INPUT = 2
# What a shell reports for a process ended by SIGINT and by SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Bad input is one line on stderr."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A column name may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # A program that calls `main` keeps the library's ways.
        command = _wanted(words) if argv is None else None
        with start.importing(command in ("cluster", "check")) if command else nullcontext():
            arguments = _parser(words).parse_args(words)
        with start.allowing_uncompiled() if command else nullcontext():
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("There is not enough memory for this. Try a smaller input or setting.")
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more on its way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="kmviz", description="Explore k-means. With no command, kmviz starts the app."
    )
    parser.add_argument("--version", action="version", version=f"kmviz {__version__}")
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if name == _wanted(words):
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _wanted(words: Sequence[str]) -> str | None:
    return next((word for word in words if word in COMMANDS), None)


def _refuse(message: str) -> int:
    print("kmviz:", " ".join(message.splitlines()), file=sys.stderr)
    return BAD_INPUT
