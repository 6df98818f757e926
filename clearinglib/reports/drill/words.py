"""What a drill's named and anonymous editions say alike. Each sentence is made from counts."""

from collections.abc import Mapping

from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.pages.blocks import Cell
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of, percent, the

NO_TEST = "No scope, scenario, objectives or milestones were given."
NO_TREND = "No earlier drill was given to compare with."
NOT_KNOWN = Cell("Not known", tone="quiet")
_ENDINGS = {"sold": "{done}", "part_sold": "only partly {done}", "failed": "not {done}"}


def verdict(met: int, objectives: int) -> str:
    """Return the headline of a drill that has objectives."""
    if objectives == 1:
        return "The drill passed: it met its one objective" if met else "The drill did not meet its one objective"
    if met == objectives:
        return f"The drill passed: it met {out_of(met, objectives, 'objective')}"
    if met == 0:
        return f"The drill did not pass: it met none of its {number(objectives)} objectives"
    return f"The drill passed in part: it met {number(met)} of {number(objectives)} objectives"


def timeliness(counts: Mapping[str, int]) -> str:
    """Word the count of each status, as in `Of nine milestones, one was late and two were not done`."""
    total = sum(counts.values())
    if counts.get("on_time") == total:
        return f"{capital(out_of(total, total, 'milestone'))} {inflect(total, 'was', 'were')} on time"
    return _of_so_many(total, "milestone", {"late": counts.get("late", 0), "not done": counts.get("missing", 0)})


def _of_so_many(total: int, noun: str, counts: Mapping[str, int]) -> str:
    counts = {what: count for what, count in counts.items() if count}
    for what, count in counts.items():
        if count == total:
            return f"{capital(out_of(total, total, noun))} {inflect(total, 'was', 'were')} {what}"
    clauses = [f"{count_in_words(count, 'was', 'were')} {what}" for what, count in counts.items()]
    return f"Of {count_in_words(total, noun)}, {listed(clauses)}"


def how_lots_ended(counts: Mapping[str, int], are_hedges: bool) -> str:
    """Word the statuses of the lots' last rounds, as in `Of six lots, five were sold and one was not sold`."""
    noun = "hedge" if are_hedges else "lot"
    done = "placed" if are_hedges else "sold"
    endings = {ending.format(done=done): counts.get(status, 0) for status, ending in _ENDINGS.items()}
    return _of_so_many(sum(counts.values()), noun, endings)


def who_failed(failed: int, owing: int, has_waivers: bool) -> str:
    """Return a sentence such as `Two of nine firms that owed a bid failed to bid`."""
    if has_waivers:  # such a firm neither met its duty nor counts as having failed
        if not failed:
            return "No failure to bid stands"
        return f"Waivers apart, {out_of(failed, owing, 'firm')} that owed a bid failed to bid"
    if not owing:
        return "No firm is shown to have owed a bid"
    if not failed and owing > 1:
        return f"{capital(out_of(owing, owing, 'firm'))} that owed a bid met that duty"
    if not failed:
        return "The one firm that owed a bid met that duty"
    return f"{capital(out_of(failed, owing, 'firm'))} that owed a bid failed to bid"


def decision(unmet: int, failures: int, unsold: int, is_uncovered: bool) -> str:
    """Return the end of the sentence `The committee is asked to`."""
    asks = ["note the result"]
    if unmet:
        asks.append(f"follow up {the(unmet, 'unmet objective')}")
    if failures:
        asks.append(f"review {the(failures, 'failure to bid', 'failures to bid')}")
    if unsold:
        asks.append(f"consider how what is left of {count_in_words(unsold, 'lot')} would be closed out")
    if is_uncovered:
        asks.append("consider whether the waterfall’s resources are adequate")
    return f"{listed(asks, len(asks))}."


def first_layer(defaults: int, with_customers: bool) -> str:
    """Name the first layer. Customers' collateral is never called the defaulter's own."""
    whose = inflect(defaults, "defaulter’s", "defaulters’")
    its = inflect(defaults, "its", "their")
    if with_customers:
        return f"the {whose} own resources and {its} customers’ collateral"
    return f"the {whose} own resources"


def rate(part: int | None, whole: int | None) -> Cell:
    """Return a cell such as `3 of 28 (11%)`. A rate always has its denominator, and what is not known is not zero."""
    if part is None:
        return NOT_KNOWN
    if whole is None:
        return Cell(f"{part:,}, of how many is not known", tone="quiet")
    if not whole:
        return Cell("0 of 0", tone="quiet")
    return Cell(f"{part:,} of {whole:,} ({percent(part / whole)})", part / whole)
