"""Fill MEASNET_PT_HOME with the demo, and then with more rounds and calibrations. All of those are one laboratory's."""

import datetime
import sys
from types import SimpleNamespace

import django


def copies(model, where, count, **changes):
    """`count` copies of one row, by SQL. `changes` are expressions of their number n."""
    from django.db import connection

    changes = {"sequence": "t.sequence + n", **changes}
    columns = [each.column for each in model._meta.fields if not each.primary_key or each.column in changes]
    values = [changes.get(each, f't."{each}"') for each in columns]
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {count}) "
            f"""INSERT INTO {model._meta.db_table} ("{'", "'.join(columns)}") """
            f"SELECT {', '.join(values)} FROM s CROSS JOIN {model._meta.db_table} t WHERE t.id = {where}"
        )


def main(rounds, calibrations):
    django.setup()
    from measnet_pt.accounts.models import User
    from measnet_pt.demo import review, seed
    from measnet_pt.laboratory.models import Anemometer, Calibration, Customer, IssuedCertificate
    from measnet_pt.records import clock, files
    from measnet_pt.records.files import Upload
    from measnet_pt.records.models import AuditEvent
    from measnet_pt.rounds.models import Round
    from measnet_pt.rounds.services import imports
    from measnet_pt.rounds.services.rounds import nominate

    seed.prepare_demo()
    network = SimpleNamespace(**{name: User.objects.get(username=name) for name in ("expert", "coordinator")})

    table = Upload("past.csv", files.read(Round.objects.exclude(imported_from=None).first().imported_from_id))
    for number in range(rounds - Round.objects.count()):
        past = imports.PastRound(
            title=f"Past {number}", ended_on=clock.today() - datetime.timedelta(99 * number), file=table
        )
        round = imports.import_round(user=network.expert, past=past)
        nominate(user=network.expert, round_id=round.pk, coordinator=network.coordinator, reason="So.")
        review.decide_and_publish(network, round)

    first, base = Calibration.objects.filter(state="issued", replaces=None).first(), 10**6
    customers, anemometers = calibrations // 200, calibrations // 3
    copies(Customer, first.customer_id, customers, id=f"{base} + n", name="'Customer ' || n")
    owner = f"{base} + 1 + n % {anemometers} % {customers}"
    copies(
        Anemometer,
        first.anemometer_id,
        anemometers,
        id=f"{base} + n",
        serial_number="'X-' || n",
        customer_id=owner,
    )
    copies(
        Calibration,
        first.pk,
        calibrations,
        id=f"{base} + n",
        customer_id=owner,
        anemometer_id=f"{base} + 1 + n % {anemometers}",
        date=f"date(t.date, '-' || (({calibrations} - n) / 28) || ' days')",
    )
    copies(
        IssuedCertificate,
        first.certificate.pk,
        calibrations,
        calibration_id=f"{base} + n",
        number="'N-' || n",
        key="'k' || n",
    )
    copies(AuditEvent, AuditEvent.objects.filter(action="calibration.issued").first().pk, 3 * calibrations)
    print(first.pk, first.anemometer_id, first.tunnel_id, base + 1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
