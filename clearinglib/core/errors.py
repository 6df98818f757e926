"""The ways a run stops, and the wording of what is wrong with an input."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from clearinglib.core.wording import inflect

MOST_LISTED = 200
LONGEST_QUOTED = 80
LONGEST_COMPARED = 200
"""Characters of an unknown name that are compared with the known ones, which takes time."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, and what it is with its cure."""

    place: str
    message: str

    def __str__(self) -> str:
        if self.place:
            return f"{self.place}: {self.message}"
        return self.message


class InputError(Exception):
    """Every problem found in the user's input."""

    def __init__(self, problems: Iterable[Problem], origin: str = "") -> None:
        self.problems = tuple(dict.fromkeys(problems))
        self.origin = origin
        super().__init__(self.problems, origin)

    def __str__(self) -> str:
        count = len(self.problems)
        heading = f"{count} {inflect(count, 'problem')}"
        if self.origin:
            heading += f" in {self.origin}"
        lines = [heading]
        lines += [f"  {problem}" for problem in self.problems[:MOST_LISTED]]
        if count > MOST_LISTED:
            lines.append(f"  and {count - MOST_LISTED} more. Mend these first.")
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """Return the lines that IPython shows in place of a traceback."""
        return str(self).splitlines()


def refuse(place: str, message: str) -> InputError:
    """Return the InputError to raise for a single problem."""
    return InputError([Problem(place, message)])


class RunError(Exception):
    """A run could not be made or verified, for a reason other than its input."""


class CheckError(Exception):
    """A result broke a rule that must always hold. This is a fault in the software, never in the input."""


def require(holds: bool, statement: str) -> str:
    """Return the statement, for the list of checks that passed, or stop the run."""
    if not holds:
        raise CheckError(f"This check failed, so nothing is reported: {statement}")
    return statement


def quoted(text: object) -> str:
    """Return a user's value in quotes for a message, on one line and cut short if it is long."""
    whole = str(text)
    shown = "".join(character if character.isprintable() else " " for character in whole[:LONGEST_QUOTED])
    if len(whole) > LONGEST_QUOTED:
        shown += "…"
    return f'"{shown}"'


def _numbers_in(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", name[:LONGEST_COMPARED])]


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that is most like a word, whatever the letter case, or None if none is like enough.

    A name with other numbers is never offered, since firm 905 is no misspelling of firm 906.
    """
    numbers = _numbers_in(word)
    alike = [name for name in sorted(known) if not numbers or _numbers_in(name) in ([], numbers)]
    folded = {name.casefold(): name for name in alike}
    matches = get_close_matches(word.casefold()[:LONGEST_COMPARED], folded, n=1, cutoff=cutoff)
    if not matches:
        return None
    return folded[matches[0]]


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """Return a sentence that offers the nearest known name, or else the advice in `otherwise`."""
    if match := nearest(word, known):
        return f"Did you mean {quoted(match)}?"
    return otherwise
