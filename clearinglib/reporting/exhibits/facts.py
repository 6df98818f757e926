"""What a report says of its own basis, as plain rows: provisions, settings and the analyst's words."""

from collections.abc import Callable, Iterator, Sequence

from clearinglib.core.trace import Basis
from clearinglib.inputs.settings.declarations import Trait, declared, having
from clearinglib.reporting.actions import given_actions
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.disclosed import Action, Setting
from clearinglib.reporting.pages.words import curl
from clearinglib.reporting.readings import Reading
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.rulebook import Provision

_MOST_READINGS = 3


def value(provision: Provision, sign: str) -> str:
    """Return a provision's value for print, or a blank if it has none."""
    if provision.value is None:
        return ""
    if provision.kind == "money":
        return sign + provision.shown.removesuffix(".00")
    return provision.shown


def in_words(provision: Provision, sign: str) -> str:
    """Return a provision's value for print, with a strategy's name as words."""
    return value(provision, sign).replace("_", " ")


def listed_value(provision: Provision, sign: str) -> str:
    """Return a value for the annex. A provision that is no setting states its value itself, unless changed."""
    if provision.kind or provision.overridden:
        return in_words(provision, sign) or "not set"
    return ""


def applied(analysis: Analysis) -> list[Provision]:
    """Return the provisions to list.

    A drill lists those that its trace cites, the settings on the same topics, and the assumptions that its notes name.
    """
    if analysis.kind != "drill":
        return analysis.provisions
    cited = {entry.citation.provision for entry in analysis.record.entries}
    topics = {rule.topic for rule in analysis.provisions if rule.name in cited}
    settable = {rule.name for rule in analysis.provisions if rule.kind and rule.topic in topics}
    if "tier_amounts" in cited:
        settable -= {"tier_share", "tier_cap"}
    listed = cited | settable | analysis.assumptions_noted
    return [rule for rule in analysis.provisions if rule.name in listed]


def departures(
    analysis: Analysis,
    sign: str,
    is_secret: Callable[[Provision], bool] | None = None,
    reworded: Callable[[Provision], Provision] | None = None,
) -> Iterator[str]:
    """Yield a sentence for each value that is not the one that CME's text, or else the desk's rulebook, gives.

    An anonymous edition says which values are secret, and how the desk's own words are to be replaced.
    """
    for provision in analysis.provisions:
        who, stated = _departs_from(provision, analysis)
        if stated.basis is Basis.ASSUMPTION or stated.value == provision.value:
            continue
        if reworded:
            provision = reworded(provision)
            stated = reworded(stated)
        what = curl(stated.says)
        if is_secret and (is_secret(provision) or is_secret(stated)):
            yield f"{what}: {who} changes this."
            continue
        sentence = f"{what}: {who} uses {in_words(provision, sign)}"
        if provision.basis is not Basis.ASSUMPTION:
            sentence += f" ({provision.cites})"
        if stated.value is None:
            yield f"{sentence} ({stated.cites})."
        else:
            # CME's texts are in dollars, and the desk's own rulebook is in the run's currency.
            stated_sign = sign if stated.basis is Basis.GUIDELINES else "$"
            yield f"{sentence}, where {stated.cites} gives {in_words(stated, stated_sign)}."


def _departs_from(provision: Provision, analysis: Analysis) -> tuple[str, Provision]:
    """Return who gave a provision its value, and the provision as it stood before that."""
    ours = rulebooks.load(analysis.rulebook.name).provisions[provision.name]
    desk = analysis.settings.desk
    if desk is None:
        return "this run", ours
    desks = desk.rulebook.provisions[provision.name]
    if desks.value == provision.value:
        return "the desk’s rulebook", ours
    if desks.basis is Basis.ASSUMPTION:
        return "this run", ours
    return "this run", desks


def moving(readings: Sequence[Reading]) -> list[Reading]:
    """Return the assumptions that move most, with the reading of each that moves most."""
    firsts: dict[str, Reading] = {}
    for reading in reversed(readings):
        if reading.moved:
            firsts[reading.current.name] = reading
    return sorted(firsts.values(), key=lambda reading: -reading.moved)[:_MOST_READINGS]


def settings(analysis: Analysis, sign: str) -> Iterator[Setting]:
    """Yield the settings that the run or the desk's rulebook gives, and the defaults that can move a result."""
    run = analysis.settings
    presenting = set(having(Trait.PRESENTS)) - {"currency"}
    for name in declared(analysis.kind if analysis.results else ""):
        if name in run.given and run.shown(name):
            yield Setting(name, run.shown(name), "Given")
        elif run.shown(name) and name not in presenting:
            yield Setting(name, run.shown(name), "Default")
    ours = rulebooks.load(analysis.rulebook.name).provisions
    for provision in analysis.provisions:
        if provision.kind and provision.name in run.given:
            yield Setting(provision.name, value(provision, sign), "Given")
        elif provision.kind and provision != ours[provision.name]:
            yield Setting(provision.name, value(provision, sign), "Desk’s rulebook")


def paragraphs(text: str) -> list[str]:
    """Split the analyst's text into paragraphs, one for each line."""
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def actions(analysis: Analysis, firm: str | None = None) -> list[Action]:
    """Return the analyst's actions. A drill's include those that are carried forward."""
    if "actions" in analysis.results:
        rows = analysis.result("actions").rows
    else:
        rows = tuple(given.as_row(analysis.date) for given in given_actions(analysis))
    selected = []
    for action, member, finding, owner, due, status, state, raised in rows:
        if firm in (None, member):
            selected.append(Action(finding, action, owner, due, status, state, raised, analysis.name(member)))
    return selected
