"""A drawing as an Altair chart.

Altair's concatenated charts have no width, and hand their parameters to parts that must be charts. Ours are
subclasses, which lay the drawing out again where Altair would change a part.

This is the one module that leans on more than Altair's public API. Each of these has a test of its own:
- `debug_mode(False)` spares validating each object as it is made, which would take longer than all the rest.
- A chart is copied by calling its class with its own properties.
- `to_dict` is called on the parts of a page with a `context` in which `top_level` is false.
- A notebook asks for `_repr_mimebundle_`.
- Streamlit knows an Altair chart by the module and the name of its class.
"""

import json
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, NoReturn

import altair as alt
from altair.utils.schemapi import debug_mode

from tabspec.atomic import replacing
from tabspec.charts.colors import is_dark
from tabspec.charts.drawing import Drawing, Drawn
from tabspec.charts.links import definition_of, link_of
from tabspec.charts.long_chart import is_long, pages_at_once
from tabspec.charts.look import Link
from tabspec.charts.named_themes import active_config, spec_config
from tabspec.charts.plain_chart import first_drawn
from tabspec.charts.printing import Printer
from tabspec.charts.theme import Theme, contrast_config, merged
from tabspec.charts.vegalite import Json, inert
from tabspec.errors import SpecError, collected_warnings, quote, warn
from tabspec.spec.loading import load_spec

Figure = alt.HConcatChart | alt.VConcatChart

_PAGE_PROPERTIES = ("config", "background", "padding", "autosize", "usermeta")
_SAVE_AS_HTML = 'tabspec.save(chart, "chart.html") writes a file that draws each page as you scroll to it.'
_INSTEAD = {"transform_filter": "filter=", "transform_calculate": "derive="}


@dataclass(frozen=True, eq=False)
class _Sealed:
    """Altair copies dicts and lists whenever it copies a chart, and leaves any other object alone."""

    drawn: Drawn = field(repr=False)
    text: str = field(repr=False)


class _Body(alt.SchemaBase):
    """The panels and the footer of one page."""

    _schema: ClassVar[Any] = {}

    def __init__(self, sealed: _Sealed, data: Any = alt.Undefined) -> None:
        super().__init__(sealed=sealed, data=data)

    def to_dict(self, *args: Any, **options: Any) -> Json:
        return json.loads(self.sealed.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Body) and self.sealed.text == other.sealed.text


def chart_of_drawing(drawing: Drawing) -> Figure:
    drawn = first_drawn(drawing)
    with debug_mode(False):
        chart: Any = PagesChart() if drawn.has_pages else PanelsChart()
    _fill(chart, drawn)
    for link in drawing.links:
        if not _defines(chart, link):
            raise SpecError(f"link: {quote(link.column)} has no legend in this chart. Link a category that is drawn.")
    chart.description = inert(drawn.description)
    return chart


def _fill(chart: Any, drawn: Drawn, before: Drawn | None = None) -> None:
    """Put a drawing into a chart, in place of the one `before`. What the user has set on the chart stays."""
    pages, room = drawn.composition.pages, drawn.width.room
    bodies = [_Body(_Sealed(drawn, json.dumps(drawn.body(page), allow_nan=False))) for page in pages]
    with debug_mode(False):
        if isinstance(chart, alt.HConcatChart):
            chart["hconcat"] = bodies
        else:
            headings = (_title(drawn.heading(page)) for page in pages)
            chart.vconcat = [
                PanelsChart(hconcat=[body], title=heading) for body, heading in zip(bodies, headings, strict=True)
            ]
            chart.spacing = drawn.page_spacing
        if before is None or chart.title == _title(before.title()):
            chart.title = _title(drawn.title())

        # In a page, Altair has moved our parameters to the top. A drawing that keeps its room leaves them there.
        old_room = before.width.room if before else None
        if old_room is None or room is None or room.name != old_room.name:
            old_names = [one["name"] for one in old_room.parameters()] if old_room else []
            kept = [one for one in _listed(chart.params) if one.name not in old_names]
            ours = [alt.VariableParameter(**one) for one in room.parameters()] if room else []
            chart.params = [*ours, *kept] or alt.Undefined
        if before is None:
            own = [alt.VariableParameter(**one) for one in drawn.composition.parameters]
            chart.params = [*_listed(chart.params), *own] or alt.Undefined

        # The panels define a link themselves. It is named at the top too, where marimo looks for selections.
        new_links = [link for link in drawn.drawing.links if before is None or link not in before.drawing.links]
        chart.params = [*_listed(chart.params), *(link.declared for link in new_links)] or alt.Undefined


def _title(title: Json | None) -> Any:
    return alt.Undefined if title is None else alt.TitleParams(**title)


def _listed(value: Any) -> list[Any]:
    return [] if value is alt.Undefined else list(value)


def _defines(chart: Any, link: Link) -> bool:
    definition = json.dumps(link.parameter)
    return any(definition in body.sealed.text for body in chart._bodies())


