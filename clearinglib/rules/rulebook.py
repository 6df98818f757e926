"""A rulebook: the cited values and named strategies in `rulebooks/`, with a run's overrides."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from clearinglib.core import money, scalars
from clearinglib.core.trace import Basis, Citation

NAMES = ("base", "base-2024", "irs-2012", "cds-2013")


@dataclass(frozen=True)
class Provision:
    name: str
    topic: str
    says: str
    cites: str
    basis: Basis
    value: Any = None
    kind: str = ""
    gist: str = "the Base rule standing in"
    choices: tuple[str, ...] = ()
    range: tuple[int, int] = (0, 0)
    overridden: bool = False

    def parse(self, written: object) -> Any:
        if self.kind == "count":
            return scalars.count(written, *self.range)
        if self.kind == "choice":
            return scalars.choice(written, self.choices)
        return getattr(scalars, self.kind)(written)

    @property
    def shown(self) -> str:
        if self.value is None:
            return "not set"
        if self.kind == "money":
            return money.grouped(self.value)
        if self.kind in ("share", "multiple"):
            return money.percent(self.value)
        if self.kind == "flag":
            return "yes" if self.value else "no"
        return f"{self.value:%H:%M}" if self.kind == "clock" else str(self.value)


@dataclass(frozen=True)
class Rulebook:
    """`rulebook.tier_share` is a provision's value, and `rulebook.cite("tier_share")` its paragraph and basis."""

    name: str
    title: str
    text: str
    caveat: str
    provisions: Mapping[str, Provision]

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["provisions"][name].value
        except KeyError:
            raise AttributeError(name) from None

    def __contains__(self, name: str) -> bool:
        return name in self.provisions

    def cite(self, name: str) -> Citation:
        return Citation(self.provisions[name].cites, self.provisions[name].basis)

    def overriding(self, values: Mapping[str, Any]) -> "Rulebook":
        """A value that differs from the text's is no longer CME's, so its basis becomes an assumption."""
        provisions = dict(self.provisions)
        for name, value in values.items():
            if (own := provisions.get(name)) and value != own.value:
                gist = own.gist if own.basis is Basis.ASSUMPTION else f"this run's {name}"
                provisions[name] = replace(own, value=value, basis=Basis.ASSUMPTION, gist=gist, overridden=True)
        return replace(self, provisions=provisions)


@cache
def _document(name: str) -> dict[str, Any]:
    text = (Path(__file__).parent / "rulebooks" / f"{name}.yaml").read_text(encoding="utf-8")
    document: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    if "extends" not in document:
        return document
    dropped = set(document.get("without", ()))
    provisions = {
        key: fields | {"basis": document.get("inherited_basis", fields["basis"])}
        for key, fields in _document(document["extends"])["provisions"].items()
        if not dropped & {key, fields["topic"]}
    }
    for key, fields in document["provisions"].items():
        provisions[key] = provisions.get(key, {}) | fields
    return document | {"provisions": provisions}


@cache
def load(name: str) -> Rulebook:
    document = _document(name)
    provisions = {}
    for key, fields in document["provisions"].items():
        provision = Provision(key, **fields | {"basis": Basis(fields["basis"])})
        if provision.kind and provision.value is not None:
            provision = replace(provision, value=provision.parse(provision.value))
        provisions[key] = provision
    return Rulebook(name, document["title"], document["text"], document.get("caveat", ""), provisions)


@cache
def settable() -> dict[str, Provision]:
    """Every provision that is a setting, as the first rulebook to have it declares it."""
    found: dict[str, Provision] = {}
    for name in NAMES:
        for key, provision in load(name).provisions.items():
            if provision.kind:
                found.setdefault(key, provision)
    return found
