"""What a plan consists of, and when it is complete."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from django.db.models import Model

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.rounds.models import Anemometer, Participation, Round, State

SECTIONS = {
    "Provider and personnel": ("provider_name", "provider_address", "coordinator_address", "personnel"),
    "Purpose and procedures": ("purpose", "procedures", "compulsory"),
    "Schedule": ("starts_on", "results_due", "report_due"),
    "Statistics": (
        "statistics",
        "u_pt_factor",
        "e_rule",
        "providing_laboratory",
        "scored_calibration",
        "drift_limit_percent",
    ),
    "Results": ("returned", "disclosure", "public_summary"),
}
ROUND_FIELDS = ("title", *(name for names in SECTIONS.values() for name in names))
FREE_TEXTS = ("title", "purpose", "procedures", "statistics", "returned", "disclosure")
"""Those that have no need to name a laboratory, as the provider's name and the personnel have."""
FREE_TEXTS_OF_AN_ANEMOMETER = ("mounting", "wiring")
PARTICIPANT_FIELDS = ("calibrate_from", "deadline")
FIXED_OUTPUTS = ("output_7", "output_10", "output_13")
ANEMOMETER_FIELDS = (
    *("label", "manufacturer", "model", "serial_number", "mounting", "tube_diameter_mm", "wiring"),
    *("output_unit", "nominal_slope", "nominal_offset", *FIXED_OUTPUTS),
)
CUSTOMS_FIELDS = ("customs_value", "customs_currency", "country_of_origin", "commodity_code", "net_mass_kg")
"""Of an anemometer, for a shipment's papers. They are copied with a plan, but are no part of it."""
FROZEN_WHEN_OPEN = (
    *("u_pt_factor", "e_rule", "providing_laboratory", "scored_calibration", "drift_limit_percent"),
    *FIXED_OUTPUTS,
)
MAX_PARTICIPANTS = 300
MAX_ANEMOMETERS = 100


def label_of(model: type[Model], name: str) -> str:
    label = str(getattr(model._meta.get_field(name), "verbose_name", name))
    return label[0].upper() + label[1:]


def shown(instance: Model, name: str) -> str:
    display = getattr(instance, f"get_{name}_display", None)
    value = display() if display else getattr(instance, name)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def items(
    round: Round, participations: Sequence[Participation], anemometers: Sequence[Anemometer]
) -> dict[str, str]:
    """The whole plan as item → text. The difference between two of these is an amendment."""
    found = {"Coordinator": round.coordinator.signature}
    found |= {"Deputy coordinator": round.deputy.signature} if round.deputy else {}
    found |= {label_of(Round, name): shown(round, name) for name in ROUND_FIELDS}
    for each in participations:
        found[f"Participant {each}"] = "takes part"
        found |= {
            f"{each}: {label_of(Participation, name)}": shown(each, name) for name in PARTICIPANT_FIELDS
        }
    for anemometer in anemometers:
        found |= {
            f"{anemometer}: {label_of(Anemometer, name)}": shown(anemometer, name)
            for name in ANEMOMETER_FIELDS
        }
        manuals = (f"{manual} ({manual.file_id[:12]})" for manual in anemometer.manuals.all())
        found[f"{anemometer}: Manuals"] = ", ".join(manuals)
    return found


def gaps(
    round: Round, participations: Sequence[Participation], anemometers: Sequence[Anemometer]
) -> Iterator[str]:
    """What the plan lacks of Annex A, section 2."""
    if empty := [label_of(Round, name) for name in ROUND_FIELDS if not shown(round, name)]:
        yield f"Still empty: {'; '.join(empty)}."
    if not anemometers:
        yield "There is no anemometer."
    tunnels = [each.tunnel for each in participations if each.tunnel]
    if (
        round.state == State.DRAFT
        and len({tunnel.institution_id for tunnel in tunnels if tunnel.recognised}) < 2
    ):
        yield "A reference value needs recognised tunnels of at least two institutions."
    for each in participations:
        if fault := schedule_fault(round, each):
            yield f"{each}: {fault}"
    for first, second in combinations(tunnels, 2):
        if fault := sharing_fault(first, second):
            yield fault


def schedule_fault(round: Round, participation: Participation) -> str | None:
    days = [round.starts_on, participation.calibrate_from, participation.deadline, round.results_due]
    known = [day for day in days if day]
    if known != sorted(known):
        return "The dates must be in order: the round's start, calibrates from, deadline, all results due."
    return None


def sharing_fault(first: WindTunnel, second: WindTunnel) -> str | None:
    """The first special issue: one tunnel makes two participants only with different instrumentation."""
    described = {" ".join(tunnel.instrumentation.casefold().split()) for tunnel in (first, second)} - {""}
    if first.facility_id == second.facility_id and len(described) < 2:
        return (
            f"{first} and {second} are the same wind tunnel. They count as two participants only with different "
            "instrumentation, which each institution must describe."
        )
    return None
