"""Whether the compiled loops run, or their numpy twins. TABSPEC_KERNEL=numpy asks for the twins."""

import os
from importlib import import_module
from types import ModuleType

from tabspec.errors import quote, warn
from tabspec.kernel.sources import sources_checksum


def _choose() -> tuple[ModuleType | None, str]:
    asked = os.environ.get("TABSPEC_KERNEL", "").strip().lower()
    if asked == "numpy":
        return None, "numpy kernel, as TABSPEC_KERNEL asks"
    if asked not in ("", "compiled"):
        warn(f"TABSPEC_KERNEL is {quote(asked)}, which is ignored. Set it to numpy, or leave it unset.")
    try:
        module = import_module("tabspec.kernel._loops")
    except ModuleNotFoundError:
        return None, "numpy kernel, as the C one was not compiled when it was installed"
    except ImportError as error:
        return None, f"numpy kernel, as the other does not load: {error}"
    if sources_checksum() not in (None, module.SOURCES_CHECKSUM):
        return None, "numpy kernel, as the C files have changed: install it again"
    return module, "compiled kernel"


loops, description = _choose()
"""The extension module, or None for numpy; and the choice in words."""