class _Drawable:
    """What both kinds of chart do differently from Altair's own."""

    def _bodies(self: Any) -> list[_Body]:
        pages = self.vconcat if isinstance(self, alt.VConcatChart) else [self]
        return [part for page in pages for part in getattr(page, "hconcat", ()) if isinstance(part, _Body)]

    def _drawn(self: Any) -> Drawn | None:
        """None if this is not a whole drawing, but one page of it or a chart that was put together by hand."""
        bodies = self._bodies()
        parts = self.vconcat if isinstance(self, alt.VConcatChart) else self.hconcat
        drawn = bodies[0].sealed.drawn if bodies else None
        is_whole = drawn is not None and len(parts) == len(bodies) == len(drawn.composition.pages)
        is_page = (
            isinstance(self, alt.HConcatChart) and drawn is not None and drawn.composition.pages[0].heading is not None
        )
        return drawn if is_whole and not is_page else None

    def _config(self: Any, drawn: Drawn) -> Json:
        return merged(spec_config(drawn.drawing.options), _as_dict(self.config))

    def _redrawn(self: Any, before: Drawn, **changes: Any) -> Any:
        room = before.width.room
        drawing = replace(replace(before.drawing, room_name=room.name if room else None), **changes)
        copy = self.copy(deep=False)
        with collected_warnings():  # They were given when it was first drawn.
            _fill(copy, drawing.draw(merged(active_config(), self._config(before))), before)
        return copy

    def properties(self: Any, **properties: Any) -> Any:
        """As in Altair. `width` and `height` are the keys of a spec, and lay the chart out again."""
        if "transform" in properties:
            _refuse("transform")
        size = {key: properties.pop(key) for key in ("width", "height") if key in properties}
        chart = self
        if size:
            if (drawn := self._drawn()) is None:
                raise SpecError(f"{', '.join(size)}: this is one page of a chart. Set it on the whole chart.")
            checked = load_spec({}, size).values
            chart = self._redrawn(drawn, options=replace(drawn.drawing.options, **checked), room_name=None)
        return super(_Drawable, chart).properties(**properties)  # type: ignore[misc]

    def add_params(self: Any, *params: alt.Parameter) -> Any:
        """As in Altair. A selection of a column that has a legend here is linked to it, and one of scales zooms."""
        chart = self.copy(deep=False)
        for parameter in params:
            if "select" not in definition_of(parameter):
                chart.params = [*(one for one in _listed(chart.params) if one != parameter.param), parameter.param]
            elif (drawn := chart._drawn()) is not None:
                chart = chart._with_selection(drawn, parameter)
        return chart

    def _with_selection(self: Any, drawn: Drawn, selection: alt.Parameter) -> Any:
        definition, links = definition_of(selection), drawn.drawing.links
        defined = [*(link.parameter for link in links), *drawn.drawing.idle_selections]
        if any(one["name"] == definition["name"] for one in defined):
            return self
        if definition.get("bind") == "scales":
            select = definition["select"]
            return self._redrawn(
                drawn, zooms="".join(select.get("encodings", "xy") if isinstance(select, dict) else "xy")
            )
        link = link_of(selection)
        if link is not None and all(one.column != link.column for one in links):  # A legend sets one selection.
            try:
                linked = self._redrawn(drawn, links=(*links, link))
            except SpecError:  # It may be meant for another chart of the page.
                linked = self
            if _defines(linked, link):
                return linked
        return self._redrawn(drawn, idle_selections=(*drawn.drawing.idle_selections, definition))

    def _current(self: Any) -> Any:
        """In the theme that is active now."""
        drawn = self._drawn()
        if drawn is None:
            return self
        theme = Theme.of(merged(active_config(), self._config(drawn)), drawn.drawing.options)
        return self if theme == drawn.theme else self._redrawn(drawn)

    def to_dict(self: Any, validate: bool = True, **options: Any) -> Json:
        """As in Altair. The chart is first drawn again if the theme or its configuration has changed."""
        chart = self._current()
        if validate and chart._pages_at_once() is not None:  # One page has all that a user can have set.
            chart._first_pages(1).to_dict(validate, **deepcopy(options))
            validate = False
        is_top_level = (options.get("context") or {}).get("top_level", True)
        if is_top_level:
            chart = chart._configured()
        written = super(_Drawable, chart).to_dict(validate, **options)  # type: ignore[misc]
        return written if is_top_level else _unwrapped(written)

    def save(self: Any, fp: Any, format: str | None = None, *args: Any, **options: Any) -> None:
        """As in Altair, which would leave out text whose font is not installed, and could not write a split's PDF."""
        is_path = isinstance(fp, str | Path)
        format = format or (Path(fp).suffix[1:] if is_path else None)
        is_by_page = self._pages_at_once() is not None
        if is_by_page and format == "html":
            warn(f"a browser will be slow to draw this chart's {len(self.vconcat)} pages at once. {_SAVE_AS_HTML}")
        if args or not (format in ("png", "pdf") or (format == "svg" and is_by_page)):
            super().save(fp, format, *args, **options)  # type: ignore[misc]
            return
        printer = Printer.for_altair(format, options)
        spec = (with_pages_apart(self) if is_by_page else self).to_dict(validate=False)
        content = printer.by_page(spec) if is_by_page else printer.at_once(spec)
        if is_path:
            with replacing(Path(fp)) as draft:
                draft.write_bytes(content)
        else:
            fp.write(content.decode() if format == "svg" else content)

    def _repr_mimebundle_(self: Any, *args: Any, **options: Any) -> Any:
        """A notebook gets only the first pages of a long chart. All of them would stall its tab for minutes."""
        chart = self
        if (count := self._pages_at_once()) is not None:
            warn(f"only the first {count} of this chart's {len(self.vconcat)} pages are shown. {_SAVE_AS_HTML}")
            chart = with_pages_apart(self)._first_pages(count)
        return super(_Drawable, chart)._repr_mimebundle_(*args, **options)  # type: ignore[misc]

    def _pages_at_once(self: Any) -> int | None:
        """None unless this is a whole view, and a long one."""
        drawn = self._drawn()
        if drawn is None or not drawn.has_pages:
            return None
        outline = {"vconcat": [page.body for page in drawn.composition.pages]}
        return pages_at_once(outline) if is_long(outline) else None

    def _first_pages(self: Any, count: int) -> Any:
        copy = self.copy(deep=False)
        copy.vconcat = self.vconcat[:count]
        return copy

    def _configured(self: Any) -> Any:
        """With the configuration that the spec's keys ask for, and text that can be read on its `background`."""
        bodies = self._bodies()
        if not bodies:
            return self
        config = self._config(bodies[0].sealed.drawn)
        if isinstance(self.background, str) and (dark := is_dark(self.background)) is not None:
            themed = merged(active_config(), config).get("background")
            if themed != self.background:
                config = merged(config, contrast_config(dark), _as_dict(self.config))
        copy = self.copy(deep=False)
        copy.config = config or alt.Undefined
        return copy

    def _page(self: Any, combine: Callable[..., Any], other: Any) -> Any:
        """Altair would add the other chart to this one's own parts, under its title."""
        part = self._configured().copy(deep=False)
        properties = {key: part[key] for key in _PAGE_PROPERTIES if part[key] is not alt.Undefined}
        for key in properties:
            part[key] = alt.Undefined
        page = combine(part, other)
        for key, value in properties.items():
            page[key] = alt.Config(**value) if key == "config" and isinstance(value, dict) else value
        return page

    def __or__(self, other: Any) -> Any:
        return self._page(alt.hconcat, other)

    def __and__(self, other: Any) -> Any:
        return self._page(alt.vconcat, other)

    __ior__ = __or__
    __iand__ = __and__

    def __reduce__(self: Any) -> tuple[Any, ...]:
        """Pickle would look for the class in Altair's module."""
        return _unpickled, (isinstance(self, alt.VConcatChart),), self.__dict__


