"""The player's ES modules, followed through their imports."""

import posixpath
import re

from kmviz.paths import PACKAGE

_IMPORT = re.compile(r'from "(\.[^"]+)"')


def modules_of(*entries: str) -> dict[str, str]:
    """The source of these modules and of all that they import, by path under kmviz/player/.

    In the sources, a relative import has become `from "kmviz:<path>"`.
    """
    sources: dict[str, str] = {}

    def include(path: str) -> str:
        if path not in sources:
            text = (PACKAGE / "player" / path).read_text(encoding="utf-8")
            folder = posixpath.dirname(path)
            sources[path] = _IMPORT.sub(
                lambda found: include(posixpath.normpath(posixpath.join(folder, found[1]))), text
            )
        return f'from "kmviz:{path}"'

    for entry in entries:
        include(entry)
    return sources
