"""Tabs that serve one test after another: a used tab has Streamlit's scripts ready to run."""

from collections import defaultdict
from contextlib import contextmanager

from kmviz.paths import PACKAGE

#: Pages that run nothing. A tab keeps to the server or to files, since each has its own process.
ON_SERVER, ON_DISK = "/kmviz/player/dom.js", (PACKAGE / "player" / "dom.js").as_uri()
#: Our copy, and Streamlit's own.
PLOTLY = ("*/plotly.min.js", "*/PlotlyChart.*.js")
NO_WEBGL = """{
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
    return kind.includes("webgl") ? null : getContext.call(this, kind, ...options);
  };
}"""


class Tabs:
    """The tabs of one browser context."""

    def __init__(self, context):
        self.context, self.idle = context, defaultdict(list)

    @contextmanager
    def one_for(self, path):
        """It remembers nothing of its last test, unless that called `add_init_script`."""
        rest = ON_DISK if path.startswith("file:") else ON_SERVER
        page = self.idle[rest].pop() if self.idle[rest] else self.context.new_page()
        yield page
        page.unroute_all(behavior="ignoreErrors")
        self.context.set_offline(False)
        page.goto(rest)
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.mouse.move(0, 0)
        with devtools(page) as send:
            send("Page.resetNavigationHistory")
        self.idle[rest].append(page)


@contextmanager
def devtools(page):
    """What is set with the function that this yields holds until the block ends."""
    session = page.context.new_cdp_session(page)
    yield session.send
    session.detach()


def hold_plotly(send):
    # Playwright's own routing would switch the browser's cache off.
    send("Fetch.enable", {"patterns": [{"urlPattern": url} for url in PLOTLY]})


def refuse_webgl(send):
    send("Page.enable")
    send("Page.addScriptToEvaluateOnNewDocument", {"source": NO_WEBGL})
