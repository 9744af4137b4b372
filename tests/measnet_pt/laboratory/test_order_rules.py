"""What orders and their items refuse, record and leave alone, and how a calibration joins one."""

from functools import partial

import pytest
from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.formats.order_items import ListedItem
from measnet_pt.laboratory.models import Anemometer, Calibration, Order
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import (
    calibrations,
    certificates,
    order_items,
    order_joining,
    orders,
    registers,
    selections,
)
from measnet_pt.laboratory.services.order_items import NewItems
from measnet_pt.records.files import Upload
from measnet_pt.records.table_imports import TableInput
from tests.measnet_pt.laboratory.test_orders import order_of
from tests.measnet_pt.outcomes import INVALID, MISSING, OK, leaves, outcome
from tests.workshop import picture, run_csv
from tests.world import day

pytestmark = pytest.mark.usefixtures("no_monte_carlo")
writes = partial(leaves, locks="Laboratory")
CUP = {"manufacturer": "Synthetic", "model": "Cup 46"}


def adder(world, name):
    user = world.people[name]
    return lambda register, **values: registers.save_entry(user=user, register=register, **values)


def test_an_order_has_one_customer_of_its_own_a_past_receipt_and_a_true_converter(world):
    user, add = world.people["lab"], adder(world, "lab")
    customer, theirs = add(CUSTOMERS, name="Oak"), adder(world, "rival")(CUSTOMERS, name="Elm")
    create = partial(outcome, orders.create, user=user, reference="1")
    with pytest.raises(ValidationError, match="but not both"):
        orders.create(user=user, reference="1", customer=customer, new_customer={"name": "Ash"})
    with pytest.raises(ValidationError, match=r"or name a new one\."):
        orders.create(user=user, reference="1")
    assert create(customer=theirs) == "customer"
    assert [create(customer=customer, received_on=day(n)) for n in (0, 2)] == [OK, "received_on"]
    devices = (add(INSTRUMENTS, name="F/V", identity=str(it), is_converter=it) for it in (True, False))
    assert [create(customer=customer, converter=each) for each in devices] == [OK, "converter"]

    with writes("order.added"):
        order = orders.create(user=user, customer=customer, reference="1")
    photo = Upload("all.png", picture())
    with writes("order.changed"):
        orders.change(user=user, pk=order.pk, photo=photo, reference="2")
    stored = Order.objects.get()
    assert (stored.reference, stored.photo_original_id, bool(stored.photo_id)) == ("2", photo.sha256, True)
    assert Workspace(user).events.get(action="order.changed").summary == "Order 2: changed reference, photo."
    rival = Workspace(world.people["rival"])
    assert (list(rival.orders()), outcome(rival.order, order.pk)) == ([], MISSING)


def test_an_order_is_found_by_each_word_in_its_reference_customer_or_serial_numbers(world):
    user = world.people["lab"]
    for reference, name, serial_number in (("PO-1", "Oak", "A77"), ("PO-2", "Elm", "B88")):
        items = NewItems(rows=[ListedItem(serial_number)], described=CUP)
        orders.create(user=user, reference=reference, new_customer={"name": name}, items=items)
    searches = {"po-1": ["PO-1"], "elm": ["PO-2"], "a7": ["PO-1"], "po oak": ["PO-1"], "elm a7": []}
    assert {q: [each.reference for each in Workspace(user).orders(q)] for q in searches} == searches


