"""The worst that each member could be charged."""

from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of, percent
from clearinglib.reports.stress import burdens
from clearinglib.reports.stress.notes import cite_waterfall
from clearinglib.reports.stress.stress import Stress

_MEMBERS_DRAWN = 12


def worst_charges(stress: Stress) -> list[Block]:
    """Each member's worst charge against its requirement."""
    ed, members = edition_of(stress), burdens.burdens_of(stress)
    if not burdens.largest_charge(members):
        return [say("No member is charged in any case.")]
    above = len(burdens.above_requirement(members))
    their = inflect(max(above, 1), "its", "their")  # "no member" is singular too
    title = f"{capital(out_of(above, len(members), 'member'))} could be charged more than {their} requirement"
    bars = [_bar(ed, burden) for burden in members[:_MEMBERS_DRAWN]]
    note = "A diamond marks the requirement."
    if len(members) > _MEMBERS_DRAWN:
        note += " These are the largest charges; the appendix has all."
    svg = charts.bars(bars, ed.accent, "Worst charge", key="Requirement")
    return [Chart(title, svg, cite_waterfall(ed, note)), *capital_table(ed, members)]


def capital_table(ed: Edition, members: list[burdens.Burden], in_full: bool = False) -> list[Block]:
    """The heaviest charges against capital, where any is given. The appendix has a table only if the body's is cut."""
    given = burdens.against_capital(members)
    if not given or (in_full and len(given) <= _MEMBERS_DRAWN):
        return []
    share, firm = percent(given[0].share_of_capital or 0), ed.firm(given[0].member)
    columns = [
        Col("Member", Kind.FIRM),
        Col("Worst charge", Kind.MONEY),
        Col("Capital", Kind.MONEY),
        Col("Share of capital", Kind.SHARE),
    ]
    rows, notes = [(own.member, own.charge, own.capital, own.share_of_capital) for own in given], []
    if not in_full and len(rows) > _MEMBERS_DRAWN:
        rows, notes = rows[:_MEMBERS_DRAWN], ["These are the largest shares; the appendix has all."]
    if lacking := len(members) - len(given):
        notes.append(f"Left out: {count_in_words(lacking, 'member')} whose capital is zero or not given.")
    title = f"The heaviest charge against capital is {share}, for {firm}"
    return [grid(ed, title, columns, rows, cite_waterfall(ed, " ".join(notes)), exact=in_full)]


def _bar(ed: Edition, burden: burdens.Burden) -> charts.Bar:
    text = f"{ed.money(burden.charge)} ({percent(burden.share or 0, 0)})"
    return charts.Bar(ed.firm(burden.member), burden.charge, text, tick=burden.requirement)
