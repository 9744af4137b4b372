import io
import json

import pytest
from django.core.exceptions import ValidationError
from PIL import Image
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats.files.pictures import as_photo
from measnet_pt.laboratory.models import Anemometer, Calibration
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, certificates, registers
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import corrective_actions
from tests import rig
from tests.support import DATA, run
from tests.workshop import TUNNEL, Workshop, picture, posted, run_csv
from tests.world import day


def test_the_site_and_the_command_line_give_the_same(shop, tmp_path):
    api, base = shop.world.api("lab"), f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/settings/"
    added = api.post(base, {"file": posted(rig.EXAMPLE.encode(), "facility.toml"), "reason": "New."})
    assert (added.status_code, added.json()["version"]) == (201, 2)
    body = {"file": posted((DATA / "run.csv").read_bytes()), "anemometer": shop.anemometer.pk}
    result = api.post("/api/v1/calibrations/", body).json()["result"]
    assert result["slope"] == approx(json.loads((DATA / "run.expected.json").read_text())["slope"], rel=1e-12)

    (tmp_path / "f.toml").write_bytes(api.get(f"{base}2/facility.toml").content)
    offline = json.loads(
        run("measnet-cal", "tunnel", DATA / "run.csv", "--facility", tmp_path / "f.toml", "--json").stdout
    )
    assert [(p["speed"], p["U"]) for p in offline["points"]] == [
        (p["speed"], p["U"]) for p in result["points"]
    ]


def test_the_same_file_makes_no_second_calibration_unless_the_first_was_discarded(shop):
    content = run_csv()
    first = shop.perform(content)
    assert shop.perform(content) == first
    certificates.discard(user=shop.head, pk=first, reason="Wrong anemometer.")
    assert shop.perform(content) != first


def test_a_run_takes_the_settings_of_its_day_and_keeps_them(shop):
    earlier = shop.perform()
    shop.add_settings(f"{TUNNEL}\nk_f = 1.01", valid_from=day(-10))
    shop.add_settings(f"{TUNNEL}\nk_f = 1.02", valid_from=day(10))
    runs = [shop.perform(run_csv(f"Date,{day(-11)}\n")), shop.perform(date=day(-10)), shop.perform()]
    assert [shop.look(pk).calibration.slope / rig.SLOPE for pk in runs] == approx([1, 1.01, 1.01])
    assert calibrations.change(user=shop.head, pk=earlier, order="7").slope == approx(rig.SLOPE)
    assert shop.findings(earlier) == {
        "settings": "It uses version 1 of the tunnel's settings. On that day version 2 holds."
    }


def test_an_instrument_that_was_overdue_on_the_day_is_a_finding(shop):
    shop.add(INSTRUMENTS, name="Retired", identity="1", tunnels=[shop.tunnel], in_service_until=day(-30))
    gauge = shop.add(INSTRUMENTS, name="Barometer", identity="2", tunnels=[shop.tunnel])
    shop.certify(gauge, -300, -10)
    shop.certify(gauge, -5, 300, number="C-2")
    assert [shop.findings(shop.perform(date=day(when))) for when in (-10, -9, -5)] == [
        {},
        {"overdue_instrument": f"Barometer was overdue: its certificate ran until {day(-10)}."},
        {},
    ]


def test_a_converter_counts_with_the_gain_of_its_certificate_on_that_day(shop):
    converter = shop.add(INSTRUMENTS, name="F/V", identity="No. 3", is_converter=True)
    shop.certify(converter, -100, 100, conversion={"gain": 100, "standard": 0.1})
    shop.certify(converter, -1, 100, conversion={"gain": 200, "standard": 0.1})
    rows = rig.changed(rig.samples(rate=1), rig.OUTPUT, "output [V]", lambda row: row[rig.OUTPUT] / 100)
    calibration = shop.look(shop.perform(run_csv(rows=rows), converter=converter, date=day(-2))).calibration
    assert (calibration.slope, calibration.output_unit) == (approx(rig.SLOPE), "Hz")
    for each in converter.certificates.all():
        registers.withdraw_instrument_certificate(user=shop.head, instrument=converter.pk, pk=each.pk)
    assert shop.look(calibration.pk).outdated


def test_a_batch_finds_or_adds_its_anemometers_and_names_each_bad_file(shop):
    dead = rig.changed(rig.samples(rate=1), rig.OUTPUT, by=lambda row: 0, steps=[3])
    runs = {
        "a.csv": run_csv("Serial number,S-1\n"),
        "b.csv": run_csv("Serial number,S-2\n"),
        "S-1 again.csv": run_csv(),
        "S-1-7.csv": run_csv(),
        "dead.csv": run_csv("Serial number,S-3\n", rows=dead),
        "empty.csv": b"",
    }
    uploads = [Upload(name, content) for name, content in runs.items()]
    outcomes = calibrations.upload_batch(
        user=shop.technician, runs=uploads, anemometer=shop.anemometer, as_pattern=True
    )
    assert [each.messages or each.calibration.anemometer.serial_number for each in outcomes] == [
        "S-1",
        "S-2",
        "S-1",
        ["The file names no serial number. Choose the anemometer."],
        ["In step 3, the output is dead: its mean is 0."],
        ["The file is empty."],
    ]
    assert list(Anemometer.objects.values_list("serial_number", "customer")) == [
        ("S-1", shop.customer.pk),
        ("S-2", shop.customer.pk),
    ]
    assert "S-9" in shop.findings(shop.perform(run_csv("Serial number,S-9\n")))["serial_number"]


