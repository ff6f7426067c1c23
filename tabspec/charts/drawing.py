"""From a view's result to the parts of a chart. A drawing is kept, to be laid out again without the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import floor
from typing import Any

from tabspec.charts.guides.footer import footer
from tabspec.charts.guides.heading import title
from tabspec.charts.look import Composition, Link, Look, Page
from tabspec.charts.text import visible
from tabspec.charts.theme import Theme, given
from tabspec.charts.vegalite import Json, concat
from tabspec.charts.width import Length, resize_listener
from tabspec.spec.options import Options


@dataclass(frozen=True, eq=False)
class Drawing:
    compose: Callable[[Any, Any, Look], Composition]
    """The view's."""
    result: Any
    options: Options
    links: tuple[Link, ...] = ()
    zooms: str = ""
    apart: bool = False
    room_name: str | None = None
    idle_selections: tuple[Json, ...] = ()
    """The user's selections that nothing here can set. They are defined, so that what refers to them still draws."""

    @property
    def shares_legends(self) -> bool:
        """Whether some pages lean on the legends of others, as the plots of a split do unless they are `apart`."""
        return not self.apart and getattr(self.options, "split", None) is not None

    def draw(self, config: Mapping[str, Any]) -> "Drawn":
        theme = Theme.of(config, self.options)
        look = Look(self.options, theme, self.links, self.zooms, self.apart, self.room_name)
        return Drawn(self, theme, self.compose(self.result, self.options, look))


@dataclass(frozen=True, eq=False)
class Drawn:
    drawing: Drawing
    theme: Theme
    composition: Composition

    @property
    def width(self) -> Length:
        return self.composition.width

    @property
    def has_pages(self) -> bool:
        """Whether it is a column of pages, as opposed to one row of panels."""
        pages = self.composition.pages
        return len(pages) != 1 or pages[0].heading is not None

    @property
    def page_spacing(self) -> int:
        return round(self.theme.size * 2.5)

    @property
    def description(self) -> str:
        return visible(" ".join((self.drawing.options.description or self.composition.description).split()), 2000)

    def body(self, page: Page) -> Json:
        """A page with its footer. That is the title of an inner chart, so it stays when a user sets a title."""
        listeners = []
        if self.width.room or self.drawing.idle_selections:
            listeners.append(resize_listener(self.drawing.idle_selections))
        below = {"title": footer(self.theme, page.facts, self.width)} if page.facts else {}

        # No more levels than needed: Altair cannot write a PDF of a legend that lies within three concatenations.
        body = page.body
        if "hconcat" in body and "title" not in body and not (listeners and body["spacing"]):
            return {**body, "hconcat": [*body["hconcat"], *listeners], **below}
        return concat("hconcat", [body, *listeners], 0, **below)

    def heading(self, page: Page) -> Json | None:
        size = (self.theme.heading_font.size + self.drawing.options.title_font_size) / 2
        return None if page.heading is None else self._title([page.heading.replace("\n", " ")], size)

    def title(self) -> Json | None:
        """The spec's `title`, in the theme's size unless the spec gives one."""
        options = self.drawing.options
        size = given(options, "title_font_size") or self.theme.setting("title", "fontSize", options.title_font_size)
        return self._title(options.title.splitlines(), size) if options.title else None

    def _title(self, lines: list[str], size: float) -> Json:
        font = replace(self.theme.heading_font, size=size)
        look = title(self.theme, [visible(line) if line else "" for line in lines], font)
        del look["fontWeight"]  # The theme's.
        if self.width.room:
            span = self.width + self.width.room.margins - 12
            needed = max(map(font.width, lines)) or 1
            smallest = min(size, self.theme.heading_font.size)
            # It gets smaller before it is cut. To wrap it, the text that programs read would have to be an expression.
            look["fontSize"] = span.choose(lambda pixels: max(smallest, min(size, floor(size * pixels / needed))))
            look["limit"] = span.json
        return look | {
            "anchor": self.theme.config.get("title", {}).get("anchor", "start"),
            "offset": round(size * 0.75),
        }
