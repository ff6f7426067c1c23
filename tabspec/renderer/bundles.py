"""Vega, Vega-Lite and vega-embed as one script. Bundling takes over a second, so it is kept in the user's cache.

A kept script ends up in pages that others open. So it is used only from a folder that nobody else can write to, and
only if it matches the checksum on its first line. Where nothing can be kept, it is bundled each time.
"""

import hashlib
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from tabspec.atomic import replacing
from tabspec.errors import TabspecError
from tabspec.renderer.calls import RendererCall, convert


def bundle(snippet: str | None = None) -> str:
    """`snippet` is code to bundle with them. By default they are set as globals."""
    path = _path(snippet)
    script = _read(path) if path else None
    if script is None:
        script = convert("javascript_bundle", snippet)
        if path:
            _keep(script, path)
    return script


def bundling_to_do() -> RendererCall | None:
    """The call that `bundle()` is going to make, if any."""
    path = _path(None)
    return None if path and _read(path) else ("javascript_bundle", (None,), {})


def _path(snippet: str | None) -> Path | None:
    import vl_convert

    if (cache := _users_cache()) is None:
        return None
    variant = "" if snippet is None else f"-{hashlib.sha256(snippet.encode()).hexdigest()[:12]}"
    return cache / "tabspec" / f"vl-convert-{vl_convert.__version__}{variant}.bundle"  # type: ignore[attr-defined]


def _users_cache() -> Path | None:
    usual = {"darwin": "~/Library/Caches", "win32": os.environ.get("LOCALAPPDATA", "")}.get(sys.platform, "~/.cache")
    candidates = (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser(usual))
    return next((Path(folder) for folder in candidates if os.path.isabs(folder)), None)


def _is_private(path: Path) -> bool:
    if sys.platform == "win32":  # Its modes say nothing, and a profile is private.
        return True
    status = path.stat()
    return status.st_uid == os.geteuid() and not status.st_mode & stat.S_IWOTH


def _checksum(content: bytes, path: Path) -> bytes:
    return hashlib.sha256(path.name.encode() + content).hexdigest().encode()


def _read(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file() and all(map(_is_private, (path, path.parent, path.parent.parent))):
            checksum, _, content = path.read_bytes().partition(b"\n")
            if checksum == _checksum(content, path):
                return content.decode()
    return None


def _keep(script: str, path: Path) -> None:
    content = script.encode()
    with suppress(OSError, TabspecError):
        for folder in (path.parent.parent, path.parent):  # A home that is not there is not made.
            folder.mkdir(mode=0o700, exist_ok=True)
            if not _is_private(folder):
                return
        path.unlink(missing_ok=True)  # What is there has been refused, and must not pass on its mode.
        with replacing(path) as draft:
            draft.touch(mode=0o600)
            draft.write_bytes(_checksum(content, path) + b"\n" + content)
