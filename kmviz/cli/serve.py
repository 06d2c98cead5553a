"""Bare `kmviz`: start the app."""

import argparse
import errno
import os
import runpy
import socket
import sys

from kmviz.engine.errors import InputError
from kmviz.paths import SITE

LOOPBACK = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="the app's port (default: first free from 8501)")
    parser.add_argument(
        "--address",
        default=LOOPBACK,
        help="the address to listen on (default: %(default)s, this computer only)",
    )


def run(arguments: argparse.Namespace) -> int:
    _check_can_listen(arguments.address, arguments.port)
    from kmviz.ui.server.internals import forbid_address_lookup

    forbid_address_lookup()
    # Streamlit reads the .streamlit/ folder beside the script, whatever the working folder is.
    words = ["run", str(SITE / "app.py"), f"--server.address={arguments.address}"]
    if arguments.port is not None:
        words.append(f"--server.port={arguments.port}")
    sys.argv = ["streamlit", *words]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def _check_can_listen(address: str, port: int | None) -> None:
    """Refuse in one line what the server would refuse with a traceback."""
    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"There is no port {port}. Choose one from 1 to 65535.")
    try:
        with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
            if os.name == "posix":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((address, port or 0))
    except OSError as error:
        option = "--port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else "--address"
        place = f"{address}, port {port}" if port else address
        raise InputError(
            f"Cannot listen on {place}: {error.strerror or error}. Choose another {option}."
        ) from error
