"""Users' text, made fit to draw: visible, wrapped, and shortened so that labels still differ."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from tabspec.stats.classes.grouping import distinct

_ELLIPSIS = "…"
_LONGEST = 300  # Characters kept of any label. More would fit no tooltip.
_TURNING = "\u202d\u202e\u2066\u2067\u2068\u2069"  # Marks of direction that can reach the text around a label.
_BREAKS = re.compile(
    r"(?<=[ _/,;:-])(?!(?<=\d,)\d)(?=[^ _/,;:-])|(?<=[^\W\d]\.)(?=\w)|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\.\.\.)"
)

# Advance widths in hundredths of the font size, a little above those of the common sans-serif fonts.
_ADVANCES = {
    28: "ijl'‘’",
    33: " !,./:;I[\\]|·",
    40: 'ft()-`r{}"J',
    53: "*csvxyz_?L",
    80: "GOQDHNUw&+<=>~−",
    98: "MmW%@…—",
}
_ADVANCE_OF = {char: advance for advance, chars in _ADVANCES.items() for char in chars}
_MONOSPACE = 61
_BOLD = 1.06
_WIDE = 1.15


def visible(text: str, longest: int = _LONGEST) -> str:
    """Text on one line, with control characters spelled out: they would break an SVG file, or hide a difference."""
    if len(text) > longest:
        text = text[: longest // 2] + _ELLIPSIS + text[-longest // 2 :]
    if not text.strip(" "):
        return f'"{text}"'
    return text if text.isprintable() else "".join(map(_visible_char, text))


def _visible_char(char: str) -> str:
    is_control = unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in f"\ufffe\uffff{_TURNING}"
    return ascii(char)[1:-1] if is_control else char


def named(names: Sequence[str], most: int = 12) -> str:
    """Names in a sentence: "a, b and c"."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def told_apart(labels: Sequence[str]) -> list[str]:
    """The labels, `visible` and all different. Where two differ only in their spaces, the odd spaces are shown."""
    shown = [visible(label) for label in labels]
    looks = [" ".join(_without_formatting(text).split()) for text in shown]
    uses = Counter(looks)
    return list(
        distinct([text if uses[look] == 1 else _with_spaces(text) for text, look in zip(shown, looks, strict=True)])
    )


def _without_formatting(text: str) -> str:
    return text if text.isascii() else "".join(char for char in text if unicodedata.category(char) != "Cf")


def _with_spaces(text: str) -> str:
    """A space at an end, or beside another, becomes a dot. Other blank characters are spelled out."""
    dotted = re.sub(r"^ +| +$| {2,}", lambda spaces: "·" * len(spaces[0]), text)
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in dotted)


