"""A desk's own rulebook file."""

import itertools
import shutil

import drawn
import pytest
from support import CASES, PARAMS, clearing, load_accepting, one_lot, refusal, text_of, values, whole_report, write

import clearinglib as cl
from clearinglib.rules import rulebook
from clearinglib.rules.strategies import FITS, STRATEGIES, Fit
from clearinglib.runs.starter import copy_starter
from clearinglib.runs.verify import verify_run

HALF = "tier_share: {value: 50%, cites: Guidelines 4.2, basis: guidelines}"


def with_rulebook(folder, *provisions, head="extends: base", **settings):
    lines = [head, "provisions:", *(f"  {line}" for line in provisions)]
    (folder / "desk.yaml").write_text("\n".join(lines), encoding="utf-8")
    return one_lot(folder, rulebook="desk.yaml", **settings)


def test_a_desks_value_moves_the_result_and_is_cited_as_its_own(tmp_path):
    drill = cl.load(with_rulebook(tmp_path, HALF))
    assert values(drill, "priorities", "member", "subordinated")["A"] == 30_000_000  # half of D's $60m
    said = text_of(whole_report(drill))
    assert "The desk’s guidelines: Guidelines 4.2" in said and "Guidelines are the desk’s own rulebook" in said
    assert "tier amounts" not in said and "tier_share" not in set(drill.alternative_readings().setting)
    assert "Guidelines 4.2" in str(drill.explain("A"))


def test_a_departure_from_the_text_is_on_page_one(tmp_path):
    drill = cl.load(with_rulebook(tmp_path, "cme_contribution: {value: 140000000, cites: G 2.1, basis: guidelines}"))
    sentence = "period: the desk’s rulebook uses $140,000,000 (G 2.1), where 802.B.1.i gives $100,000,000."
    assert sentence in text_of(cl.exhibits.summary(drill))
    assert drill.waterfall.set_index("layer").loc["cme_contribution", "basis"] == "guidelines"


def test_a_value_with_no_basis_or_overridden_by_a_setting_is_an_assumption(tmp_path):
    unsourced = cl.load(with_rulebook(tmp_path, "cme_contribution: {value: 5}"))
    overridden = cl.load(with_rulebook(tmp_path, HALF, tier_share=0.25))
    assert unsourced.rulebook.cite("cme_contribution").basis == "assumption"
    assert overridden.rulebook.cite("tier_share")[:2] == ("802.B.1.iii", "assumption")
    assert "this run uses 25%, where Guidelines 4.2 gives 50%." in text_of(cl.exhibits.summary(overridden))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("swaps_customers: {value: appart}", "Write one of: apart, pooled"),
        ("tier_shar: {value: 1}", "Did you mean"),
        ("tier_share: {valeu: 1}", "Did you mean"),
        ("tier_share: {value: 150%}", "tier_share, value"),
        ("tier_share: {value: }", "This is blank"),
        ("tier_share: 50%", "A mapping is needed"),
        ("tier_share: {value: 50%, basis: guideline}", "tier_share, basis"),
        ("tier_share: {value: 50%, basis: guidelines}", "add `cites`"),
        ("cme_contribution: {value: 5, basis: rule}", "add `cites`"),
        ("cme_contribution: {value: 5, basis: rule, cites: 802.B.1.i}", "does not give this value"),
        ("cme_contribution: {value: 150,000,000}", "a comma ends a value"),
        ("cme_share: {value: 5%}", "extend cds-2013"),
        ("refunds: {value: [fund, fnud]}", "refunds, value"),
        ("excuse: {value: yes}", "excuse, value"),
        ("end_of_waterfall: {value: termination}", "does not work with"),
        (f"{HALF}\n  {HALF}", "set twice"),
    ],
)
def test_every_name_and_value_is_checked(tmp_path, line, message):
    said = refusal(with_rulebook(tmp_path, line))
    assert message in said and "desk.yaml" in said


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("title: Ours", "which of our rulebooks"),
        ("extends: bass", "base"),
        ("extends: base\nprovision: 1", "Did you mean"),
    ],
)
def test_the_head_of_the_file_is_checked(tmp_path, head, message):
    assert message in refusal(with_rulebook(tmp_path, HALF, head=head))


