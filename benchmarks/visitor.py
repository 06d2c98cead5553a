"""A visitor without a browser: it speaks Streamlit's protocol to a server that we started."""

import asyncio
import json
import struct
import urllib.parse
from typing import Any

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

PATIENCE = 60


def unpack(payload: bytes) -> tuple[Any, bytes]:
    """Undo `kmviz.views.payload.pack`. Returns the value and the bytes that follow it."""
    text_size, array_size = struct.unpack_from("<II", payload)

    def array(item: dict[str, Any]) -> Any:
        if "$array" not in item:
            return item
        kind, offset, length = item["$array"]
        return np.frombuffer(payload, kind, length, 8 + text_size + offset)

    value = json.loads(payload[8 : 8 + text_size], object_hook=array)
    return value, payload[8 + text_size + array_size :]


class Visitor:
    """One session on the Explore page. `scene` is what its player was last given."""

    def __init__(self, url: str, link: str = "") -> None:
        self._url, self._link = url, link
        self._widgets: dict[str, str] = {}
        self._socket: ClientConnection
        self._token = ""
        self._line: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self.scene: dict[str, Any] = {}

    async def __aenter__(self) -> "Visitor":
        address = f"ws{self._url[4:]}/_stcore/stream"
        self._socket = await connect(address, max_size=None, proxy=None, open_timeout=PATIENCE)
        await self.change({})
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._socket.close()
        if self._line:
            self._line[1].close()

    async def change(self, settings: dict[str, int | str]) -> None:
        """Set widgets by label, and wait until the page has run to its end."""
        message = BackMsg()
        message.rerun_script.query_string = self._link
        for label, value in settings.items():
            state = message.rerun_script.widget_states.widgets.add(id=self._widgets[label])
            setattr(state, "string_value" if isinstance(value, str) else "double_value", value)
        await self._socket.send(message.SerializeToString())
        self.scene = {}
        async with asyncio.timeout(PATIENCE):
            while True:
                reply = ForwardMsg.FromString(await self._socket.recv(decode=False))
                if reply.HasField("script_finished"):
                    break
                self._take(reply.delta.new_element)
        if not self.scene:
            raise RuntimeError("The page ended without a run to show.")

    def _take(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        if kind in ("number_input", "selectbox"):
            self._widgets[getattr(element, kind).label] = getattr(element, kind).id
        elif kind == "exception":
            raise RuntimeError(element.exception.message)
        elif kind == "bidi_component":
            envelope, rest = unpack(element.bidi_component.bytes)
            if envelope["module"] == "live.js":
                self._token = envelope["token"]
                self.scene = unpack(unpack(rest)[0]["scene"].tobytes())[0]

    async def ask(self, name: str, **arguments: object) -> Any:
        """Put one of the player's questions about the scene."""
        query = urllib.parse.urlencode({"with": json.dumps(arguments)})
        path = f"/kmviz/ask/{self._token}/{self.scene['id']}.{name}?{query}"
        async with asyncio.timeout(PATIENCE):
            try:
                return unpack(await self._get(path))[0]
            except (asyncio.IncompleteReadError, ConnectionError):
                # The server closes a line that has been idle for a while.
                self._line = None
                return unpack(await self._get(path))[0]

    async def _get(self, path: str) -> bytes:
        """Over one kept connection, as a browser does. A client library would cost us a core."""
        server = urllib.parse.urlsplit(self._url)
        self._line = self._line or await asyncio.open_connection(server.hostname, server.port)
        reader, writer = self._line
        writer.write(f"GET {path} HTTP/1.1\r\nHost: {server.netloc}\r\n\r\n".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
        body = await reader.readexactly(int(head.partition("content-length:")[2].split()[0]))
        if head.split()[1] != "200":
            raise RuntimeError(f"{head.split()[1]} {body.decode()}")
        return body
