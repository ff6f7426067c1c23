"""The one table from a view's name to its options, its statistic and its chart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Protocol

from tabspec.charts.drawing import Drawing
from tabspec.charts.look import Link
from tabspec.spec.binding import bind
from tabspec.spec.loading import Spec
from tabspec.spec.options import Options

if TYPE_CHECKING:
    import pandas as pd

    from tabspec.charts.altair_chart import Figure


class Result(Protocol):
    """What a view's `summarise(table, options)` returns: small, whatever the number of rows."""

    def to_frame(self, options: Any) -> pd.DataFrame: ...

    def describe(self, options: Any) -> pd.DataFrame:
        """A row for each column, with at least `kind`, `scale`, `broken`, `levels` and `missing`."""


@dataclass(frozen=True)
class View:
    """A view has a module of its name in spec/, stats/views/ and charts/views/, imported on first use."""

    name: str
    options_class: str

    @property
    def options(self) -> type[Options]:
        return resolve_name(f"tabspec.spec.{self.name}:{self.options_class}")

    @property
    def summarise(self) -> Callable[..., Result]:
        return resolve_name(f"tabspec.stats.views.{self.name}:summarise")

    def drawing(self, result: Result, options: Options, links: Sequence[Link] = ()) -> Drawing:
        compose = resolve_name(f"tabspec.charts.views.{self.name}:compose")
        return Drawing(compose, result, options, tuple(links))

    def draw(self, result: Result, options: Options, links: Sequence[Link] = ()) -> Figure:
        from tabspec.charts.altair_chart import chart_of_drawing

        return chart_of_drawing(self.drawing(result, options, links))


VIEWS = {
    view.name: view
    for view in (
        View("tableplot", "TableplotOptions"),
        View("minimap", "MinimapOptions"),
        View("coverage", "CoverageOptions"),
        View("splom", "SplomOptions"),
        View("parallel", "ParallelOptions"),
        View("pixels", "PixelsOptions"),
        View("ranking", "RankingOptions"),
        View("stream", "StreamOptions"),
    )
}


def draw_palettes() -> Figure:
    from tabspec.charts import swatches
    from tabspec.charts.altair_chart import chart_of_drawing

    options = bind(Spec({"title": "Palettes"}), Options, ["any"])
    return chart_of_drawing(Drawing(swatches.compose, None, options))
