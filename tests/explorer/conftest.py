import socket
import threading
from contextlib import ExitStack, closing

import pytest

from tabspec.api import spec_for
from tabspec.explorer.server import PageServer
from tabspec.explorer.session import Session


@pytest.fixture
def start():
    """Start a session, which is closed after the test."""
    with ExitStack() as stack:
        yield lambda data, **keys: stack.enter_context(closing(Session(spec_for(data, keys))))


@pytest.fixture
def served():
    """Serve a session on loopback with the token "secret", and give its address."""
    with ExitStack() as stack:

        def serve(session):
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            server = PageServer(session, "secret")
            thread = threading.Thread(target=server.run, args=[[listener]])
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, server, "should_exit", True)
            return f"http://127.0.0.1:{listener.getsockname()[1]}"

        yield serve
