"""Reading the arguments of `what_if`."""

from collections.abc import Iterable, Mapping
from typing import Any

from clearinglib.core import scalars
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import Cents
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.tables.names import ADD_IT, Names
from clearinglib.reporting.analysis import Analysis


def items(given: object, name: str) -> Iterable[tuple[Any, Any]]:
    """Return the items of a dict or a Series, and refuse anything else but None."""
    if given is None:
        return ()
    if not is_keyed(given):
        raise refuse(name, "A dict is needed here. See help(what_if) for its keys.")
    return dict(given).items()  # type: ignore[call-overload,no-any-return]


def is_keyed(given: object) -> bool:
    """Return whether a value is a dict or a Series."""
    return isinstance(given, Mapping) or type(given).__name__ == "Series"


def pair(key: object, place: str, shape: str) -> tuple[str, str]:
    """Return the two parts of a key, or refuse it."""
    if not isinstance(key, tuple) or len(key) != 2:
        raise refuse(place, f"{quoted(key)} is not a key. Write each as {shape}.")
    return str(key[0]), str(key[1])


def match(written: str, known: Iterable[str], place: str, where: str) -> str:
    """Return the known name that is meant, or refuse."""
    try:
        return Names(known, where).match(written)
    except ValueError as error:
        raise refuse(place, str(error).replace(ADD_IT, "Check its spelling, and the order of the key.")) from None


def amount(value: object, place: str, is_signed: bool = True) -> Cents:
    """Return an amount in cents. A float is rounded to the cent."""
    try:
        cents = scalars.signed_money(scalars.without_noise(value, scalars.CENT_PLACES))
    except ValueError as error:
        raise refuse(place, str(error)) from None
    if cents < 0 and not is_signed:
        raise refuse(place, f"{quoted(value)} is negative. Give an amount of zero or more.")
    return cents


def members_named(given: Any, place: str, analysis: Analysis) -> list[str]:
    """Return the ids of one member or several, each given by its id or its name."""
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise refuse(place, 'A list of members is needed here. Write it like ["ALD", "BRK"].')
    firms = list(dict.fromkeys(map(analysis.firm, [given] if isinstance(given, str) else given)))
    for firm in firms:
        if firm not in analysis.names:
            raise refuse(place, f"{quoted(firm)} is an outside bidder. Name a member.")
    return firms


def of_kind(kind: Edited, analysis: Analysis) -> list[Edit]:
    """Return an analysis's edits of one kind, in the order that they were made."""
    return [edit for edit in analysis.changes if edit.edit is kind]
