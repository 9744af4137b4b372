"""An order from its upload to its certificates, as tasks, beside one of ten times the size.

The smaller size is the argument. Times are the processor's, so that other work on the machine does not count.
"""

import os
import sys
import tempfile
import time

import django

TARGET = 12


def measure(shop, size):
    """Return the seconds that each step takes for an order of so many anemometers."""
    from measnet_pt import worker
    from measnet_pt.laboratory.services import order_items, order_uploads, orders
    from measnet_pt.records.files import Upload
    from measnet_pt.records.table_imports import TableInput
    from tests import rig
    from tests.workshop import picture, run_csv

    names = [f"B{size}-{n:04}" for n in range(size)]
    runs = [Upload(f"{name}.csv", run_csv(slope=rig.SLOPE * (1 + n / 1e6))) for n, name in enumerate(names)]
    order = orders.create(
        user=shop.technician,
        customer=shop.customer,
        reference=f"PO-{size}",
        tube_diameter_mm=33.7,
        photo=Upload("all.png", picture()),
        items=order_items.NewItems(TableInput(pasted="\n".join(names)), like=shop.anemometer),
    )
    address, technician, head = (
        f"/laboratory/orders/{order.pk}/",
        shop.world.api("lab-technician"),
        shop.world.api("lab"),
    )

    def as_task(api, action, **body):
        answer = api.post(f"/api/v1{address}{action}/", {"background": True, **body}, format="json")
        assert (answer.status_code, answer.json()["progress"]) == (202, 0), answer.content
        worker.run_tasks()
        after = api.get(f"/api/v1{address}progress/").json()
        assert (after["progress"], [each["outcome"] for each in after["results"]]) == (1, ["done"] * size), (
            after
        )

    def upload():
        order_uploads.upload(user=shop.technician, pk=order.pk, files=runs)
        worker.run_tasks()

    def review():
        assert shop.world.browser("lab").get(address).text.count('name="rows"') == size

    steps = {
        "upload": upload,
        "check": lambda: as_task(technician, "check"),
        "review": review,
        "approve": lambda: as_task(head, "approve", accept_findings=True),
    }
    seconds = {}
    for name, step in steps.items():
        start = time.process_time()
        step()
        seconds[name] = time.process_time() - start
    return seconds | {"all": sum(seconds.values())}


def main(size):
    django.setup()
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    from tests.workshop import Workshop
    from tests.world import World

    setup_test_environment()
    call_command("migrate", verbosity=0)
    shop = Workshop(World())
    measure(shop, 1)  # Imports and fonts would flatter the ratio.
    small, large = measure(shop, size), measure(shop, 10 * size)
    print(f"Seconds for {size} and for {10 * size} anemometers, and their ratio (target for all: {TARGET})")
    for name in small:
        print(f"{small[name]:7.2f} {large[name]:7.2f} {large[name] / small[name]:5.1f}  {name}")
    return large["all"] <= TARGET * small["all"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ |= {"MEASNET_PT_HOME": home, "DJANGO_SETTINGS_MODULE": "measnet_pt.settings"}
        sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 40) else 1)
