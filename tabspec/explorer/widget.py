"""The explorer in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import anywidget

from tabspec.explorer.assets import asset, asset_names
from tabspec.explorer.session import Session
from tabspec.spec.loading import Spec

if TYPE_CHECKING:
    import pandas as pd


class Explorer(anywidget.AnyWidget):
    """What `tabspec.explore` returns. It needs its kernel: neither rows nor scripts are saved in the notebook.

    >>> explorer = tabspec.explore({"dataset": "cars"}, filter="Cylinders == 3")
    >>> print(explorer.yaml, end="")
    data: {dataset: cars}
    filter: Cylinders == 3
    >>> explorer.close()
    """

    _esm = asset("widget.js")
    _css = "\n".join(asset(name) for name in asset_names() if name.endswith(".css"))

    def __init__(self, spec: Spec) -> None:
        self._session = Session(spec)
        super().__init__()
        self.on_msg(self._received)

    @property
    def spec(self) -> dict[str, Any]:
        """The spec of what is on screen. For a table in memory, draw it with `tabspec.compile(spec, data=table)`."""
        return self._session.spec

    @property
    def yaml(self) -> str:
        """`spec`, as the text of a file."""
        return self._session.yaml

    def rows(self) -> pd.DataFrame:
        """All rows of the grid, in its order, as `tabspec.rows` gives them.

        While the grid is closed they are the rows under the brush, or without one those of the whole picture.

        >>> explorer = tabspec.explore({"dataset": "cars"}, filter="Cylinders == 3", sort="Horsepower")
        >>> explorer.rows()["Horsepower"].tolist()
        [110, 100, 97, 90]
        >>> explorer.close()
        """
        return self._session.rows()

    def close(self) -> None:
        """Remove the widget, and free its table."""
        if session := getattr(self, "_session", None):  # A widget is also closed when making it has failed.
            session.close()
        super().close()

    def _received(self, _widget: object, content: dict[str, Any], _buffers: object) -> None:
        def reply(answer: dict[str, Any]) -> None:
            self.send({"ticket": content.get("ticket"), "answer": answer})

        if content.get("message") == "modules":
            reply({name: asset(name) for name in asset_names() if name.endswith(".js")})
        else:
            self._session.ask(content.get("message"), reply)
