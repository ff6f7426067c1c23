import os
import sys

import pytest
import vl_convert

from tabspec.renderer.bundles import bundle, bundling_to_do

SCRIPT = "/* é */\r\nvar vega = {};\n"

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="modes and owners")


@pytest.fixture(autouse=True)
def bundlings(tmp_path, monkeypatch):
    """The snippets that vl_convert has been asked to bundle."""
    asked = []

    def javascript_bundle(snippet):
        asked.append(snippet)
        return SCRIPT + (snippet or "")

    monkeypatch.setattr(vl_convert, "javascript_bundle", javascript_bundle)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return asked


def test_a_bundle_is_made_once_for_each_snippet_and_version(bundlings, monkeypatch):
    assert bundling_to_do() is not None
    assert [bundle(), bundle("x;"), bundle(), bundle("x;")] == [SCRIPT, SCRIPT + "x;"] * 2
    assert bundlings == [None, "x;"] and bundling_to_do() is None
    monkeypatch.setattr(vl_convert, "__version__", "99.0")
    assert bundle() == SCRIPT and len(bundlings) == 3


@pytest.mark.parametrize(
    "damage", [lambda kept: kept[:-3], lambda kept: b"", lambda kept: kept.replace(b"vega", b"\xffega")]
)
def test_a_damaged_bundle_is_made_again_and_kept(damage, bundlings, tmp_path):
    bundle()
    (path,) = (tmp_path / "cache/tabspec").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [bundle(), bundle()] == [SCRIPT, SCRIPT] and len(bundlings) == 2


@posix_only
@pytest.mark.parametrize("shared", ["cache", "cache/tabspec"])
def test_a_folder_that_anyone_can_write_to_is_not_used(shared, bundlings, tmp_path):
    bundle()
    (tmp_path / shared).chmod(0o1777)
    assert [bundle(), bundle("x;")] == [SCRIPT, SCRIPT + "x;"] and len(bundlings) == 3
    assert len(list((tmp_path / "cache/tabspec").iterdir())) == 1


@posix_only
def test_the_cache_of_another_user_is_not_used(bundlings, monkeypatch):
    bundle()
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    assert bundle() == SCRIPT and len(bundlings) == 2


@posix_only
@pytest.mark.parametrize("home", ["absent", "a file", "not known"])
def test_nothing_is_kept_without_a_home(home, tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    monkeypatch.setenv("HOME", str(tmp_path / home))
    if home == "not known":
        monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    assert bundle() == SCRIPT
    assert [path.name for path in tmp_path.iterdir()] == ["a file"]
