"""The options of the minimap."""

from dataclasses import dataclass

from tabspec.spec.options import Options, PerColumn


@dataclass(frozen=True, kw_only=True)
class MinimapOptions(Options):
    max_levels: PerColumn[int]
    zoom: tuple[float, float]
