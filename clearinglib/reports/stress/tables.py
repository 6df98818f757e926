"""A stress sweep's result tables."""

from clearinglib.core.table import Kind
from clearinglib.reporting.adequacy import COLUMNS
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.stress import burdens, exhaustion
from clearinglib.reports.stress.figures import StressFigures


@result_table(
    "each layer, with the cases whose last layer it is",
    keys={"layer": Kind.WORD},
    columns={"cases": Kind.COUNT},
    headline=["cases"],
    totals=["cases"],
)
def depth(stress: StressFigures) -> Rows:
    yield from stress.depths.items()


@result_table(
    "every member, with a case that gives its worst charge",
    keys={"member": Kind.FIRM},
    columns={"charge": Kind.MONEY, "scenario": Kind.LABEL, "defaulters": Kind.FIRMS},
    headline=["charge"],
)
def worst_cases(stress: StressFigures) -> Rows:
    for member, (charge, case) in stress.worst.items():
        if case is None:
            yield member, charge, None, None
        else:
            yield member, charge, case.scenario, case.defaulters


@result_table(
    "every member whose capital is given, with its worst charge as a share of that",
    keys={"member": Kind.FIRM},
    columns={"charge": Kind.MONEY, "capital": Kind.MONEY, "share": Kind.SHARE},
    since="1.1.0",
)
def against_capital(stress: StressFigures) -> Rows:
    for own in burdens.burdens_of(stress):
        if own.capital is not None:
            yield own.member, own.charge, own.capital, own.share_of_capital


@result_table(
    "every scenario: the deepest layer of its cases, and its largest mutualized loss",
    keys={"scenario": Kind.LABEL},
    columns={"depth": Kind.WORD, "mutualized": Kind.MONEY, "defaulters": Kind.FIRMS},
)
def worst_by_scenario(stress: StressFigures) -> Rows:
    for worst in stress.worst_of_scenarios:
        yield worst.scenario, worst.depth, worst.mutualized, worst.defaulters


@result_table(
    "every scenario, with the least multiple of its losses that goes past each layer; blank if nobody loses",
    keys={"scenario": Kind.LABEL},
    columns={
        "defaulter": Kind.FACTOR,
        "cme_contribution": Kind.FACTOR,
        "fund": Kind.FACTOR,
        "assessments": Kind.FACTOR,
    },
)
def reverse_stress(stress: StressFigures) -> Rows:
    for scenario, past in exhaustion.each_scenario(stress):
        if past:
            yield scenario, past.defaulter, past.cme_contribution, past.fund, past.assessments
        else:
            yield scenario, None, None, None, None


@result_table(
    "every scenario, with its two largest losses against CME's contribution and the deposits",
    keys={"scenario": Kind.LABEL},
    columns={**COLUMNS},
    since="1.1.0",
)
def adequacy(stress: StressFigures) -> Rows:
    yield from stress.test.rows()


@result_table(
    "each number of groups in default, with the least multiple of any scenario's losses that goes past the fund",
    keys={"defaults": Kind.COUNT},
    columns={"multiple": Kind.FACTOR, "scenario": Kind.LABEL, "defaulters": Kind.FIRMS},
    since="1.1.0",
)
def frontier(stress: StressFigures) -> Rows:
    yield from stress.frontier_points


TABLES = (depth, worst_cases, against_capital, worst_by_scenario, reverse_stress, adequacy, frontier)
