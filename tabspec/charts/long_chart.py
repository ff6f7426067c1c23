"""A chart of many pages, which is drawn a page at a time.

Vega needs about a second for a page, and cannot be interrupted. The pages of a view share no scale, so each can be
drawn alone. That is not so for a user's own concatenation, which is therefore never taken apart.
"""

from math import ceil

from tabspec.charts.vegalite import Json
from tabspec.errors import warn

MOST_PANELS = 120
"""Drawn at once. A split of ten columns by month stays whole."""

_MANY_PAGES = 30


def paged(count: int, most: int) -> list[range]:
    """The positions of panels on one page, or if they are too many for that, on even pages of at most `most`."""
    pages = 1 if count <= MOST_PANELS else ceil(count / most)
    return [range(ceil(count * page / pages), ceil(count * (page + 1) / pages)) for page in range(pages)]


def page_facts(number: int, count: int) -> list[str]:
    return [f"page {number} of {count}"] if count > 1 else []


def warn_of_wide_page(columns: int, mend: str) -> None:
    """For a page that has to be drawn in one piece. The warning comes before the long work."""
    if columns > MOST_PANELS:
        warn(f"{columns:,} columns side by side can take minutes to draw, in a browser too. {mend}")


def warn_of_many_pages(columns: int, pages: int) -> None:
    """Before the layout, which alone takes seconds."""
    if pages > _MANY_PAGES:
        warn(
            f"{columns:,} columns make {pages} pages, and an image or a PDF of them takes minutes. "
            "HTML is quicker, as it draws a page when you scroll to it. To see less, name some `columns`, "
            "or let `tabspec report` choose the most telling."
        )


def is_long(spec: Json) -> bool:
    """`spec` is a view's."""
    return pages_at_once(spec) < len(spec.get("vconcat", ()))


def pages_at_once(spec: Json) -> int:
    """How many of the first pages may be drawn together. It is at least one."""
    pages = spec.get("vconcat", ())
    panels = 0
    for count, page in enumerate(pages):
        panels += _panels(page)
        if panels > MOST_PANELS:
            return max(1, count)
    return len(pages)


def single_pages(spec: Json) -> list[Json]:
    """A spec for each page. The first has the description and the title, unless the title belongs at the bottom."""
    shared = {key: value for key, value in spec.items() if key not in ("title", "description")}
    pages = [shared | {"vconcat": [page]} for page in spec["vconcat"]]
    if "description" in spec:
        pages[0]["description"] = spec["description"]
    if title := spec.get("title"):
        style = spec.get("config", {}).get("title", {}) | (title if isinstance(title, dict) else {})
        pages[-1 if style.get("orient") == "bottom" else 0]["title"] = title
    return pages


def _panels(part: Json) -> int:
    if "layer" in part:
        is_listener = "title" not in part and part.get("width") == part.get("height") == 1
        return 0 if is_listener else 1
    return sum(map(_panels, part.get("hconcat") or part.get("vconcat") or ()))
