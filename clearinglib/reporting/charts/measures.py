"""The sizes and greys of charts, and laying out their text and ticks."""

import math
import unicodedata

WIDTH = 480
INK, GREY, RULE, PALE = "#1b1f23", "#59636e", "#aab2bb", "#e9edf1"
SIZE = 8.5
LINE_HEIGHT = 9.5


def _ems(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in "mwMW%":
        return 0.8
    if character.isupper():
        return 0.6
    return 0.47


def width_of(text: str, size: float = SIZE) -> float:
    """A generous estimate that holds for any script, since the reader's own fonts may set the text."""
    return size * sum(map(_ems, text))


def wrap(text: str, width: float, size: float = SIZE) -> list[str]:
    """Lines no wider than `width`. They break at spaces, and inside a word only if it is too long for a line."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1]:
            if width_of(f"{lines[-1]} {word}", size) > width:
                lines.append("")
            else:
                lines[-1] += " "
        for character in word:
            if width_of(lines[-1] + character, size) > width:
                lines.append("")
            lines[-1] += character
    return lines


def _round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is no less than `least`."""
    power: float = 10 ** math.floor(math.log10(least))
    for multiple in (1, 2, 5):
        if multiple * power >= least:
            return multiple * power
    return 10 * power


def ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Round values within a range."""
    step = _round_step(max(high - low, 1e-9) / most)
    first = math.ceil(low / step)
    last = math.floor(high / step + 1e-9)
    return [count * step for count in range(first, last + 1)]
