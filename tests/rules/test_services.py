"""One default in several services (802.A.5.i(d), 802.D.1, 8G831, 8H802.A.2)."""

import random
from dataclasses import replace

import pytest
from support import PARAMS, M, accepting, doubts, flags, millions, refusal, text_of, values, whole_report, write

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.reporting.gate import letters
from clearinglib.reporting.revision import changed_inputs
from clearinglib.rules import services
from clearinglib.rules.estate import HOUSE, Crossed
from clearinglib.runs.manifest import parameters

RULEBOOKS = {"base": "base", "irs": "irs-2012", "cds": "cds-2013"}
MEMBERS = {
    "base": "member,name,fund / A,Ash,300 / B,Birch,100 / D,Dogwood,0",
    "irs": "member,name,fund,max_assessment / A,Ash,200,100 / C,Cedar,200,100 / D,Dogwood,0,0",
    "cds": "member,name,fund,max_assessment / A,Ash,200,100 / E,Elm,200,100 / D,Dogwood,0,0",
}
ACCOUNTS = "defaulter,account,customer,performance_bond,loss,commingled / "
UNITS = dict.fromkeys(["members", "accounts"], "millions")


def desk(folder, tables=None, **accounts):
    """A drill for each service that is given accounts, in millions. The first lists the others."""
    lead, *others = accounts
    for service, rows in accounts.items():
        given = {"members": MEMBERS[service], "defaults": "defaulter,date / D,2026-03-02", "accounts": ACCOUNTS + rows}
        settings = {"services": [f"../{other}/params.yaml" for other in others]} if service == lead else {}
        given |= (tables or {}).get(service, {})
        write(folder / service, given, report="drill", rulebook=RULEBOOKS[service], units=UNITS, **settings)
    return folder / lead / "params.yaml"


@pytest.fixture
def two(tmp_path):
    # IRS has 200 - 110 left. Base members pay 390 - 100 - 90 - CME's 100.
    return desk(tmp_path, base="D,proprietary,,100,390,", irs="D,proprietary,,200,110,")


def mutualized(drill):
    return {name: drill.in_service(name).pools.shortfall.sum() for name in (drill.service, *drill.others)}


def test_a_house_surplus_meets_the_other_services_losses_pro_rata(tmp_path):
    # The CDS house has 50 left, of which its customers take 10. Base lacks 60, and IRS the commingled 20.
    base = "D,proprietary,,100,160, / D,proprietary,,40,60,yes"
    cds = "D,proprietary,,100,50, / D,customer_swaps,,30,40,"
    drill = cl.load(desk(tmp_path, base=base, irs="D,proprietary,,10,10,", cds=cds))
    assert values(drill, "cross_service", "target", "amount") == millions(base=30, irs=10)
    assert mutualized(drill) == millions(base=30, irs=10, cds=0)
    assert "mix today’s rulebook for Base, the 2012 rulebook for IRS and the 2013" in text_of(whole_report(drill))
    with pytest.raises(cl.InputError, match="several services"):
        drill.loss_curve("A")


def test_a_cds_customer_surplus_crosses_only_to_its_own_class(tmp_path):
    base = "D,proprietary,,100,150, / D,customer_futures,,10,30, / D,customer_swaps,X,10,25,"
    cds = "D,proprietary,,10,10, / D,customer_swaps,,100,20,"
    drill = cl.load(desk(tmp_path, base=base, cds=cds))
    assert values(drill, "cross_service", "account", "amount") == millions(customer_swaps=15)
    assert mutualized(drill) == millions(base=70, cds=0)
    # A Base customer's surplus goes nowhere.
    reverse = desk(tmp_path, base="D,proprietary,,10,10, / D,customer_swaps,X,100,20,", cds="D,customer_swaps,,10,30,")
    assert cl.load(reverse).cross_service.empty


def test_either_service_may_lead(two, tmp_path):
    assert values(cl.load(two), "charges", "member", "total") == millions(A=75, B=25)
    other_way = cl.load(desk(tmp_path, irs="D,proprietary,,200,110,", base="D,proprietary,,100,390,"))
    assert values(other_way, "base.charges", "member", "total") == millions(A=75, B=25)


