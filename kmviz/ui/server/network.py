"""Keeping the server from calling other hosts."""

from streamlit import net_util


def forbid_address_lookup() -> None:
    """Streamlit asks a web service for this computer's public address, and has no setting to stop.

    It does so to print that address, and when a page of another origin opens a connection.
    """
    vars(net_util)["get_external_ip"] = lambda: None