def test_every_problem_comes_at_once_and_a_missing_file_is_named(tmp_path):
    assert refusal(with_rulebook(tmp_path, "a: {value: 1}", "tier_share: {value: x}")).startswith("2 problems")
    assert "nowhere.yaml" in refusal(one_lot(tmp_path, rulebook="nowhere.yaml"))


def test_the_run_keeps_a_copy_and_verifies_once_the_original_is_gone(tmp_path):
    (tmp_path / "desk").mkdir()
    params = with_rulebook(tmp_path / "desk", HALF)
    written = (tmp_path / "desk" / "desk.yaml").read_bytes()
    assert clearing("run", params, "--out", tmp_path / "run", "--format", "html").returncode == 0
    shutil.rmtree(tmp_path / "desk")
    assert (tmp_path / "run" / "inputs" / "rulebook" / "desk.yaml").read_bytes() == written
    assert verify_run(tmp_path / "run") == []


def test_the_example_that_init_gives_works_with_every_commented_line_in(tmp_path):
    copy_starter(tmp_path)
    example = tmp_path / "rulebooks" / "example.yaml"
    text = example.read_text(encoding="utf-8")
    example.write_text(text.replace("# cme_", "cme_").replace("# swaps_", "swaps_"), encoding="utf-8")
    for sample in ("drill", "selection"):
        analysis = cl.load(tmp_path / "params" / f"{sample}.yaml", rulebook="../rulebooks/example.yaml")
        assert analysis.checks and analysis.rulebook.swaps_customers == "pooled"


def test_a_case_of_a_sweep_keeps_the_desks_rulebook(tmp_path):
    (tmp_path / "desk.yaml").write_text("extends: base\nprovisions: {cme_contribution: {value: 7}}")
    stress = cl.load(PARAMS / "stress.yaml", rulebook=tmp_path / "desk.yaml")
    worst = stress.worst_cases.iloc[0]
    charges = stress.drill(worst.scenario, worst.defaulters).charges
    assert charges[charges.member == worst.member].total.sum() == worst.charge


def test_an_anonymous_edition_keeps_the_desks_formula_to_itself(tmp_path):
    line = "margin_weight: {value: 63%, cites: Aldermoor memo, basis: guidelines, says: Margin weighs 63%}"
    (tmp_path / "desk.yaml").write_text(f"extends: base\ntitle: Ours memo\ncaveat: A side memo\nprovisions:\n  {line}")
    selection = cl.load(PARAMS / "selection.yaml", rulebook=tmp_path / "desk.yaml", anonymize=True, margin_weight=None)
    said = text_of(whole_report(selection))
    assert "63%" not in said and "Aldermoor" not in said and "desk.yaml" not in said and "memo" not in said


def changed_strategies():
    for book, (name, kind) in itertools.product(rulebook.NAMES, STRATEGIES.items()):
        ours = rulebook.load(book).provisions.get(name)
        yield from ((book, name, value) for value in kind if ours and value != ours.value)


@pytest.mark.parametrize(("book", "name", "value"), list(changed_strategies()))
def test_any_strategy_is_refused_or_gives_a_report_that_passes_its_checks(tmp_path, book, name, value):
    (tmp_path / "desk.yaml").write_text(f"extends: {book}\nprovisions: {{{name}: {{value: {value}}}}}")
    seed, desk = rulebook.NAMES.index(book), {"rulebook": str(tmp_path / "desk.yaml")}
    fit, provisions = FITS.get(value, Fit()), rulebook.load(book).provisions.keys()
    suits_the_book = provisions >= set(fit.needs) and provisions.isdisjoint(fit.excludes)
    sources = [CASES / {"irs-2012": "fund-irs", "cds-2013": "fund-cds"}.get(book, "fund-base") / "params.yaml"]
    for kind, made in (("drill", drawn.drill(seed + 4)), ("stress", drawn.stress(seed))):
        sources.append(write(tmp_path / str(len(sources)), made[0], report=kind, **made[1]))
    for source in sources:
        if suits_the_book:
            analysis = load_accepting(source, **desk)
            assert analysis.checks
            if name in {provision.name for provision in analysis.provisions}:  # any other report is as it was
                assert whole_report(analysis)
        else:
            assert "does not work with" in refusal(source, **desk)
