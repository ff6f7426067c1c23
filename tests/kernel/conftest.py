import os

import pytest

from tabspec.kernel import choice


@pytest.fixture
def loops():
    """The compiled module itself, whose own checks are all that stands between a wrong argument and a crash."""
    if choice.loops is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(choice.description)
    return choice.loops


@pytest.fixture(params=["compiled", "numpy"])
def twins(request, monkeypatch):
    """Runs a test once on each path."""
    monkeypatch.setattr(choice, "loops", request.getfixturevalue("loops") if request.param == "compiled" else None)
