"""Which of a defaulter's customers moved to other members, and what kept the rest."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import account_name, largest_rows
from clearinglib.rules.model import SWAPS
from clearinglib.rules.porting import Obstacle, Porting
from clearinglib.rules.resolution import Resolution

_COLUMNS = (
    Col("Account"),
    Col("Receiver", Kind.FIRM),
    Col("Bond", Kind.MONEY, total=True),
    Col("Collateral", Kind.MONEY, total=True),
    Col("Result"),
    Col("Why", optional=True),
)


def how_many_ported(ed: Edition, portings: Sequence[Porting]) -> str:
    """`two of three customer accounts port, with $900.0m of collateral`"""
    ported = [own for own in portings if own.is_ported]
    verb = "port" if len(ported) > 1 else "ports"
    said = f"{out_of(len(ported), len(portings), 'customer account')} {verb}"
    if ported:
        said += f", with {ed.money(sum(own.collateral for own in ported))} of collateral"
    return said


def in_brief(drill: Drill, ed: Edition) -> list[str]:
    """For page one."""
    portings = [own for resolution in drill.resolutions for own in resolution.portings]
    if not portings:
        return []
    sentences = [f"{capital(how_many_ported(ed, portings))}."]
    if any(own.is_ported for own in portings):
        sentences.append("What ports is no part of the loss.")
    if unlisted := sum(_not_attempted(resolution) for resolution in drill.resolutions):
        sentences.append(f"No port was attempted for {count_in_words(unlisted, 'other')}.")
    return sentences


def _not_attempted(resolution: Resolution) -> int:
    attempted = {account for own in resolution.portings for account in own.accounts}
    return len([pool for pool in resolution.estate.customers if not attempted.issuperset(pool.accounts)])


def porting(ed: Edition, resolution: Resolution) -> Iterator[Block]:
    """Those that stay come first, and then the largest."""
    if not resolution.portings:
        return
    ordered = sorted(resolution.portings, key=lambda own: (own.is_ported, -own.collateral))
    shown, rest, remark = largest_rows([_row(ed, own) for own in ordered], _COLUMNS, "account", "porting")
    tests = "To port is to move, with positions and collateral, to another member."
    if any(own.port.account != SWAPS for own in ordered):
        tests += " A futures account class is tested as a whole, and each swaps customer alone."
    title = f"{ed.firm(resolution.defaulter)}: {how_many_ported(ed, ordered)}"
    note = ed.cite("porting", "porting_collateral", then=f"{tests} {remark}".strip())
    yield grid(ed, title, _COLUMNS, shown, note, rest=rest)


def _row(ed: Edition, own: Porting) -> tuple[Any, ...]:
    result = Cell("Ported", tone="good") if own.is_ported else Cell("Stays", tone="bad")
    return (
        account_name(own.port.account, own.customer),
        own.port.receiver,
        own.bond,
        own.collateral,
        result,
        _why(ed, own),
    )


def _why(ed: Edition, own: Porting) -> str:
    whose = "Its class" if own.tested != own.accounts else "It"
    match own.obstacle:
        case Obstacle.OWES_VARIATION:
            return f"{whose} owes {ed.money(own.lacking)} of variation"
        case Obstacle.SHORT_OF_BOND:
            return f"{whose} is {ed.money(own.lacking)} short of its bond"
        case Obstacle.NOT_ACCEPTED:
            return "The receiver did not accept"
        case Obstacle.RECEIVER_GONE:
            return "The receiver has defaulted or withdrawn"
    if own.collateral < own.bond and own.tested != own.accounts:
        return "Its class as a whole passes"
    return ""
