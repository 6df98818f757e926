"""Whether the funded resources meet Cover 2, with which a fund review and a stress report both lead."""

from clearinglib.reporting.adequacy import Adequacy
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, out_of


def verdict(ed: Edition, test: Adequacy) -> str:
    """A headline."""
    if test.margin < 0:
        return f"Funded resources fall {ed.money(-test.margin)} short of Cover 2"
    if not test.margin:
        return "Funded resources meet Cover 2, with nothing to spare"
    return f"Funded resources meet Cover 2, with {ed.money(test.margin)} to spare"


def the_test(ed: Edition, test: Adequacy) -> Block:
    """What is set against what."""
    worst, deposits = test.covers[0], "members’ deposits"
    if len(test.assumed) == len(ed.analysis.members):
        deposits = "the new requirements"
    against = "no loss in any scenario"
    if worst.amount:
        against = f"{ed.money(worst.amount)}, the two largest losses in scenario “{worst.scenario}”"
    cme, members = ed.money(test.funded.cme), ed.money(test.funded.deposits)
    sentences = [
        f"CME’s contribution of {cme} and {deposits} of {members} stand against {against}.",
        "Assessments do not count.",
    ]
    if test.failures:
        sentences.insert(1, f"{capital(out_of(test.failures, len(test.covers), 'scenario'))} would exceed them.")
    if ed.is_assumed("adequacy"):
        sentences.append("That these are the funded resources is our assumption (828).")
    return say(*sentences, lead="Cover 2.")
