"""Every use of a private part of Streamlit or Starlette.

Each is looked up when it is needed. If a later version has moved it, only that feature is lost,
the log says which, and tests/ui/test_internals.py fails.
"""

import logging
import pkgutil
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

#: The features that were found missing.
lost: set[str] = set()


def _for(feature: str) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value | None]]:
    def guard(function: Callable[Arguments, Value]) -> Callable[Arguments, Value | None]:
        @wraps(function)
        def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value | None:
            try:
                return function(*arguments, **keywords)
            except (ImportError, AttributeError, TypeError) as error:
                if feature not in lost:
                    lost.add(feature)
                    logging.getLogger(__name__).warning(
                        "With this version of Streamlit, kmviz cannot %s (%s).", feature, error
                    )
                return None

        return guarded

    return guard


def _replace(owner: str, name: str, value: object) -> None:
    found = pkgutil.resolve_name(owner)
    getattr(found, name)  # Raises if the name is gone. setattr alone would create it.
    setattr(found, name, value)


@_for("stop the lookup of this computer's public address")
def forbid_address_lookup() -> None:
    """Streamlit asks a web service for the address, and has no setting to stop.

    It does so to print that address, and when a page of another origin opens a connection.
    """
    _replace("streamlit.net_util", "get_external_ip", lambda: None)


@_for("find this computer's address in the local network")
def own_address() -> str | None:
    """The "Network URL" that Streamlit prints. Finding it sends nothing."""
    return pkgutil.resolve_name("streamlit.net_util:get_internal_ip")()


@_for("keep large uploads off the disk")
def keep_uploads_in_memory() -> None:
    """Starlette would move an upload of more than 1 MB to a temporary file while it arrives."""
    _replace("starlette.formparsers:MultiPartParser", "spool_max_size", sys.maxsize)


@_for("free an upload before its session ends")
def drop_uploaded_file(file_id: str) -> None:
    """Streamlit would keep the bytes of every upload until the session ends."""
    if context := pkgutil.resolve_name("streamlit.runtime.scriptrunner:get_script_run_ctx")():
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


@_for("end a closed tab's session on time")
def expire_sessions() -> int:
    """End the sessions whose time is up, and count them. Call it on the server's event loop.

    Streamlit does so only when another tab closes, which on a quiet server may be never.
    """
    runtime: Any = pkgutil.resolve_name("streamlit.runtime")
    if not runtime.exists():
        return 0
    ended = runtime.get_instance()._session_mgr._session_storage._cache.expire()
    for _, stored in ended:
        stored.session.shutdown()
        stored.session.session_state.clear()
    return len(ended)