def _unwrapped(part: Json) -> Json:
    """A part of a page without the level that would hold its title, if it has none. See `Drawn.body`."""
    if len(part.get("hconcat", ())) != 1 or not part.keys() <= {"hconcat", "description"}:
        return part
    return part["hconcat"][0] | {key: part[key] for key in part.keys() - {"hconcat"}}


def _unpickled(has_pages: bool) -> Any:
    return PagesChart() if has_pages else PanelsChart()


def _as_dict(config: Any) -> Mapping[str, Any]:
    if config is alt.Undefined:
        return {}
    return config if isinstance(config, Mapping) else config.to_dict(validate=False)


def _refuse(name: str) -> NoReturn:
    instead = f"Put it before the view, or use {_INSTEAD[name]}" if name in _INSTEAD else "Apply it to the table first"
    raise SpecError(f"{name} cannot follow a view, whose rows are summarised already. {instead}.")


def _refusal(name: str) -> Callable[..., NoReturn]:
    return lambda *args, **options: _refuse(name)


for _name in dir(alt.TopLevelMixin):
    if _name.startswith("transform_"):
        setattr(_Drawable, _name, _refusal(_name))


class PanelsChart(_Drawable, alt.HConcatChart):
    """A view of one page."""

    __module__ = alt.HConcatChart.__module__


class PagesChart(_Drawable, alt.VConcatChart):
    """A view of several plots or pages."""

    __module__ = alt.VConcatChart.__module__


def is_whole_view(chart: Any) -> bool:
    """As opposed to a chart that a user has put together."""
    return isinstance(chart, _Drawable) and chart._drawn() is not None


def with_pages_apart(chart: Any) -> Any:
    """The chart with its own legends on each page, if it is one of ours."""
    drawn = chart._drawn() if isinstance(chart, PagesChart) else None
    if drawn is None:
        return chart
    return chart._redrawn(drawn, apart=True) if drawn.drawing.shares_legends else chart._current()
