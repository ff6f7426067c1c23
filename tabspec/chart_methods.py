"""Gives `altair.Chart` a method for each view, without being the one to import Altair.

Altair takes longer to import than a small table takes to draw. If it is not loaded yet, the methods are added at the
end of its import, whoever asks for that.
"""

import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def install(module: str, names: Sequence[str]) -> None:
    """Make methods of the functions that have these names in `module`."""

    def add_methods(altair: ModuleType) -> None:
        for name in names:
            setattr(altair.Chart, name, _LazyMethod(module, name))

    if sys.modules.get("altair") is None:
        sys.meta_path.insert(0, _AltairFinder(add_methods))
    else:
        add_methods(importlib.import_module("altair"))  # This waits if another thread is still importing it.


class _LazyMethod:
    """Stands for a function whose module cannot be imported yet, since that may be the very one importing Altair."""

    def __init__(self, module: str, name: str) -> None:
        self._module = module
        self._name = name

    def __get__(self, chart: object, owner: type | None = None) -> Any:
        function = getattr(importlib.import_module(self._module), self._name)
        return function.__get__(chart, owner)


class _AltairFinder:
    """Lets the finders after it find Altair, and has `then` called once it is loaded."""

    def __init__(self, then: Callable[[ModuleType], None]) -> None:
        self._then = then

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "altair":
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec: Any = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                spec.loader = _AltairLoader(spec.loader, self._then)
                return spec
        return None


class _AltairLoader:
    def __init__(self, loader: Any, then: Callable[[ModuleType], None]) -> None:
        self._loader = loader
        self._then = then

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader  # Altair reads its own files through it.
        self._loader.exec_module(module)
        self._then(module)
