"""Whether one text looks like a typing mistake for another, and not like a different name."""

import unicodedata

_SHORTEST_WORD = 5  # Shorter ones are often a letter apart: "Iran" and "Iraq", "Type II" and "Type III".
_SHORTEST_SWAPPED = 4
_SOUND_ALIKE = ("aeiouy", "cksz")
_KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm"


def is_slip(typed: str, label: str) -> bool:
    """Whether they differ only in accents, or by one slip in one word. Case is ignored."""
    typed_words = _plain(typed).split()
    label_words = _plain(label).split()
    if len(typed_words) != len(label_words):
        return False
    differing = [pair for pair in zip(typed_words, label_words, strict=True) if pair[0] != pair[1]]
    if not differing:
        return sum(letter.isalpha() for letter in label) >= _SHORTEST_SWAPPED
    return len(differing) == 1 and _is_slip_in_word(*differing[0])


def _plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _is_slip_in_word(first: str, second: str) -> bool:
    """Two letters swapped, one left out or added, or one put for another that is easily confused with it."""
    short, long = sorted((first, second), key=len)
    if len(long) - len(short) > 1 or any(letter.isdigit() for letter in short + long):
        return False
    at = next((i for i, letter in enumerate(short) if letter != long[i]), len(short))
    if len(short) == len(long) and short[at:] == long[at : at + 2][::-1] + long[at + 2 :]:
        return len(long) >= _SHORTEST_SWAPPED
    # Another first letter makes another word: "Zambia" and "Gambia", "typical" and "atypical".
    if len(long) < _SHORTEST_WORD or at == 0 or not long[at].isalpha():
        return False
    if len(short) < len(long):
        return short[at:] == long[at + 1 :]
    return short[at + 1 :] == long[at + 1 :] and _are_confused(short[at], long[at])


def _are_confused(first: str, second: str) -> bool:
    are_neighbours = first + second in _KEYBOARD or second + first in _KEYBOARD
    return are_neighbours or any(first in group and second in group for group in _SOUND_ALIKE)
