"""A desk's own rulebook: a file that extends one of ours. Every name and value in it is checked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from clearinglib.core import scalars
from clearinglib.core.errors import InputError, Problem, quoted, refuse, suggest
from clearinglib.core.trace import Basis
from clearinglib.inputs import limits
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.settings import parsers
from clearinglib.inputs.settings.params import parse_yaml, typed_text
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.rulebook import Provision, Rulebook, as_assumption
from clearinglib.rules.strategies import FITS, STRATEGIES, Fit

_WORDING = ("title", "text", "caveat")
_FIELDS = ("value", "cites", "basis", "says", "gist")
_EXAMPLE = "{value: 50%, cites: Guidelines 4.2, basis: guidelines}"
_BLANK = "This is blank. Fill it in, or remove it."


@dataclass(frozen=True)
class DeskRulebook:
    """The rulebook, with the very bytes that it was read from."""

    path: Path
    data: bytes
    rulebook: Rulebook


def read_desk_rulebook(path: Path, place: str) -> DeskRulebook:
    """Read a desk's rulebook, or raise InputError with every problem in the file."""
    data = read_bytes(path, place, limits.PARAMS_BYTES)
    document = parse_yaml(typed_text(data, path.name), path.name, (*_WORDING, "cites", "says", "gist"))
    if not isinstance(document, dict) or not document.get("extends"):
        cure = f"Start it with `extends:` and one of: {', '.join(rulebooks.NAMES)}."
        raise refuse(path.name, f"It does not say which of our rulebooks it extends. {cure}")
    try:
        ours = rulebooks.load(scalars.choice(document["extends"], rulebooks.NAMES))
    except ValueError as error:
        raise refuse(f"{path.name}, extends", str(error)) from None
    problems = list(_unknown_names(document, ("extends", *_WORDING, "provisions"), path.name))
    wording = _read_wording(document, _WORDING, path.name, problems)
    changed = _read_provisions(document.get("provisions") or {}, ours, path.name, problems)
    if problems:
        raise InputError(problems)
    wording.setdefault("title", f"{ours.title}, with the desk’s changes")
    rulebook = replace(ours, **wording, provisions={**ours.provisions, **changed})
    return DeskRulebook(path, data, rulebook)


def _unknown_names(written: Mapping[str, Any], known: Sequence[str], place: str) -> Iterator[Problem]:
    for name in written:
        if name not in known:
            cure = suggest(name, known, f"Use only: {', '.join(known)}.")
            yield Problem(place, f"{quoted(name)} is not known here. {cure}")


def _read_wording(
    written: Mapping[str, Any], names: Sequence[str], place: str, problems: list[Problem]
) -> dict[str, str]:
    """Return those of the named fields that are given, each as one line of text."""
    wording = {}
    for name in names:
        if written.get(name) is None:
            continue
        try:
            wording[name] = " ".join(parsers.text(written[name]).split())
        except ValueError as error:
            problems.append(Problem(f"{place}, {name}", str(error)))
        if wording.get(name) == "":
            problems.append(Problem(f"{place}, {name}", _BLANK))
    return wording


def _read_provisions(written: object, ours: Rulebook, file: str, problems: list[Problem]) -> dict[str, Provision]:
    """Return the provisions that the desk changes, by name, and add any faults to `problems`."""
    if not isinstance(written, dict):
        problems.append(Problem(f"{file}, provisions", f"Write each on a line of its own: `tier_share: {_EXAMPLE}`."))
        return {}
    changed = {}
    for name, fields in written.items():
        place = f"{file}, {name}"
        if name not in ours:
            problems.append(Problem(place, _no_such_provision(name, ours)))
        elif not isinstance(fields, dict) or not fields:
            problems.append(Problem(place, f"A mapping is needed here. Write it like {_EXAMPLE}."))
        else:
            problems += _unknown_names(fields, _FIELDS, place)
            changed[name] = _change_provision(ours.provisions[name], fields, ours, place, problems)
    return changed


def _no_such_provision(name: str, ours: Rulebook) -> str:
    if others := [book for book in rulebooks.NAMES if name in rulebooks.load(book)]:
        return f"{ours.name} has no such provision. Remove it, or extend {' or '.join(others)}."
    return "There is no such provision. " + suggest(name, ours.provisions, "The reference lists their names.")


def _change_provision(
    ours: Provision, fields: dict[str, Any], book: Rulebook, place: str, problems: list[Problem]
) -> Provision:
    """Return our provision with the desk's value, basis and wording."""
    provision = ours
    wording = _read_wording(fields, ("cites", "says", "gist"), place, problems)
    try:
        if "value" in fields:
            provision = _with_value(ours, fields["value"], book)
    except ValueError as error:
        problems.append(Problem(f"{place}, value", str(error)))
    try:
        if "basis" in fields:
            provision = replace(
                provision, basis=_read_basis(fields["basis"], ours, provision, wording.get("cites", ""))
            )
    except ValueError as error:
        problems.append(Problem(f"{place}, basis", str(error)))
    return replace(
        provision,
        cites=wording.get("cites", provision.cites),
        says=wording.get("says", provision.says),
        gist=wording.get("gist", provision.gist),
    )


def _with_value(ours: Provision, written: object, book: Rulebook) -> Provision:
    if written == "":
        raise ValueError(_BLANK)
    value = ours.parse(written)
    if value == ours.value:
        return ours
    if ours.name in STRATEGIES:
        _refuse_misfit(ours.name, value, book)
    provision = as_assumption(ours, value)
    if ours.kind:
        return provision
    return replace(provision, says=_describe_strategy(provision))


def _refuse_misfit(name: str, strategy: Any, book: Rulebook) -> None:
    """Raise ValueError if a strategy does not work with the rulebook's other provisions."""
    fit = FITS.get(strategy, Fit())
    if all(needed in book for needed in fit.needs) and not any(excluded in book for excluded in fit.excludes):
        return
    suited = [other for other in rulebooks.NAMES if rulebooks.load(other).provisions[name].value == strategy]
    cure = f"Extend {' or '.join(suited)}, or remove this."
    raise ValueError(f"{quoted(strategy)} does not work with the other provisions of {book.name}. {cure}")


def _describe_strategy(provision: Provision) -> str:
    """Return the wording for a changed strategy, taken from a rulebook that uses it if there is one."""
    for name in rulebooks.NAMES:
        other = rulebooks.load(name).provisions.get(provision.name)
        if other and other.value == provision.value:
            return other.says
    return f"{provision.name.replace('_', ' ').capitalize()}: {provision.shown.replace('_', ' ')}"


def _read_basis(written: object, ours: Provision, changed: Provision, cites: str) -> Basis:
    """Parse the basis of a changed provision.

    No paragraph of ours may be made to say what it does not, so a new claim needs its own citation.
    """
    basis = Basis(scalars.choice(written, tuple(Basis)))
    if changed.overridden and basis in (Basis.RULE, Basis.LETTER, Basis.REGULATION) and cites == ours.cites:
        raise ValueError(f"{cites} does not give this value. Cite the text that does, or write `basis: guidelines`.")
    if basis is Basis.ASSUMPTION or cites or (basis is ours.basis and not changed.overridden):
        return basis
    raise ValueError(f"Say where this comes from: add `cites`, as in {_EXAMPLE}.")