def test_a_what_if_in_one_service_moves_the_other(two):
    drill = cl.load(two)
    worse = drill.in_service("irs").what_if(losses={"D": 190 * M}).in_service("base")
    assert values(worse, "charges", "member", "total") == millions(A=135, B=45)
    assert worse.edits and {change.layout.name for change in worse.compare(drill).changes} > {
        "charges",
        "irs.waterfall",
    }
    # At 150 the Base house lacks 50, and takes no more. Its members would start to pay at 100 + 90 + 100.
    lighter = drill.what_if(total_loss=150 * M)
    assert values(lighter, "cross_service", "target", "amount") == millions(base=50)
    assert values(lighter, "waterfall", "layer", "starts_at")["maintained"] == 290 * M
    for misfit in ({"rulebook": "irs-2012"}, {"currency": "EUR"}):
        with pytest.raises(cl.InputError, match="services"):
            drill.what_if(**misfit)
    with pytest.raises(cl.InputError, match="only in another service"):
        drill.loss_curve("Cedar")
    others_default = drill.what_if(defaulters="B")
    assert others_default.cross_service.empty and "other services are left out" in flags(others_default)


def test_each_firm_gets_one_letter_that_names_no_other(two):
    written = {firm: text_of(blocks) for firm, blocks in letters(cl.load(two)).items()}
    assert list(written) == ["A", "B", "C"]
    assert "Base: " in written["A"] and "IRS: " in written["A"] and "$75,000,000.00" in written["A"]
    assert "Dear Cedar" in written["C"] and not any(word in written["C"] for word in ("Base:", "Ash", "Birch"))
    assert "IRS: Default of Dogwood" in repr(cl.load(two).explain("Cedar"))


def test_an_anonymous_edition_names_no_firm_of_any_service(two):
    drill = cl.load(two, anonymize=True, commentary="Cedar was slow.", shareable=["commentary"])
    text = text_of(whole_report(drill))
    assert "crosses from IRS to Base" in text and not any(word in text for word in ("Cedar", "Ash", "90.0"))


def test_a_run_keeps_every_services_inputs(two, tmp_path):
    drill = cl.load(two)
    for name, data in (drill.inputs.kept | {"params.yaml": parameters(drill, drill.settings)}).items():
        (tmp_path / "run" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "run" / name).write_bytes(data)
    desk(tmp_path, base="D,proprietary,,100,390,", irs="D,proprietary,,200,120,")
    assert cl.load(tmp_path / "run" / "params.yaml").provenance == drill.provenance
    assert list(changed_inputs(drill, cl.load(two))) == ["irs.accounts"]


@pytest.mark.parametrize("others", [("irs", "cds"), ("cds", "irs")])
def test_changed_inputs_come_in_the_order_in_which_the_services_are_listed(tmp_path, others):
    def load(loss):
        return cl.load(desk(tmp_path, **dict.fromkeys(("base", *others), f"D,proprietary,,200,{loss},")))

    assert list(changed_inputs(load(110), load(120))) == ["accounts", *(f"{service}.accounts" for service in others)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"irs": {"defaults": "defaulter,date / D,2026-03-03"}}, "in IRS, defaults.csv, row 2, date"),
        ({"irs": {"accounts": ACCOUNTS + "D,proprietary,,200,lots,"}}, "in IRS, accounts.csv, row 2, loss"),
        ({"irs": {"accounts": ACCOUNTS + "D,proprietary,,200,110,yes"}}, "Only Base house futures"),
        ({"base": {"defaults": "defaulter,date,irs_loss / D,2026-03-02,5"}}, "The IRS drill gives this figure"),
    ],
)
def test_services_that_contradict_each_other_are_refused(tmp_path, tables, message):
    assert message in refusal(desk(tmp_path, tables, base="D,proprietary,,100,390,", irs="D,proprietary,,200,110,"))


def test_a_circle_a_second_drill_of_one_service_and_a_missing_irs_drill_are_refused(two, tmp_path):
    assert "in a circle" in refusal(two, services=["params.yaml"])
    write(tmp_path / "irs", {}, report="drill", rulebook="irs-2012", services=["../base/params.yaml"])
    assert "in a circle" in refusal(two)
    write(tmp_path / "irs", {}, report="drill")
    assert "a second drill of the Base service" in refusal(two)
    assert "List the IRS drill" in refusal(desk(tmp_path, base="D,proprietary,,100,390,yes"), services=None)


