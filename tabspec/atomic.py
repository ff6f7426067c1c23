"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tabspec.errors import TabspecError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only if the block succeeds."""
    try:
        if path.is_dir():
            raise TabspecError(f"{path}: is a folder. Give the name of a file.")
        if path.exists() and not path.is_file():
            yield path  # A pipe or a device is written to, never replaced.
            return
        target = path.resolve()  # Keep a symbolic link, and replace the file behind it.
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise TabspecError(f"{path}: cannot be written: {error.strerror or error}.") from error
