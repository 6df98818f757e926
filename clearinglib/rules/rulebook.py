"""A rulebook: the cited values and named strategies in `rulebooks/`, with a desk's changes and a run's overrides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from clearinglib.core import money, scalars
from clearinglib.core.trace import Basis, Citation
from clearinglib.rules import formula
from clearinglib.rules.layers import REFUNDED, Layer
from clearinglib.rules.provision_types import ProvisionTypes
from clearinglib.rules.strategies import ACTIVITY_FACTORS, EXPOSURE_FACTORS, STRATEGIES

NAMES = ("base", "base-2024", "irs-2012", "cds-2013")


@dataclass(frozen=True)
class Provision:
    """One entry of a rulebook. `base.yaml` says what each field holds."""

    name: str
    topic: str
    says: str
    cites: str
    basis: Basis
    value: Any = None
    kind: str = ""
    gist: str = "the Base rule standing in"
    range: tuple[int, int] = (0, 0)
    code: str = ""
    test: str = ""
    overridden: bool = False
    """Whether a desk's rulebook or a run's setting has changed its value."""

    @property
    def choices(self) -> tuple[str, ...]:
        """Return the strategies that it may name, or none if its value is not a strategy."""
        return tuple(STRATEGIES.get(self.name, ()))

    def parse(self, written: object) -> Any:
        """Read a value for this provision, or raise ValueError with the cure."""
        if self.name in STRATEGIES:
            return STRATEGIES[self.name](scalars.choice(written, self.choices))
        if self.name == "refunds":
            return tuple(map(Layer, _parse_list(written, REFUNDED)))
        if self.name == "fund_factors":
            return _parse_factors(written)
        if self.kind == "factors":
            return formula.parse(written)
        if self.kind == "count":
            return scalars.count(written, *self.range)
        if not self.kind:
            raise ValueError("This provision takes no value. Give only `says`, `cites` and `basis`.")
        return getattr(scalars, self.kind)(written)

    @property
    def shown(self) -> str:
        """Return its value as a reader would write it."""
        if self.value is None:
            return "not set"
        if self.kind == "money":
            return money.format_amount(self.value)
        if self.kind in ("share", "multiple"):
            return money.percent(self.value)
        if self.kind == "flag":
            return "yes" if self.value else "no"
        if self.kind == "clock":
            return f"{self.value:%H:%M}"
        if self.kind == "score":
            return f"{float(self.value):.12g}"
        if isinstance(self.value, tuple):
            return ", ".join(map(str, self.value))
        return str(self.value)


def _parse_list(written: object, known: Sequence[str]) -> tuple[str, ...]:
    if not isinstance(written, list | tuple) or not written:
        raise ValueError(f"A list is needed here. Write it like [{', '.join(known)}].")
    items = tuple(scalars.choice(item, known) for item in written)
    if len(set(items)) < len(items):
        raise ValueError("The list repeats an item. Keep one of each.")
    return items


def _parse_factors(written: object) -> tuple[str, ...]:
    factors = _parse_list(written, (*ACTIVITY_FACTORS, *EXPOSURE_FACTORS))
    if set(factors) & set(ACTIVITY_FACTORS) and set(factors) & set(EXPOSURE_FACTORS):
        raise ValueError(f"Choose among {', '.join(ACTIVITY_FACTORS)}; or among {', '.join(EXPOSURE_FACTORS)}.")
    return factors


@dataclass(frozen=True)
class Rulebook(ProvisionTypes):
    """`rulebook.tier_share` is a provision's value, and `rulebook.cite("tier_share")` its paragraph and basis."""

    name: str
    """One of NAMES. A desk's rulebook keeps the name of the one that it extends."""
    title: str
    text: str
    caveat: str
    provisions: Mapping[str, Provision]

    if not TYPE_CHECKING:  # a type checker knows only the provisions that exist

        def __getattr__(self, name: str) -> Any:
            try:
                return self.__dict__["provisions"][name].value
            except KeyError:
                raise AttributeError(name) from None

    def __contains__(self, name: str) -> bool:
        return name in self.provisions

    def cite(self, name: str) -> Citation:
        """Return a provision's paragraph and basis."""
        return Citation(self.provisions[name].cites, self.provisions[name].basis, name)

    def overriding(self, values: Mapping[str, Any]) -> "Rulebook":
        """Return the rulebook with a run's values. One that differs from the rulebook's becomes an assumption."""
        provisions = dict(self.provisions)
        published = load(self.name).provisions
        for name, value in values.items():
            if name not in provisions or value == provisions[name].value:
                continue
            provisions[name] = as_assumption(published[name], value)
        return replace(self, provisions=provisions)


def as_assumption(provision: Provision, value: Any) -> Provision:
    """Return the provision with another value, for which no source is given."""
    gist = provision.gist
    if provision.basis is not Basis.ASSUMPTION:
        gist = f"this run's {provision.name}"
    return replace(provision, value=value, basis=Basis.ASSUMPTION, gist=gist, overridden=True)


@cache
def _read_document(name: str) -> dict[str, Any]:
    """Read a rulebook's YAML, with the provisions that it inherits from the one that it extends."""
    text = (Path(__file__).parent / "rulebooks" / f"{name}.yaml").read_text(encoding="utf-8")
    document: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    if "extends" not in document:
        return document
    dropped = set(document.get("without", ()))
    provisions = {}
    for key, fields in _read_document(document["extends"])["provisions"].items():
        if key not in dropped and fields["topic"] not in dropped:
            provisions[key] = fields | {"basis": document.get("inherited_basis", fields["basis"])}
    for key, fields in document["provisions"].items():
        provisions[key] = provisions.get(key, {}) | fields
    return document | {"provisions": provisions}


@cache
def load(name: str) -> Rulebook:
    """Load one of the rulebooks that come with the library."""
    document = _read_document(name)
    provisions = {}
    for key, fields in document["provisions"].items():
        provision = Provision(key, **fields | {"basis": Basis(fields["basis"])})
        if provision.value is not None:
            provision = replace(provision, value=provision.parse(provision.value))
        provisions[key] = provision
    return Rulebook(name, document["title"], document["text"], document.get("caveat", ""), provisions)


@cache
def settable() -> dict[str, Provision]:
    """Return every provision that is a setting, as the first rulebook to have it declares it."""
    provisions: dict[str, Provision] = {}
    for name in NAMES:
        for key, provision in load(name).provisions.items():
            if provision.kind:
                provisions.setdefault(key, provision)
    return provisions
