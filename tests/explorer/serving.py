"""The explorer's server on loopback, with the token "secret"."""

import socket
import threading
from contextlib import contextmanager

from tabspec.explorer.server import PageServer
from tests.explorer.screen import Screen

_MOUNT = """async () => {
  const { mount } = await import("/secret/app.js");
  const post = (message) => fetch("/secret/ask", { method: "POST", body: JSON.stringify(message) });
  window.explorer = await mount(document.body, async (message) => (await post(message)).json());
}"""

_UNMOUNT = """() => {
  window.explorer?.unmount();
  document.body.replaceChildren();
}"""


@contextmanager
def serving(session):
    """Gives the address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = PageServer(session, "secret")
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


class StandingServer:
    """One address for one session after another, whose explorers come and go in one page as they do in a notebook.

    Loading Vega and warming it up takes longer than most tests do.
    """

    address = None
    _session = None

    def ask(self, message, reply):
        self._session.ask(message, reply)

    def mount(self, session, page):
        self._session = session
        url = f"{self.address}/?token=secret"
        if page.url != url:
            # The page's own script would mount an explorer that nobody can unmount.
            page.route("**/page.js", lambda route: route.fulfill(body="", content_type="text/javascript"), times=1)
            page.goto(url)
        page.evaluate(_MOUNT)
        return Screen(page)

    def unmount(self, page):
        page.evaluate(_UNMOUNT)