def test_a_bad_step_can_be_left_out_but_not_let_back_in(shop):
    content = run_csv(rows=rig.changed(rig.samples(rate=1), rig.DP, by=lambda row: -1, steps=[3]))
    with pytest.raises(InputError, match=r"run\.csv: In step 3"):
        shop.perform(content)
    with pytest.raises(ValidationError, match="Say why"):
        shop.perform(content, exclude=["3"])
    assert not Calibration.objects.exists()
    pk = shop.perform(content, exclude=["3"], reason="A hose came off.")
    with pytest.raises(ValidationError, match="negative"):
        calibrations.include_step(user=shop.head, pk=pk, step="3")
    assert shop.look(pk).record.exclusions == {"3": "A hose came off."}


def test_excluding_a_point_mends_the_line_and_undoes_the_check(shop):
    rows = rig.changed(
        rig.samples((*rig.SPEEDS, 10), rate=1), rig.OUTPUT, by=lambda r: r[rig.OUTPUT] * 1.03, steps=[4]
    )
    pk = shop.check(shop.perform(run_csv(rows=rows)))
    assert [check.code for check in shop.look(pk).failures_without_deviation] == ["correlation"]
    after = calibrations.exclude_step(user=shop.technician, pk=pk, step="4", reason="A door opened.")
    assert (after.state, after.checked_by, after.failed_checks, after.slope) == (
        "performed",
        None,
        0,
        approx(rig.SLOPE),
    )
    assert calibrations.include_step(user=shop.technician, pk=pk, step="4").failed_checks == 1


def test_changed_records_reach_a_calibration_only_by_an_update(shop):
    pk = shop.check()
    registers.save_entry(user=shop.technician, register=ANEMOMETERS, pk=shop.anemometer.pk, model="Cup 47")
    assert shop.look(pk).record.particulars.model == "Cup 46"
    with pytest.raises(Conflict, match="Update it"):
        certificates.approve(user=shop.head, pk=pk)
    calibrations.change(user=shop.technician, pk=pk)
    assert shop.look(shop.issue(pk)).record.particulars.model == "Cup 47"


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"date": day(2)}, "date"),
        ({"tube_diameter_mm": float("nan")}, "tube_diameter_mm"),
        ({"photo": Upload("p.jpg", b"not a picture")}, "photo"),
    ],
)
def test_impossible_details_are_refused_beside_their_field(shop, values, field):
    with pytest.raises(ValidationError) as refusal:
        shop.perform(**values)
    assert (list(refusal.value.message_dict), Calibration.objects.count()) == ([field], 0)


def test_after_a_failed_round_calibrations_carry_a_finding_until_the_experts_close_it(running):
    shop, rival = Workshop(running), Workshop(running, "rival")
    running.submit_all().judge().close().rule("lab", "fail", "High.")
    waiting = shop.perform()
    assert shop.findings(waiting) == {}  # The decision is not published yet.
    running.publish()
    issued = shop.issue()
    assert [list(shop.findings(pk)) for pk in (waiting, issued)] == [["proficiency_test"]] * 2
    assert rival.findings(rival.perform()) == {}
    shop.tunnel = running.add_tunnel("lab", "Tunnel 2")
    shop.add_settings()
    assert "proficiency_test" not in shop.findings(shop.perform(tunnel=shop.tunnel))
    corrective_actions.respond(
        **running.on_case("lab"), cause="Dirt.", remedy="tunnel", measures="Cleaned.", evidence="See."
    )
    corrective_actions.reevaluate(
        **running.on_case("lab", by="expert"), effective=True, cause_removed=True, reason="Fine."
    )
    assert [list(shop.findings(pk)) for pk in (waiting, issued)] == [[], ["proficiency_test"]]


def test_a_copy_of_a_pattern_belongs_to_the_chosen_customer(shop):
    chosen = shop.add(CUSTOMERS, name="Yew Masts")
    shop.perform(run_csv("Serial number,S-2\n"), as_pattern=True, customer=chosen)
    later = shop.perform(run_csv("Serial number,S-2\n"), anemometer=None)
    assert shop.look(later).record.particulars.customer == "Yew Masts"
    assert dict(Anemometer.objects.values_list("serial_number", "customer")) == {
        "S-1": shop.customer.pk,
        "S-2": chosen.pk,
    }


def test_a_photo_is_turned_upright_and_loses_its_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Secret camera"
    photo = as_photo(picture("JPEG", (3200, 800), exif=exif))
    assert (Image.open(io.BytesIO(photo)).size, b"Secret" in photo) == ((400, 1600), False)
    huge = io.BytesIO()
    Image.new("1", (9000, 9000)).save(huge, "PNG")
    with pytest.raises(InputError, match="million pixels"):
        as_photo(huge.getvalue())
