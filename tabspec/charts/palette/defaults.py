"""The colours of a column for which neither the spec nor a theme names any.

A column's first level chooses the order of its colours, and which ramp it gets. So neighbouring panels mostly differ,
the items of a questionnaire with the same answers are alike, and nothing depends on a column's place.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from zlib import crc32

import numpy as np

from tabspec.charts.palette.space import clearance, distances, from_lab, rainbow, to_lab

OTHER = "#B8BCC2"
"""Of the class that holds all the rarer levels."""

APART = 12
"""The distance at which two colours are not taken for each other."""

# Any two are 20 apart, and 9 for protanopes and deuteranopes; the first ten 25 and 12. For all those eyes each is 12
# from OTHER, from the red of missing values, from white and from a dark page.
_FIRST = {
    "blue": "#3A7FDB",
    "amber": "#F5B13D",
    "teal": "#2CA795",
    "rose": "#E57F9D",
    "violet": "#7B54B8",
    "lime": "#ADD86F",
    "petrol": "#20718E",
    "orange": "#EA8656",
    "sky": "#7DCDF2",
    "berry": "#AD376A",
}
_SECOND = ("#B8A3F0", "#3B865A", "#FCEA7F", "#94604A", "#95ECCD", "#BF59BF", "#39499B", "#F9C2B2", "#B3AF68", "#7A9CC2")
LEVEL_COLORS = (*_FIRST.values(), *_SECOND)

FLAGGED = _FIRST["orange"]
"""Of a finding's rows in its small picture."""
UNFLAGGED = _SECOND[-1]

# Each starts with a pair of its own. Those that look most alike to a deuteranope, such as teal and rose, meet late.
_ORDERS = (
    "blue amber teal berry sky orange violet lime rose petrol",
    "petrol orange sky violet amber teal blue rose lime berry",
    "violet rose amber sky berry lime blue teal orange petrol",
    "teal lime violet sky berry amber blue rose petrol orange",
    "sky berry amber blue rose lime violet teal orange petrol",
)

# None has a strong orange or green of middling lightness, which a deuteranope would take for the red of missing values.
RAMPS = (
    ("#BDEBC9", "#7FD0AE", "#43AE9B", "#1F8688", "#175D6B"),
    ("#DDEB9A", "#8BD0A5", "#3DAABB", "#2C79B8", "#34479B"),
    ("#B5E3F7", "#8DB8F0", "#8587E0", "#8858BC", "#7F2F83"),
    ("#FBCFC6", "#F5A0AE", "#E0709B", "#B74783", "#812C65"),
    ("#FBD98B", "#F7A679", "#E2728A", "#AE4B99", "#66389B"),
)

RAINBOW = ("#6B4BB0", "#3A7FDB", "#35B5C9", "#6FD09A", "#C3DE6E", "#F9CF55", "#F7A06B", "#E8749B", "#B04AA0")
_STRIPED_UP_TO = 60
_STRIPE = 5


def level_order(first_level: str) -> tuple[str, ...]:
    """LEVEL_COLORS in the order in which one column takes them."""
    names = _ORDERS[_lot(first_level, len(_ORDERS))].split()
    return (*(_FIRST[name] for name in names), *_SECOND)


def ramp(first_level: str, missing_color: str) -> tuple[str, ...]:
    """The column's ramp, or the next one if the spec has given missing values a colour that is on it."""
    start = _lot(first_level, len(RAMPS))
    in_turn = (*RAMPS[start:], *RAMPS[:start])
    return next((stops for stops in in_turn if clearance(stops, [missing_color]).min() > APART), in_turn[0])


def _lot(text: str, count: int) -> int:
    return crc32(text.encode(errors="replace")) % count


def striped_rainbow(count: int) -> list[str]:
    """Lighter and darker by turns, which tells neighbours apart, as long as the levels are few enough to be seen."""
    lab = to_lab(rainbow(RAINBOW, count))
    if count <= _STRIPED_UP_TO:
        lab[:, 0] += np.resize([-_STRIPE, _STRIPE], count)
    return from_lab(lab)


def spare_colors(count: int, preferred: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Colours unlike those `taken` and unlike each other: of the `preferred` while they last, and then of any."""
    found: list[str] = []
    for color in preferred:
        if len(found) < count and is_unlike(color, [*taken, *found]):
            found.append(color)
    if len(found) == count:
        return found

    room = _room(_any_colors(), [*taken, *found])
    while len(found) < count:
        found.append(_any_colors()[room.argmax()])
        room = np.minimum(room, _room(_any_colors(), found[-1:]))
    return found


def is_unlike(color: str, others: Sequence[str]) -> bool:
    return len(others) == 0 or bool(_room([color], others)[0] >= APART)


def _room(colors: Sequence[str], others: Sequence[str]) -> np.ndarray:
    """The distance to the nearest of the others. Protanopes and deuteranopes are held to two thirds of it."""
    nearest = distances(colors, others).min(axis=2, initial=np.inf)
    return np.minimum(nearest[0], 1.5 * nearest.min(axis=0))


@cache
def _any_colors() -> list[str]:
    """A grid of those that are neither garish nor grey, and show on white and on a dark page."""
    grid = product(range(36, 90, 6), (22, 38, 54), np.radians(range(0, 360, 15)))
    return from_lab(np.array([[light, chroma * np.cos(hue), chroma * np.sin(hue)] for light, chroma, hue in grid]))
