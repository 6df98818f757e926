"""A stress sweep's result tables."""

from clearinglib.core.table import Kind
from clearinglib.reporting.adequacy import COLUMNS
from clearinglib.reporting.results import Results, Rows
from clearinglib.reports.stress import burdens, exhaustion
from clearinglib.reports.stress.figures import StressFigures

RESULTS = Results()


@RESULTS.table(1, layer=Kind.WORD, cases=Kind.COUNT)
def depth(stress: StressFigures) -> Rows:
    """each layer, with the cases whose last layer it is"""
    yield from stress.depths.items()


@RESULTS.table(1, member=Kind.FIRM, charge=Kind.MONEY, scenario=Kind.LABEL, defaulters=Kind.FIRMS)
def worst_cases(stress: StressFigures) -> Rows:
    """every member, with a case that gives its worst charge"""
    for member, (charge, case) in stress.worst.items():
        if case is None:
            yield member, charge, None, None
        else:
            yield member, charge, case.scenario, case.defaulters


@RESULTS.table(1, "1.1.0", member=Kind.FIRM, charge=Kind.MONEY, capital=Kind.MONEY, share=Kind.SHARE)
def against_capital(stress: StressFigures) -> Rows:
    """every member whose capital is given, with its worst charge as a share of that"""
    for own in burdens.burdens_of(stress):
        if own.capital is not None:
            yield own.member, own.charge, own.capital, own.share_of_capital


@RESULTS.table(1, scenario=Kind.LABEL, depth=Kind.WORD, mutualized=Kind.MONEY, defaulters=Kind.FIRMS)
def worst_by_scenario(stress: StressFigures) -> Rows:
    """every scenario: the deepest layer of its cases, and its largest mutualized loss"""
    for worst in stress.worst_of_scenarios:
        yield worst.scenario, worst.depth, worst.mutualized, worst.defaulters


@RESULTS.table(
    1,
    scenario=Kind.LABEL,
    defaulter=Kind.FACTOR,
    cme_contribution=Kind.FACTOR,
    fund=Kind.FACTOR,
    assessments=Kind.FACTOR,
)
def reverse_stress(stress: StressFigures) -> Rows:
    """every scenario, with the least multiple of its losses that goes past each layer; blank if nobody loses"""
    for scenario, past in exhaustion.each_scenario(stress):
        if past:
            yield scenario, past.defaulter, past.cme_contribution, past.fund, past.assessments
        else:
            yield scenario, None, None, None, None


@RESULTS.table(1, "1.1.0", **COLUMNS)
def adequacy(stress: StressFigures) -> Rows:
    """every scenario, with its two largest losses against CME's contribution and the deposits"""
    yield from stress.test.rows()


@RESULTS.table(1, "1.1.0", defaults=Kind.COUNT, multiple=Kind.FACTOR, scenario=Kind.LABEL, defaulters=Kind.FIRMS)
def frontier(stress: StressFigures) -> Rows:
    """each number of groups in default, with the least multiple of any scenario's losses that goes past the fund"""
    yield from stress.frontier_points
