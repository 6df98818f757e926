"""The ways a run stops, and the wording of what is wrong with an input."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

MOST_LISTED = 200


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, and what it is with its cure."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(Exception):
    """Every problem found in the user's input."""

    def __init__(self, problems: Iterable[Problem], origin: str = "") -> None:
        self.problems = tuple(dict.fromkeys(problems))
        self.origin = origin
        super().__init__(self.problems, origin)

    def __str__(self) -> str:
        count = len(self.problems)
        lines = [f"{count} problem{'s' * (count != 1)}" + (f" in {self.origin}" if self.origin else "")]
        lines += [f"  {problem}" for problem in self.problems[:MOST_LISTED]]
        if count > MOST_LISTED:
            lines.append(f"  and {count - MOST_LISTED} more. Mend these first.")
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return str(self).splitlines()


def refuse(place: str, message: str) -> InputError:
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
    """A user's value in a message: on one line, and of bounded length."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:81])
    return f'"{shown[:80]}…"' if len(shown) > 80 else f'"{shown}"'


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in sorted(known)}
    match = get_close_matches(word.casefold()[:200], folded, n=1, cutoff=cutoff)
    return folded[match[0]] if match else None


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """A cure for an unknown name: the nearest known one, or else the given advice."""
    match = nearest(word, known)
    return f"Did you mean {quoted(match)}?" if match else otherwise
