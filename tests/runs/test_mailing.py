"""Letters that can be sent: their address, what they say is owed, their files, and their corrections."""

import csv
import io
from dataclasses import replace
from datetime import date, datetime

import docx
import pytest
from support import flags, text_of

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.render.formats import DOCX, PDF
from clearinglib.reporting import gate
from clearinglib.reporting.anonymous.mentions import everyone_in
from clearinglib.reporting.revision import Revision
from clearinglib.runs.leaks import refuse_named_firms
from clearinglib.runs.letters import render_letters

MEMBERS = (
    "member,name,fund,contact,email / 101,Alder,60000000,Zoë Okafor,zo@aldsec.example"
    " / 102,=Birch,40000000,Default desk,desk@bir.example / 103,Cedar,0,Mark Price, / 109,Damson,10000000,,"
)
# Damson's own 10m and CME's 100m leave 50m for the fund: pro rata, 30m from Alder and 20m from Birch.
TABLES = {
    "members": MEMBERS,
    "defaults": "defaulter,date / 109,2026-03-06",
    "accounts": "defaulter,account,performance_bond,loss / 109,proprietary,0,160000000",
}
# Birch fails to bid, so 10m of its fund goes first. Cedar wins, and the other 40m is shared 60 to 30.
AUCTION = {
    "lots": "lot,category,performance_bond / L1,Energy,1000",
    "mandates": "member,category / 102,Energy",
    "bids": "lot,bidder,price / L1,103,0",
}


def letter(drill, firm):
    return text_of(gate.letters(drill)[firm])


def rows_of(files):
    return list(csv.DictReader(io.StringIO(files["members/mailing.csv"].decode("utf-8-sig"))))


def test_a_letter_has_its_own_number_and_contact_and_nobody_elses(load):
    message = "Thanks to Ms Okafor (ZO@aldsec.example) and Mark Price. Each default desk must mark its price."
    drill = load("drill", TABLES, member_message=message)
    own = letter(drill, "101")
    assert "Your firm’s number: 101\nFor the attention of: Zoë Okafor · zo@aldsec.example" in own
    assert "Ms Okafor (ZO@aldsec.example) and [a contact]." in own
    other = letter(drill, "102")
    assert "Ms [a contact] ([a contact]) and [a contact]. Each default desk must mark its price." in other


def test_a_contact_renames_no_lot_and_strikes_no_signature(load):
    tables = TABLES | {"members": MEMBERS.replace("Zoë Okafor", "Henry Quill")}
    tables |= {name: text.replace("L1", "Henry Hub") for name, text in AUCTION.items()}
    said = letter(load("drill", tables, prices="bidder_pays", prepared_by="Ann Quill"), "102")
    assert "Henry Hub" in said and "Ann Quill" in said


@pytest.mark.parametrize("text", ["Ask Okafor", "ZOE OKAFOR", "www.aldsec.example", "desk@bir.example"])
def test_the_search_of_an_anonymous_edition_finds_a_contact_but_not_a_role(load, text):
    names = everyone_in(load("drill", TABLES)).stand_ins
    refuse_named_firms({"report.html": b"<p>The Default desk. Price and Mark.</p>"}, names, "USD", ())
    with pytest.raises(cl.InputError, match="could identify"):
        refuse_named_firms({"report.html": f"<p>{text}</p>".encode()}, names, "USD", ())


def test_a_charge_stands_beside_pro_rata_with_the_source_of_the_tiers(load):
    drill = load("drill", TABLES | AUCTION, prices="bidder_pays")
    said = letter(drill, "102")
    assert "would have been $23,333,333.33" in said
    assert "gives $20,000,000.00, so your charge is $3,333,333.33 more." in said
    assert "is an assumption that we have made" in said
    assert "gives $30,000,000.00, so your charge is $3,333,333.33 less." in letter(drill, "101")
    tiers = {"tier_amounts": "member,subordinated,seniorized / 102,5000000,0"}
    said = letter(load("drill", TABLES | AUCTION | tiers, prices="bidder_pays"), "102")
    assert "follows our guidelines." in said and "assumption" not in said
    assert "gives the same." in letter(load("drill", TABLES), "102")


