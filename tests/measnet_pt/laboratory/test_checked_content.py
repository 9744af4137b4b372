"""What undoes a check, and what does not."""

import json

from django.db import transaction

from measnet_pt.accounts.models import Institution, WindTunnel
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, certificates, details, registers
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from tests.support import pdf_text
from tests.workshop import TUNNEL, picture
from tests.world import day


def edit(shop, register, entry, **values):
    registers.save_entry(user=shop.head, register=register, pk=entry.pk, **values)


def test_corrected_wording_reaches_the_certificate_without_an_update_or_a_new_check(shop):
    pk = shop.check()
    edit(shop, CUSTOMERS, shop.customer, name="Willow Wind", address="3 New Road")
    edit(shop, INSTRUMENTS, shop.instrument, name="Manometer")
    edit(shop, ANEMOMETERS, shop.anemometer, customer=shop.add(CUSTOMERS, name="Next Owner"))
    details.change_laboratory(user=shop.head, accreditation="No. 4711")
    Institution.objects.filter(pk=shop.head.institution_id).update(address="9 Tunnel Lane")
    WindTunnel.objects.filter(pk=shop.tunnel.pk).update(name="Big Blower")
    shop.head.institution.refresh_from_db()
    issued = certificates.approve(user=shop.head, pk=pk, accept_findings=True).issued
    text = pdf_text(files.read(issued.pdf_id))
    corrected = ("Willow Wind", "3 New Road", "Manometer", "No. 4711", "9 Tunnel Lane", "Big Blower")
    assert [each for each in corrected if each not in text] == []
    assert "Willow Wind" in json.dumps(json.loads(files.read(issued.json_id)))
    edit(shop, CUSTOMERS, shop.customer, address="4 Later Road")
    assert shop.look(pk).record.particulars.customer_address == "3 New Road"


def test_a_change_undoes_the_check_only_if_the_check_vouched_for_it(shop):
    pk = shop.check()
    worded = shop.add_settings(f"{TUNNEL}\ndescription = 'Closed return.'")
    refigured = shop.add_settings(f"{TUNNEL}\nturbulence_percent = 0.3")
    changes = {
        "checked": [
            {},
            {"order": "PO-8"},
            {"remarks": "Cleaned."},
            {"settings": worded},
            {"customer": shop.add(CUSTOMERS, name="Another")},
        ],
        "performed": [
            *(
                {"tube_diameter_mm": 35},
                {"mounting": "Upside down."},
                {"date": day(-1)},
                {"settings": refigured},
            ),
            *({"anemometer": shop.add_anemometer("S-2")}, {"photo": Upload("p.png", picture(size=(50, 30)))}),
        ],
    }
    for state, each in ((state, each) for state, listed in changes.items() for each in listed):
        with transaction.atomic():
            after = calibrations.change(user=shop.technician, pk=pk, **each)
            assert (after.state, bool(after.checked_by), after.version) == (state, state == "checked", 3), (
                each
            )
            transaction.set_rollback(True)


def test_a_changed_item_or_standard_needs_an_update_and_a_new_check(shop):
    pk = shop.check()
    for register, entry, values in (
        (ANEMOMETERS, shop.anemometer, {"serial_number": "S-9"}),
        (ANEMOMETERS, shop.anemometer, {"output_resolution": 0.1}),
        (INSTRUMENTS, shop.instrument, {"identity": "D250, no. 6"}),
    ):
        with transaction.atomic():
            edit(shop, register, entry, **values)
            assert shop.look(pk).outdated, values
            assert calibrations.change(user=shop.technician, pk=pk).state == "performed", values
            transaction.set_rollback(True)


def test_a_first_facility_report_changes_a_checks_outcome_and_so_needs_an_update(shop):
    shop.add_settings("")
    pk = shop.check()
    shop.report()
    assert (shop.look(pk).outdated, [each.code for each in shop.look(pk).record.failed]) == (True, ["report"])
    after = calibrations.change(user=shop.technician, pk=pk)
    assert (after.state, after.failed_checks) == ("performed", 0)
