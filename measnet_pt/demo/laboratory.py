"""The workspace of the demo's laboratory, with a calibration in each state."""

from measnet_pt.demo import field, quality, tunnel
from measnet_pt.demo.network import Network
from measnet_pt.demo.rounds import EXAMPLE_SERIAL_NUMBER
from measnet_pt.demo.workshop import Workshop
from measnet_pt.demo.world import TYPES
from measnet_pt.laboratory.delivery_state import open_notices
from measnet_pt.laboratory.services import calibrations, certificates, customer_notices, deliveries, orders
from measnet_pt.laboratory.services.order_items import NewItems
from measnet_pt.records import clock
from measnet_pt.records.table_imports import TableInput

EXAMPLE_RUN_OF = "SYN-2002"


def play_laboratory(network: Network) -> Workshop:
    shop = Workshop(network)
    shop.equip()
    willow, yew = shop.customer("Willow Wind Farms"), shop.customer("Yew Mast Services", language="de")
    rowan = shop.customer("Rowan PT Secretariat")
    regular = shop.anemometer("SYN-2001", TYPES[5], willow)
    second = shop.anemometer(EXAMPLE_RUN_OF, TYPES[5], willow)
    coarse = shop.anemometer("SYN-3001", TYPES[1], yew)
    travelling = shop.anemometer(EXAMPLE_SERIAL_NUMBER, TYPES[0], rowan)

    with shop.ago(380):
        shop.issue(shop.perform(regular, TYPES[5]))
    quality.qualify(shop)
    field.calibrate_a_boom(shop)
    with shop.ago(60):
        void = shop.issue(shop.perform(coarse, TYPES[1]))
        certificates.withdraw(
            user=shop.head, pk=void, reason="A cup was found cracked after the calibration."
        )
    with shop.ago(20):
        first = shop.issue(shop.perform(regular, TYPES[5], drift_percent=0.12))
    with shop.ago(15):
        revision = certificates.revise(
            user=shop.technician, pk=first, reason="The customer's order number was missing."
        )
        delivered = orders.create(user=shop.technician, customer=willow, reference="WWF-4711")
        calibrations.change(user=shop.technician, pk=revision.pk, order_id=delivered.pk)
        shop.issue(revision.pk)
        told = [each.pk for each in open_notices(shop.workspace).filter(customer=willow)]
        customer_notices.settle(user=shop.head, notices=told, note="Told them by telephone.")
        link = deliveries.deliver_by_link(user=shop.head, pk=delivered.pk)[1]
        deliveries.fetch(key=link.split("/")[-2])
    with shop.ago(8):
        quality.find_the_barometer_high(shop)
    with shop.ago(6):
        certificates.discard(
            user=shop.technician, pk=shop.perform(second, TYPES[5]), reason="The wrong tube was used."
        )
    with shop.ago(2):
        certificates.check(user=shop.technician, pk=shop.perform(travelling, TYPES[0]))
    with shop.ago(1):
        shop.perform(
            coarse, TYPES[1], speeds=(4, 6, 8, 10, 12, 14, 16, 18, 20, 15, 13, 11, 9, 7, 5, 10), dropout_in=4
        )
        listed = "SYN-2011\nSYN-2012\nSYN-2013; Scratched body\nSYN-2014\nSYN-2015\nSYN-2016\nSYN-2017"
        items = NewItems(TableInput(pasted=listed), like=regular, condition="New")
        order = orders.create(
            user=shop.technician,
            customer=willow,
            reference="WWF-4802",
            received_on=clock.today(),
            items=items,
            tube_diameter_mm=TYPES[5].tube_diameter_mm,
            misalignment_deg=0.2,
        )
        for item, percent in zip(
            order.items.all(), (0.3, -0.2, 4, 0), strict=False
        ):  # The last three are left for the agent.
            shop.perform(item.anemometer, TYPES[5], drift_percent=percent)
    return shop


def example_run() -> str:
    return tunnel.run_table(EXAMPLE_RUN_OF, TYPES[5].slope, TYPES[5].offset, seed=1)