def test_an_item_takes_the_listed_anemometer_of_its_make_and_never_one_of_two(world):
    user, add = world.people["lab"], adder(world, "lab")
    order = orders.create(user=user, reference="1", new_customer={"name": "Oak"})
    plain, limited, _ = (
        add(ANEMOMETERS, serial_number=serial_number, manufacturer=make, model="Cup")
        for serial_number, make in (("A1", "Birch"), ("A1", "Birch Ltd"), ("B1", "Birch"))
    )
    adder(world, "rival")(ANEMOMETERS, serial_number="C1", **CUP)

    def taken(*row, **stated):
        order_items.add(user=user, pk=order.pk, items=NewItems(rows=[ListedItem(*row)], **stated))
        item = order.items.get()
        order_items.remove(user=user, pk=order.pk, item=item.pk)
        return item.anemometer

    assert (taken("a1", "birch"), taken("A1", "Birch Ltd", "cup")) == (plain, limited)
    assert [taken("B1", make).manufacturer for make in ("Birch Works", "Bir")] == ["Birch"] * 2
    for row, stated, cause in (
        (["A1"], {}, "Several anemometers"),
        (["C1"], {}, "not on your list"),
        (["C1", "Birch"], {}, "not on your list"),
        (["C1", "", "Cup"], {}, "not on your list"),
        (["C1", "Birch", "Sonic"], {"like": plain}, "not of the type"),
    ):
        with pytest.raises(InputError, match=cause):
            taken(*row, **stated)
    other_make = taken("B1", "Cedar", "Sonic")
    assert (other_make.model, other_make.customer, Anemometer.objects.count()) == ("Sonic", order.customer, 5)
    copy = taken("D1", like=plain, described={"manufacturer": "", "model": "Cup 2", "kind": None})
    assert (copy.manufacturer, copy.model, copy.customer) == ("Birch", "Cup 2", order.customer)


def test_items_are_given_one_way_each_once_and_up_to_a_limit(world, monkeypatch):
    user, add = world.people["lab"], adder(world, "lab")
    table = TableInput(file=Upload("items.csv", b"Serial number\nA1\n"))
    order = orders.create(
        user=user, reference="1", new_customer={"name": "Oak"}, items=NewItems(table, described=CUP)
    )

    def attempt(*serial_numbers, **stated):
        items = NewItems(rows=list(map(ListedItem, serial_numbers)), **{"described": CUP} | stated)
        return outcome(order_items.add, user=user, pk=order.pk, items=items)

    assert (attempt("A1"), attempt("B1", table=table)) == (INVALID, "items")
    assert attempt("B1", like=adder(world, "rival")(ANEMOMETERS, serial_number="R", **CUP)) == "like"
    assert attempt("B1", described=CUP | {"frontal_area_m2": 99}) == "frontal_area_m2"
    assert attempt(*(f"N{n}" for n in range(1000))) == INVALID  # It has one already.
    monkeypatch.setattr(order_items, "MOST_ITEMS", 3)
    assert (attempt("B1", "B2"), attempt("B1", "B2", "B3")) == (OK, INVALID)
    owners = {"Nobody's": None, "Own": order.customer, "Elm's": add(CUSTOMERS, name="Elm")}
    for serial_number, customer in owners.items():
        add(ANEMOMETERS, serial_number=serial_number, customer=customer, **CUP)
    monkeypatch.undo()
    with writes("order.items_added"):
        (found,) = order_items.add(user=user, pk=order.pk, items=NewItems(rows=list(map(ListedItem, owners))))
    assert [name in found.message for name in owners] == [False, False, True]


def test_removing_an_item_or_an_order_leaves_all_else(shop):
    gone, kept = order_of(shop), order_of(shop, "0103", reference="PO-2")
    first, second = gone.items.all()
    discarded, other = (
        shop.perform(anemometer=item.anemometer, order_id=item.order_id) for item in (first, kept.items.get())
    )
    for order in (gone, kept):
        selections.act(user=shop.head, pk=order.pk, action="check")
    assert outcome(order_items.change, user=shop.head, pk=gone.pk, item=first.pk, condition="Bent.") == OK
    certificates.discard(user=shop.head, pk=discarded, reason="Not ordered.")
    order_items.remove(user=shop.head, pk=gone.pk, item=second.pk)
    assert list(gone.items.all()) == [first]
    with writes("order.removed"):
        orders.remove(user=shop.head, pk=gone.pk)
    assert (list(Order.objects.all()), kept.selections.count()) == ([kept], 1)
    assert dict(Calibration.objects.values_list("pk", "item__order")) == {discarded: None, other: kept.pk}


