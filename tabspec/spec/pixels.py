"""The options of the pixel display."""

from dataclasses import dataclass

from tabspec.spec.options import LegendOptions, RowBinOptions


@dataclass(frozen=True, kw_only=True)
class PixelsOptions(RowBinOptions, LegendOptions):
    pass
