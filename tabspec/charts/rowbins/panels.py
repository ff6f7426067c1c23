"""The panels of a tableplot, made for all its plots at once, and drawn a row at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import Any, cast

import numpy as np

from tabspec.charts.guides.heading import Headings, panel_background, sort_marker
from tabspec.charts.guides.legend import missing_share, under_panels
from tabspec.charts.look import Look
from tabspec.charts.rowbins.category_panel import CategoryPanel, Stacking
from tabspec.charts.rowbins.coloring import Coloring
from tabspec.charts.rowbins.frame import BinFrame, frame_name
from tabspec.charts.rowbins.number_panel import NumberPanel, missing_legend
from tabspec.charts.rowbins.rule_panel import RulePanel
from tabspec.charts.rowbins.ruler import Ruler
from tabspec.charts.rowbins.spread_marks import MEANINGS
from tabspec.charts.text import named, visible
from tabspec.charts.vegalite import Json, frame
from tabspec.charts.width import Slot, row_of
from tabspec.errors import quote
from tabspec.spec.tableplot import TableplotOptions
from tabspec.stats.classes.hierarchy import line_above
from tabspec.stats.rowbins.bins import CategoryBins, NumberBins
from tabspec.stats.views.tableplot import Plot, Tableplot

Panel = NumberPanel | CategoryPanel | RulePanel

_GAP = 12
_WIDEST_UP_TO_TEN = 1045  # With the percent axis and the padding, the chart is then within 1,100 pixels.


def make_panels(result: Tableplot, options: TableplotOptions, look: Look) -> list[dict[str, Panel]]:
    """Each plot's panels, by column. Colours and axes are settled over all plots, so that they can be compared."""
    _check(result, options)
    if look.apart:  # Each plot has legends of its own, which tell of its own rows.
        colorings = [_colorings(result, options, look, [plot]) for plot in result.plots]
    else:
        colorings = [_colorings(result, options, look, result.plots)] * len(result.plots)
    plots: list[dict[str, Panel]] = [{} for _ in result.plots]
    for name in options.columns:
        columns: list[Any] = [result.column(plot, name, options) for plot in result.plots]
        pairs: list[Any] = [plot.sides and tuple(side.columns[name] for side in plot.sides) for plot in result.plots]
        if result.is_number(name):
            means = np.concatenate([column.mean for column in columns])
            ruler = Ruler.fit(result.axis(name, options), means, options.limits[name])
            if (
                options.spread[name] == "range"
                and not result.compared
                and not _is_centred(result, name, means, options)
            ):
                ruler = ruler.squeezed(means, options.limits[name])
            is_noise = ruler.broken and result.is_noise(name, options)
            for panels, plot, column, pair in zip(plots, result.plots, columns, pairs, strict=True):
                legend = missing_legend(look, _missing_by_side([plot] if look.apart else result.plots, name))
                panels[name] = NumberPanel(name, column, ruler, look, options, legend, pair, is_noise)
        else:
            stacking = Stacking.of_differences(columns) if result.compared else None
            if name in options.center:
                stacking = Stacking.around(name, columns, options)
            for panels, own, column, pair in zip(plots, colorings, columns, pairs, strict=True):
                panels[name] = CategoryPanel(name, column, own[name], look, options, stacking, pair)
    return plots


def _is_centred(result: Tableplot, name: str, means: np.ndarray, options: TableplotOptions) -> bool:
    """Whether a number's means are only noise around 0, so that its bars have nothing to show."""
    return bool((means < 0).any() and (means > 0).any()) and result.is_noise(name, options)


def _colorings(result: Tableplot, options: TableplotOptions, look: Look, told: Sequence[Plot]) -> dict[str, Coloring]:
    """The colours are those of all plots. The legends give the missing share in the plots that are `told`."""
    fingerprint = frame_name(None, result.plots[0].bins, options.columns)
    colorings: dict[str, Coloring] = {}
    hues: dict[str, Mapping[str, str]] = {}
    categories = [name for name in options.columns if not result.is_number(name)]
    # The tops of hierarchies come first, since all below take their hues.
    for name in sorted(categories, key=lambda name: name in options.hierarchy):
        top = [name, *line_above(name, options.hierarchy)][-1]
        sides = [cast(CategoryBins, side.columns[name]) for plot in result.plots for side in plot.sides or (plot.bins,)]
        colorings[name] = Coloring.of(
            name,
            f"{fingerprint}_{options.columns.index(name)}",
            sides[0],
            np.any([side.shares.any(axis=0) for side in sides], axis=0),
            missing_share(*_missing_by_side(told, name)),
            look,
            options.center.get(name),
            hues.get(top, {}),
        )
        hues[name] = dict(zip(sides[0].labels, colorings[name].colors, strict=True))
    return colorings


def _missing_by_side(plots: Sequence[Plot], name: str) -> list[float]:
    """A column's missing share over some plots: one number, or one for each table of a comparison."""
    shares = []
    for side in zip(*(plot.sides or (plot.bins,) for plot in plots), strict=True):
        sizes = [bins.size * bins.bins for bins in side]
        shares.append(float(np.average([bins.columns[name].missing.mean() for bins in side], weights=sizes)))
    return shares


def heading_of(panel: Panel) -> str:
    return panel.heading if isinstance(panel, RulePanel) else panel.options.label(panel.name)


