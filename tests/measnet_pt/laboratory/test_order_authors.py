"""Whoever changes what a calibration takes from its order or the lists cannot approve it."""

import datetime

import pytest
from django.urls import reverse

from measnet_pt.laboratory.models import Order
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, certificates, order_uploads, orders
from measnet_pt.records.files import Upload
from tests.measnet_pt.laboratory.test_orders import order_of, send
from tests.workshop import picture, run_csv


def run(shop, order, name="0101.csv"):
    return send(shop, order, {name: run_csv()})[name].calibration_id


def head_is_barred(shop, pk):
    return shop.head in calibrations.change(user=shop.technician, pk=pk).authors.all()


def test_a_correction_of_the_set_up_bars_its_author_whoever_updates(shop):
    order = order_of(shop, "0101\n0102\n0103", user=shop.head)
    first, own = run(shop, order), run(shop, order, "0103.csv")
    calibrations.change(user=shop.technician, pk=own, tube_diameter_mm=30.0)
    orders.change(user=shop.head, pk=order.pk, reference="PO-2", remarks="Heater off.", tube_diameter_mm=33.7)
    assert not head_is_barred(shop, first)
    orders.change(user=shop.head, pk=order.pk, tube_diameter_mm=35.0)
    later = run(shop, order, "0102.csv")
    assert [head_is_barred(shop, pk) for pk in (first, later, own)] == [True, True, False]
    certificates.check(user=shop.technician, pk=first)
    answer = shop.world.api("lab").post(f"/api/v1/laboratory/orders/{order.pk}/approve/", {"ids": [first]})
    assert "cannot approve" in answer.json()["results"][0]["reasons"][0]
    assert (
        "someone else must approve"
        in shop.world.browser("lab").get(reverse("lab-edit-order", args=[order.pk])).text
    )


@pytest.mark.parametrize("for_all", [True, False])
def test_a_photo_from_before_the_run_bars_who_supplied_it(shop, for_all):
    order, photo = order_of(shop), Upload("0101.png", picture())
    for user in (shop.head, shop.technician):  # To send it again takes nothing over.
        order_uploads.upload(user=user, pk=order.pk, **{"photo": photo} if for_all else {"files": [photo]})
    assert [head_is_barred(shop, run(shop, order, name)) for name in ("0101.csv", "0102.csv")] == [
        True,
        for_all,
    ]


def test_an_order_that_is_made_after_the_run_is_no_instruction(shop):
    pk = shop.perform()
    order = order_of(shop, user=shop.head, orientation="North.")
    Order.objects.update(made_at=order.made_at + datetime.timedelta(seconds=1))
    calibrations.change(user=shop.technician, pk=pk, order_id=order.pk)
    assert head_is_barred(shop, pk)


def test_a_correction_of_the_anemometer_bars_its_author_from_what_was_run_before(shop):
    before = shop.perform()
    shop.anemometer = shop.add(ANEMOMETERS, pk=shop.anemometer.pk, output_resolution=0.01)
    assert [head_is_barred(shop, pk) for pk in (before, shop.perform())] == [True, False]


def test_a_new_gain_of_the_converter_bars_who_entered_it(shop):
    converter = shop.add(INSTRUMENTS, name="Converter", identity="No. 1", is_converter=True)
    line = {"reading_unit": "Hz", "output_unit": "Hz", "offset": 0, "standard": 0.01}
    shop.certify(converter, -20, 100, conversion=line | {"gain": 1})
    pk = shop.perform(converter=converter)
    assert not head_is_barred(shop, pk)
    shop.certify(converter, -10, 100, conversion=line | {"gain": 1.001})
    assert head_is_barred(shop, pk)
