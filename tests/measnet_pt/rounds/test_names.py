"""No text that a laboratory reads may name another, in full or by a distinctive word. The names are synthetic."""

import pytest
from django.core.exceptions import ValidationError

from measnet_pt.accounts.services import institutions
from measnet_pt.records.files import Upload
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.name_matching import Names
from measnet_pt.rounds.services import appeals, changes, corrective_actions, follow_ups, plans, reports
from tests.world import day

GUARD, SOROE, NATIONAL, UL, CHINESE, LONG, PLAIN = LABORATORIES = (
    "Nordische AirProof Wind Tunnel Services GmbH",
    "Sørø Måleteknik A/S",
    "National Wind Energy Laboratory",
    "QZ International Ltd.",
    "风洞实验室",
    "Instituto de Aerodinámica “Peña Müller”, Universidad de Ejemplo",
    "Lab 1",
)
NAMES = Names({each: [each] for each in LABORATORIES}, {SOROE: ["Large tunnel", "Blue Whale"]})


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("AirProof repeated A2.", GUARD),
        ("airproof's tunnel", GUARD),
        ("Air Proof and air-proof", GUARD),
        ("Air\u00adPro\u200bof", GUARD),
        ("AirProofs Kanal", GUARD),
        ("see www.airproof.example", GUARD),
        ("2026AirProof2.xlsx", GUARD),
        ("the NORDISCHE result", GUARD),
        *((name, SOROE) for name in ("Sørø", "SORO", "Soeroe", "maaleteknik", "in the Blue\nWhale")),
        *(
            (name, NATIONAL)
            for name in ("NWEL was late", "N.W.E.L. was late", "NWEL2026", "the national wind energy people")
        ),
        ("QZ was late", UL),
        ("这是风洞实验室的结果", CHINESE),
        *((name, LONG) for name in ("Pena", "Pen\u0303a", "Mueller", "Müller", "from Ejemplo")),
        ("lab 1 failed", PLAIN),
    ],
)
def test_a_name_is_found_as_people_write_it(text, meant):
    assert {each.laboratory for each in NAMES.mentions(text)} == {meant}


@pytest.mark.parametrize(
    "text",
    [
        "Each laboratory calibrated in its own wind tunnel. The air was dry, and there is no proof of drift.",
        "P123 and P456 exceed the limit; a national metrology institute should check the large tunnel's services.",
        "Lab 12 is no participant, nor is lab 10. De facto, a GmbH or Ltd. is a company. See qz, IEC and ISO.",
    ],
)
def test_the_words_of_the_trade_point_to_nobody(text):
    assert list(NAMES.mentions(text)) == []


def test_a_word_in_most_names_is_not_distinctive():
    names = Names({each: [f"{each} Windlab"] for each in ("Alder", "Birch", "Cedar")}, {})
    assert [each.laboratory for each in names.mentions("A windlab such as Birch")] == ["Birch"]


def refused(service, field="reason", **arguments):
    with pytest.raises(ValidationError) as refusal:
        service(**arguments)
    (message,) = refusal.value.message_dict[field]
    return "points to Rival Institute" in message


def test_an_amendment_names_only_those_whom_it_concerns(running):
    acting, text = running.by_coordinator, "Rival cannot calibrate A2."
    assert refused(plans.change_plan, **acting, report_due=day(99), reason=text)
    assert refused(plans.change_plan, "purpose", **acting, purpose=text, reason="So.")
    assert refused(
        plans.save_anemometer, "wiring", **acting, pk=running.anemometers[0].pk, wiring=text, reason="So."
    )
    manual = Upload("Rival skipped A1.txt", b"Wiring")
    assert refused(
        plans.add_manual, "file", **acting, pk=running.anemometers[0].pk, file=manual, reason="So."
    )
    later = acting | {"deadline": day(40), "reason": "Rival asked for more time."}
    assert refused(plans.change_participant, **later, pk=running.participations["lab"].pk)
    plans.change_participant(**later, pk=running.participations["rival"].pk)
    plans.change_plan(**acting, personnel="The head of Rival Institute.", reason="A new helper.")
    assert running.round.amendments.count() == 2


def test_a_laboratory_reads_no_other_name_in_the_review(running):
    world, text = running.submit_all().judge().close(), "As for Rival."
    exclusion = {"anemometer": world.anemometers[0], "participation": world.participations["lab"]}
    assert refused(changes.propose_exclusion, **world.by_coordinator, **exclusion, reason=text)
    own = changes.propose_exclusion(**world.by("lab"), **exclusion, reason="Rival sent it bent.")
    assert refused(changes.decide_change, **world.by("expert"), pk=own.pk, approve=False, reason=text)
    world.approve(own, approve=False)
    assert refused(world.rule, f"case_{world.case('lab').pk}", name="lab", outcome="fail", reason=text)
    world.rule("lab", "fail", "Lab Institute was told before.")
    world.rule("rival", "pass", text)

    assert refused(world.publish, "comments", comments=text)
    world.publish()
    assert refused(reports.amend_report, **world.by_coordinator, reason=text, comments="New.")
    assert refused(reports.withdraw_report, **world.by("expert"), revision=1, reason=text)

    world.add_expert("judge")
    lab, judge = world.on_case("lab"), world.on_case("lab", by="judge")
    appeals.appeal(**lab, grounds="Rival passed.")
    assert refused(appeals.decide_appeal, **judge, uphold=False, reason=text)
    corrective_actions.respond(**lab, cause="Dust.", remedy="tunnel", measures="Cleaned.", evidence="See.")
    assert refused(corrective_actions.reevaluate, **judge, effective=False, reason=text)
    assert refused(follow_ups.ask_for_follow_up, **judge, anemometer=world.anemometers[0], reason=text)


def test_an_earlier_name_and_a_member_that_stayed_away_are_known_too(world):
    world.add_expert("judge")
    world.plan(compulsory=True).open().submit_all().judge().close().decide_all("judge")
    rival = world.people["rival"].institution
    institutions.change_institution(user=world.administrator, institution=rival, name="Zephyr Ltd")
    for comments in ("Rival was late.", "Zephyr was late.", "Outsider stayed away."):
        with pytest.raises(ValidationError, match="by its code"):
            reports.publish_round(**world.by_coordinator, comments=comments)


def test_the_reports_preview_warns_once_of_a_title_that_points_to_a_laboratory(running):
    running.submit_all().judge().close().decide_all()
    Round.objects.update(title="Cups from Zephyr")
    rival = running.people["rival"].institution
    institutions.change_institution(user=running.administrator, institution=rival, name="Zephyr Ltd")
    (warning,) = reports.preview_report(**running.by_coordinator).warnings
    assert warning.startswith("The title has “Zephyr”, which points to Zephyr Ltd.")