def test_page_one_the_body_and_the_letter_say_what_must_be_put_back_and_by_when(load):
    drill = load("drill", TABLES)  # the default is on a Friday
    assert "Two members would have had to put back $50.0m by 9 March 2026." in text_of(exhibits.summary(drill))
    assert "put back $50.0m by 9 March 2026" in text_of(exhibits.members(drill))
    assert "it would have had to put back $30,000,000.00 by 9 March 2026." in letter(drill, "101")
    assert "put back" not in letter(drill, "103")
    for as_of, verb in (("2026-03-09", "must"), ("2026-03-10", "had to")):
        assert f"it {verb} put back $30,000,000.00" in letter(load("drill", TABLES, data="actual", as_of=as_of), "101")


def test_an_excess_deposit_leaves_nothing_to_put_back(load):
    members = "member,fund,deposit / 101,60000000,110000000 / 109,10000000,"
    drill = load("drill", TABLES | {"members": members})
    assert "nothing to put back" in letter(drill, "101")
    assert "no member is called to put anything back" in text_of(exhibits.summary(drill))


def test_an_address_that_two_firms_share_is_an_exception(load):
    assert "share an email" not in flags(load("drill", TABLES, member_sheets=True))
    shared = TABLES | {"members": MEMBERS.replace("desk@bir.example", "ZO@aldsec.example")}
    assert "2 firms share an email address" in flags(load("drill", shared, member_sheets=True))


def test_each_letter_comes_in_word_on_the_template_and_is_listed_safely(load):
    template = docx.Document()
    template.sections[0].header.paragraphs[0].text = "Our letterhead"
    template.save(data := io.BytesIO())
    post = gate.address_letters(load("drill", TABLES))[:2]
    files, _ = render_letters(post, [], [PDF, DOCX], {"word_template": data.getvalue()}, datetime(2026, 3, 9))
    assert rows_of(files) == [
        {"member": "101", "name": "Alder", "contact": "Zoë Okafor", "email": "zo@aldsec.example", "file": "101.pdf"},
        {"member": "102", "name": "'=Birch", "contact": "Default desk", "email": "desk@bir.example", "file": "102.pdf"},
    ]
    word = docx.Document(io.BytesIO(files["members/101.docx"]))
    assert word.sections[0].header.paragraphs[0].text == "Our letterhead"
    assert "Dear Alder," in [paragraph.text for paragraph in word.paragraphs]


def test_a_revision_gives_its_reason_withdraws_what_no_longer_applies_and_lists_what_to_send(load, monkeypatch):
    earlier = load("drill", TABLES | {"members": MEMBERS + " / 104,Elmshaw,0,Ivo Brandt,ivo@elm.example"})
    drill = load("drill", TABLES | {"members": MEMBERS.replace("zo@", "zoe@")})
    reason = "Elmshaw, with $5.2m, had left on 2 March 2026, as Brandt told us"
    drill.settings = replace(drill.settings, revision_reason=reason)
    revision = Revision(date(2026, 3, 10), earlier, {}, [], ())
    monkeypatch.setattr(gate, "revision_of", lambda _: revision)

    corrected = letter(drill, "101")
    assert "the earlier edition of our report, dated 10 March 2026." in corrected
    assert "The reason: [a firm], with [a figure], had left on 2 March 2026, as [a contact] told us." in corrected
    assert "We withdraw any letter" in letter(drill, "104") and reason in letter(drill, "104")
    files, warnings = render_letters(gate.address_letters(drill), [], [PDF], {}, datetime(2026, 3, 11))
    to_send = [row["email"] for row in rows_of(files) if row["send_again"] == "yes"]
    assert to_send == ["zoe@aldsec.example", "ivo@elm.example"]
    assert warnings == ["Your words in the letter to 101 named another party, which is blanked out. Read it."]