def test_a_file_is_for_the_item_that_it_states_or_else_that_it_is_named_for(world):
    items = NewItems(rows=list(map(ListedItem, ["A1", "A1_2", "B7", "C"])), described=CUP)
    order = orders.create(user=world.people["lab"], reference="1", new_customer={"name": "Oak"}, items=items)
    names = order_joining.ItemNames(order)
    for stated, name, meant in (
        (None, "a1_2.csv", "A1_2"),
        (None, "B7", "B7"),
        (None, "b7 front.jpg", "B7"),
        (None, "B77.csv", None),
        ("A1", "A1_2_run.csv", "A1"),
        ("B-7", "run.csv", "B7"),
    ):
        found = names.find(stated, name)
        assert (found and found.anemometer.serial_number) == meant, name


def test_a_run_that_was_uploaded_before_joins_an_order_only_if_it_has_none(shop):
    order, other = order_of(shop), order_of(shop, "0103", reference="PO-2")
    content = run_csv()
    pk = shop.perform(content)
    assert outcome(shop.perform, content, order_id=order.pk, items_only=True) == "file"
    assert (shop.perform(content, order_id=order.pk), shop.look(pk).calibration.item.order) == (pk, order)
    assert outcome(shop.perform, content, order_id=other.pk) == "order_id"
    elm = orders.change(user=shop.head, pk=order.pk, customer=shop.add(CUSTOMERS, name="Elm")).customer
    assert calibrations.change(user=shop.technician, pk=pk).customer == elm


def test_a_run_for_an_order_takes_its_tunnel_and_may_be_of_an_anemometer_that_it_lacks(shop):
    shop.world.add_tunnel("lab", "Other")
    order = order_of(shop, tunnel=shop.tunnel, misalignment_deg=0.5)

    def made(serial_number, **values):
        pk = shop.perform(run_csv(f"Serial number,{serial_number}\n"), order_id=order.pk, **values)
        return shop.look(pk).calibration

    listed, copied, item = (
        made("S-1", anemometer=None),
        made("N-9", as_pattern=True),
        made("0101", as_pattern=True),
    )
    assert [each.item.anemometer.serial_number for each in (listed, copied, item)] == ["S-1", "N-9", "0101"]
    assert (order.items.count(), copied.tunnel, copied.misalignment_deg) == (4, shop.tunnel, 0.5)
    alike = made("0101", as_pattern=True, misalignment_deg=0.5)
    orders.change(user=shop.head, pk=order.pk, misalignment_deg=0.2)
    assert calibrations.change(user=shop.technician, pk=alike.pk).misalignment_deg == 0.2
    pattern = shop.add(ANEMOMETERS, serial_number="P-1", manufacturer="Another", model="Cup")
    second = made("0102", as_pattern=True, anemometer=pattern, customer=shop.customer)
    assert second.anemometer.manufacturer == "Synthetic"  # The order's item, and no copy of the pattern.
    assert outcome(made, "0102", as_pattern=True, customer=shop.add(CUSTOMERS, name="Elm")) == "customer"


def test_a_calibration_keeps_its_own_photo_but_not_that_of_another_item(shop):
    order, own = order_of(shop), Upload("own.png", picture(size=(60, 30)))
    first, second = order.items.all()
    of_item = Upload("0101.png", picture())
    orders.set_photo(first, shop.technician, of_item, orders.picture_of(of_item))
    pk = shop.perform(anemometer=first.anemometer, order_id=order.pk, photo=None)

    def photo_after(**changes):
        return calibrations.change(user=shop.technician, pk=pk, **changes).photo_original_id

    assert photo_after(anemometer=second.anemometer) is None
    assert photo_after(anemometer=first.anemometer) == of_item.sha256
    assert calibrations.change(user=shop.technician, pk=shop.check(pk)).state == "checked"
    assert [photo_after(photo=own), photo_after(), photo_after(anemometer=second.anemometer)] == [
        own.sha256
    ] * 3
