"""The link for other devices, in a QR code. Its other half is player/panels/qr-code.js."""

from ipaddress import ip_address
from urllib.parse import parse_qsl, urlencode, urlsplit

import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from kmviz.ui.server.internals import own_address

#: Beyond this many characters a code is too fine to scan from a seat.
_LONGEST = 1_200
_CLOSED = (
    "Only this computer can open this server. To let others in, start it as: kmviz"
    " --address ADDRESS, with your address in their network."
)


def link_for_others(link: str, listening: str | None) -> str | None:
    """The presenter's link, for the others. None if the server's address keeps them out."""
    parts = urlsplit(link)
    if _only_here(parts.hostname):
        host = own_address() if listening in (None, "0.0.0.0", "::") else listening
        if host is None or _only_here(host):
            return None
        host = f"[{host}]" if ":" in host else host
        parts = parts._replace(netloc=f"{host}:{parts.port}" if parts.port else host)
    query = [(name, value) for name, value in parse_qsl(parts.query) if name != "present"]
    return parts._replace(query=urlencode(query, safe=",")).geturl()


def invitation(link: str, listening: str | None) -> dict[str, str]:
    """A `text` to show and, if there can be one, the `code` as an image's address."""
    import segno

    try:
        shared = link_for_others(link, listening)
    except ValueError:
        return {"text": "This is not a link that a QR code can be made of."}
    if shared is None:
        return {"text": _CLOSED}
    parts = urlsplit(shared)
    text = parts.netloc + parts.path.rstrip("/")
    if len(shared) > _LONGEST:
        shared = parts._replace(query="").geturl()[:_LONGEST]
        text += " (The link is too long to scan, so this opens the page without its settings.)"
    return {"code": segno.make_qr(shared, error="L").png_data_uri(scale=4), "text": text}


def respond(request: Request) -> Response:
    link = request.query_params.get("link", "")
    return JSONResponse(invitation(link, st.get_option("server.address")))


def _only_here(host: str | None) -> bool:
    try:
        address = ip_address(host or "")
    except ValueError:
        return not host or host.split(".")[-1] == "localhost"
    return address.is_loopback or address.is_unspecified