def test_another_services_doubts_are_raised_and_accepted_in_the_first(tmp_path):
    members = "member,name,fund,max_assessment / A,Alder,200,100 / D,Dogwood,0,0"
    tables = {"irs": {"members": members}}
    params = desk(tmp_path, tables, base="D,proprietary,,100,390,", irs="D,proprietary,,9,-20,")
    assert list(doubts(params)) == ["irs.accounts.loss: D", "services.member: A in irs"]
    assert flags(accepting(cl.load, params)).count("show gains") == 1


def test_a_defaulter_that_survives_elsewhere_is_doubted(tmp_path):
    tables = {"irs": {"defaults": "defaulter,date / C,2026-03-02"}}
    params = desk(tmp_path, tables, base="D,proprietary,,100,390,", irs="C,proprietary,,200,110,")
    assert list(doubts(params)) == ["services.survivor: D in irs"]


def test_no_survivors_money_crosses_a_service(tmp_path):
    draw = random.Random(831)
    for _ in range(12):
        losses = {service: [draw.randrange(50, 500) for _ in range(2)] for service in RULEBOOKS}
        rows = {
            service: f"D,proprietary,,250,{house}, / D,customer_swaps,X,200,{customer},"
            for service, (house, customer) in losses.items()
        }
        drill = accepting(cl.load, desk(tmp_path, **rows))
        for service, (house, customer) in losses.items():
            given = drill.cross_service.query("source == @service").groupby("account").amount.sum()
            assert given.get("proprietary", 0) <= max(0, 250 - house - max(0, customer - 200)) * M
            assert given.get("customer_swaps", 0) <= (service == "cds") * max(0, 200 - customer) * M
            # No service's survivors pay more than they would with no other service at all.
            alone = max(0, max(0, customer - 200) + house - 250)
            received = drill.cross_service.query("target == @service").amount.sum()
            assert mutualized(drill)[service] == alone * M - received


def test_the_check_on_what_crosses_can_fail(two):
    drill = cl.load(two)
    estates = {"base": drill.resolutions[0].estate, "irs": drill.others["irs"].resolutions[0].estate}
    assert services.check({"D": estates})
    with pytest.raises(CheckError):
        services.check({"D": estates | {"irs": replace(estates["irs"], crossed=Crossed({HOUSE: -1}))}})


def test_the_worked_example_comes_to_the_figures_that_its_files_give():
    drill = cl.load(PARAMS / "desk" / "base.yaml")
    bridge = {"market": 2_170_399_750, "trades": -268_325_000, "expenses": 1_805_000, "auctions": 231_400_000}
    assert values(drill, "loss_bridge", "step", "amount") == bridge
    assert values(drill, "pools", "account", "collateral")["proprietary"] == 921_006_000
    assert values(drill, "cross_service", "source", "amount") == {"irs": (520 + 148 - 409 - 87) * M}
    assert drill.charges.total.sum() == 728_273_750 and not drill.table("irs.charges").total.any()
    doubled = drill.what_if(market=2)
    assert values(doubled, "loss_bridge", "step", "amount")["market"] == 2 * 2_170_399_750
    typed = drill.what_if(losses={"099": 1_000 * M})
    by_way_of_irs = typed.in_service("irs").what_if(market=2).in_service("base")
    assert by_way_of_irs.result("charges").rows == typed.what_if(market=2).result("charges").rows
    assert "IRS: Its loss is typed" in flags(doubled)


def test_a_contact_in_any_service_addresses_its_own_letter_and_is_struck_from_the_others(tmp_path):
    members = "member,name,fund,max_assessment,contact / A,Ash,200,100, / C,Cedar,200,100,Ivo Brandt / D,Dogwood,0,0,"
    params = desk(
        tmp_path, {"irs": {"members": members}}, base="D,proprietary,,100,390,", irs="D,proprietary,,200,110,"
    )
    written = letters(cl.load(params, member_message="Thanks to Mr Brandt."))
    assert "For the attention of: Ivo Brandt" in text_of(written["C"])
    assert "Thanks to Mr [a contact]." in text_of(written["B"])


def test_a_default_has_one_date_even_where_two_of_three_services_agree_on_a_later_one(tmp_path):
    later = {"defaults": "defaulter,date / D,2026-03-03"}
    accounts = {"base": "D,proprietary,,100,390,", "irs": "D,proprietary,,200,110,", "cds": "D,proprietary,,10,10,"}
    with pytest.raises(cl.InputError, match="defaults on 2 March 2026 in Base"):
        cl.load(desk(tmp_path, {"irs": later, "cds": later}, **accounts))
