from contextlib import ExitStack, closing

import pytest

from tabspec.api import spec_for
from tabspec.explorer.session import Session
from tests.explorer.serving import StandingServer, serving


@pytest.fixture
def start():
    """Start a session, which is closed after the test."""
    with ExitStack() as stack:
        yield lambda data, **keys: stack.enter_context(closing(Session(spec_for(data, keys))))


@pytest.fixture
def served():
    """Serve a session on loopback with the token "secret", and give its address."""
    with ExitStack() as stack:
        yield lambda session: stack.enter_context(serving(session))


@pytest.fixture(scope="module")
def standing_server():
    server = StandingServer()
    with serving(server) as server.address:
        yield server