@dataclass(frozen=True)
class Font:
    """Estimates how wide text is, to choose where it wraps.

    The host may draw in any font. So whatever is placed by this estimate also gets a `limit`, which Vega applies with
    the real widths.
    """

    size: float
    bold: bool = False
    spacing: Literal["usual", "wide", "monospace"] = "usual"
    """A typeface that was asked for by name is taken to be wide."""

    @property
    def line(self) -> float:
        """The height of a line."""
        return round(self.size * 1.2)

    def width(self, text: str) -> float:
        if self.spacing == "monospace":
            advances = map(_advance, text)
            return sum(advance if advance > 100 else _MONOSPACE for advance in advances) * self.size / 100
        return (
            _advances(text) * self.size / 100 * (_BOLD if self.bold else 1) * (_WIDE if self.spacing == "wide" else 1)
        )

    def fits(self, text: str, width: float, lines: int = 1) -> bool:
        """Whether the text goes into so many lines without breaking a word."""
        return self.longest_word(text) <= width and len(self._lines(text, width)) <= lines

    def longest_word(self, text: str) -> float:
        return max((self.width(word.strip()) for word in _words(text)), default=0)

    def wrap(self, labels: Sequence[str], width: float, most: int = 3) -> list[list[str]]:
        """Each label in at most `most` lines. It breaks at spaces, underscores and the like, and else within a word.

        A label that is too long even so loses its middle, or keeps the part in which it differs from the others.
        """
        wrapped = [self._lines(label, width) for label in labels]
        if all(len(lines) <= most for lines in wrapped):
            return wrapped
        ended = [tuple(self._ended(label, lines, width, most)) for label, lines in zip(labels, wrapped, strict=True)]
        if len(set(ended)) == len(set(labels)):
            return list(map(list, ended))
        for slack in (0.9, 0.75, 0.6, 0.4):
            short = self.shorten(labels, width * (1 + (most - 1) * slack))
            cut = [
                lines if len(lines) <= most else self._lines(text, width)
                for lines, text in zip(wrapped, short, strict=True)
            ]
            if all(len(lines) <= most for lines in cut):
                return cut
        return [
            lines if len(lines) <= most else self._filled(text, width)[:most]
            for lines, text in zip(cut, short, strict=True)
        ]

    def shorten(self, labels: Sequence[str], width: float) -> list[str]:
        """The labels on one line of at most `width`. Each keeps the part in which it differs from the others."""
        short = [self._clip(label, width) for label in labels]
        differences: list[list[int]] = [[] for _ in labels]
        for _ in range(2):  # Telling 2008 from 2009 may make it look like 2018.
            alike: dict[str, list[int]] = {}
            for position, text in enumerate(short):
                alike.setdefault(text, []).append(position)
            for group in (group for group in alike.values() if 1 < len(group) <= 200):
                ordered = sorted({labels[i] for i in group})
                for i in group:
                    differences[i] += [_common_start(labels[i], other) for other in _telling(labels[i], ordered)]
                    if differences[i]:
                        short[i] = self._around(labels[i], min(differences[i]), max(differences[i]), width)
        return short

    def paragraph(self, phrases: Sequence[str], width: float, joint: str = " · ") -> list[str]:
        """Phrases in lines of at most `width`. A phrase is broken only if it fills a line by itself."""
        lines: list[str] = []
        for phrase in phrases:
            if lines and self.width(lines[-1] + joint + phrase) <= width:
                lines[-1] += joint + phrase
            else:
                lines += self._lines(phrase, width)
        return lines

    def _lines(self, text: str, width: float) -> list[str]:
        if self.width(text) <= width:
            return [text]
        lines: list[str] = []
        for word in _words(text):
            if lines and self.width((lines[-1] + word).rstrip()) <= width:
                lines[-1] += word
            else:
                lines += self._evenly(word, width)
        return [line.rstrip() for line in lines]

    def _ended(self, text: str, lines: list[str], width: float, most: int) -> list[str]:
        """The first of a text's lines, and a last one with as many of its final words as fit."""
        if len(lines) <= most:
            return lines
        if most == 1:
            return [self._clip(text, width)]
        tail = self._tail(text, width - self.width(_ELLIPSIS))
        words = _words(text)
        endings = ("".join(words[start:]) for start in range(max(0, len(words) - len(tail)), len(words)))
        return [*lines[: most - 1], _ELLIPSIS + next((ending for ending in endings if len(ending) <= len(tail)), tail)]

    def _evenly(self, word: str, width: float) -> list[str]:
        """A word that is too long in parts of about one length, so that no letter stands alone."""
        parts = self._filled(word, width) if self.width(word.rstrip()) > width else [word]
        even = self._filled(word, min(width, self.width(word) / len(parts) + self.size * 0.6))
        return even if len(even) == len(parts) else parts

    def _filled(self, text: str, width: float) -> list[str]:
        lines = []
        while text:
            lines.append(self._head(text, width) or text[0])
            text = text[len(lines[-1]) :]
        return lines

    def _head(self, text: str, width: float) -> str:
        for position, char in enumerate(text):
            width -= self.width(char)
            if width < 0:
                return text[:position]
        return text

    def _tail(self, text: str, width: float) -> str:
        return self._head(text[::-1], width)[::-1]

    def _clip(self, text: str, width: float) -> str:
        """Both ends, since names tend to differ at one of them."""
        if self.width(text) <= width:
            return text
        room = width - self.width(_ELLIPSIS)
        tail = self._tail(text, room * 0.45).lstrip()
        return self._head(text, room - self.width(tail)).rstrip() + _ELLIPSIS + tail

    def _around(self, text: str, first: int, last: int, width: float) -> str:
        """The start of the text, and the stretch from its `first` to its `last` difference, or else around the last."""
        if self.width(text) <= width:
            return text
        room = width - 2 * self.width(_ELLIPSIS)
        position = first if self.width(text[first : last + 1]) <= room * 0.75 else last
        before = self._tail(text[:position], min(room * 0.25, room * 0.75 - self.width(text[position : last + 1])))
        middle = before + self._head(text[position:], room * 0.75 - self.width(before))
        start = position - len(before)
        head = self._head(text[:start], room - self.width(middle))
        is_whole_start, is_whole_end = len(head) == start, start + len(middle) == len(text)
        return head + ("" if is_whole_start else _ELLIPSIS) + middle + ("" if is_whole_end else _ELLIPSIS)


# A chart that follows its host fits the same texts to each of a dozen widths.
@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    return tuple(word for word in _BREAKS.split(text) if word)


@lru_cache(maxsize=16384)
def _advances(text: str) -> int:
    return sum(map(_advance, text))


@cache
def _advance(char: str) -> int:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(char) in "WF":
        return 105
    return _ADVANCE_OF.get(unicodedata.normalize("NFD", char)[0], 70 if char.isupper() else 59)


def _telling(label: str, ordered: Sequence[str]) -> set[str]:
    """Among sorted labels, those that differ from one of them first and last: the two ends, and its neighbours."""
    position = bisect_left(ordered, label)
    return {ordered[0], ordered[-1], *ordered[max(0, position - 1) : position + 2]} - {label}


def _common_start(first: str, second: str) -> int:
    differences = (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))