def usual_width(panels: Sequence[Panel], abreast: int, look: Look) -> float:
    """The width of so many panels side by side, at which their headings and legends are at ease."""
    zoom = look.theme.size / 11
    names = [look.theme.heading_font.width(visible(heading_of(panel))) for panel in panels]
    wanted = max(*names, *(panel.legend.natural_width for panel in panels))
    pitch = np.clip(wanted + 4, np.clip(1050 / abreast, 92, 212) * zoom, np.clip(1500 / abreast, 104, 212) * zoom)
    total = ceil(pitch) * abreast - _GAP
    return min(total, _WIDEST_UP_TO_TEN * max(1, (look.theme.font_size or 11) / 11)) if abreast <= 10 else total


def gap_between(total: float, abreast: int) -> float:
    return min(_GAP, round(total / abreast / 7))


def noise_facts(panels: Sequence[Panel]) -> list[str]:
    """What the word under a broken axis means."""
    names = [panel.options.label(panel.name) for panel in panels if isinstance(panel, NumberPanel) and panel.is_noise]
    return [f"noise: the means of {named(names, 3)} differ no more than by chance"] if names else []


def shared_legend_facts(panels: Sequence[Panel], result: Tableplot) -> list[str]:
    """For the last plot of a split, whose legends serve all."""
    names = [panel.name for panel in panels if not isinstance(panel, RulePanel)]
    has_missing = any(any(_missing_by_side(result.plots, name)) for name in names)
    return ["the legends' missing shares are of all plots"] if has_missing and len(result.plots) > 1 else []


def spread_facts(panels: Sequence[Panel]) -> list[str]:
    """What the marks over the bars stand for."""
    numbers = [panel for panel in panels if isinstance(panel, NumberPanel)]
    spreads = {panel.name: panel.options.spread[panel.name] for panel in numbers}
    facts = []
    for spread, meaning in MEANINGS.items():
        own = [panel for panel in numbers if spreads[panel.name] == spread]
        if own and own[0].sides:
            facts.append(f"differences in the {spread} are in the tooltips")
        elif own:
            is_only_kind = set(spreads.values()) <= {spread, "none"}
            which = "" if is_only_kind else f" of {named([panel.options.label(panel.name) for panel in own], 3)}"
            facts.append(f"bands{which}: {meaning}")
    if any(panel.ruler.squeeze for panel in numbers):
        facts.append("squeezed: the scale is smaller beyond a dashed line")
    return facts


def draw_row(
    panels: Sequence[Panel], places: Sequence[Slot], bins: BinFrame, headings: Headings | None, has_legends: bool = True
) -> Json:
    """`headings` are those of all the columns and then the rules. Rules keep their counts without `has_legends`."""
    theme = bins.look.theme
    tops = [
        bins.height + panel.guides_height(bins, slot) + round(theme.size * 0.6)
        for panel, slot in zip(panels, places, strict=True)
    ]
    wanted = [
        panel.legend if has_legends or isinstance(panel, RulePanel) else replace(panel.legend, listed=[])
        for panel in panels
    ]
    legends = under_panels(wanted, list(map(heading_of, panels)), places, tops)

    frames = []
    for panel, slot, legend in zip(panels, places, legends, strict=True):
        is_rule = isinstance(panel, RulePanel)
        position = panel.position if isinstance(panel, RulePanel) else panel.options.columns.index(panel.name)
        table, layers = panel.draw(bins, slot, legend)
        marker = sort_marker(theme, panel.name, panel.options.sort, slot) if headings and not is_rule else []
        background = panel_background(theme, slot, bins.height, heading=position)
        title = headings.over(position, slot, is_marked=bool(marker)) if headings else {}
        frames.append(
            frame([background, *layers, *marker, bins.outline(slot)], slot.frame_width, bins.height, table, title)
        )
    return row_of(frames, places)


def _check(result: Tableplot, options: TableplotOptions) -> None:
    if options.relative and not result.compared:
        raise options.error("relative", "needs a comparison. Add `versus`, or subtract one summary from another.")
    for name in options.columns:
        if name in options.center and result.compared:
            raise options.error(("center", name), "a comparison's shares diverge from 0. Leave `center` out.")
        if name in options.center and result.is_number(name):
            mend = f"Declare types: {{{name}: category}}."
            raise options.error(("center", name), f"{quote(name)} is a number, and has no levels. {mend}")
        if options.pinned.get(name) and result.is_number(name):
            mend = f"Give it a list of one colour, or declare types: {{{name}: category}}."
            raise options.error(("palettes", name), f"{quote(name)} is a number, and has no levels to pin. {mend}")
        for key in ("scales", "limits", "spread"):
            if name in getattr(options, key).by_column and not result.is_number(name):
                mend = f"If it holds numbers, declare types: {{{name}: number}}."
                raise options.error((key, name), f"{quote(name)} is a category, and has no number axis. {mend}")
        column = result.plots[0].bins.columns[name]
        if isinstance(column, NumberBins) and not set(options.spread_statistics(name)) <= set(column.spread):
            cause = f"the {options.spread[name]} of {quote(name)} would need the data, which a summary no longer has"
            raise options.error("spread", f"{cause}. Give it to summarize.")
