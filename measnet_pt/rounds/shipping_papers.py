"""The papers that travel with a shipment: its packing list and its pro-forma invoice.

They state facts that the site knows, and leave lines for the rest. They claim no customs procedure or relief.
"""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError

from calibration.reports.kit import pdf
from calibration.reports.kit.wording import day_in_words
from measnet_pt.records import clock
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.models import Anemometer, Participation, Round
from measnet_pt.rounds.queries.circulation import CirculationView, lacking_customs_value

_BLANK = "_" * 44


@dataclass(frozen=True)
class Papers:
    """What both papers say of a shipment."""

    round: Round
    number: str
    sender: Participation
    recipient: Participation
    anemometers: Sequence[Anemometer]
    date: datetime.date
    tracking: str = ""


def papers_of(view: CirculationView, pk: int) -> Papers:
    """Return the facts of a shipment that is recorded."""
    consignment = view.consignment(pk)
    first = consignment.first
    if first.cancelled:
        raise Conflict("This shipment is cancelled.")
    number = _number(view, first.sender, first.recipient, view.consignments.index(consignment))
    return Papers(
        view.round,
        number,
        first.sender,
        first.recipient,
        consignment.anemometers,
        first.sent_on,
        first.tracking,
    )


def papers_before_sending(view: CirculationView, recipient: Participation | None) -> Papers:
    """Return the facts of the next shipment, for a carrier wants the papers before it gives a tracking number."""
    view.access.require("send")
    departure = view.departure
    if departure is None:
        raise Conflict("You have no anemometers to send, or they are in several places.")
    recipient = recipient or departure.recipient
    if recipient is None or recipient == departure.sender:
        raise ValidationError({"recipient": "Choose the participant that the anemometers go to."})
    number = _number(view, departure.sender, recipient, len(view.consignments))
    return Papers(view.round, number, departure.sender, recipient, departure.anemometers, clock.today())


def _number(view: CirculationView, sender: Participation, recipient: Participation, place: int) -> str:
    """Return a reference that is the same for both parties, and before and after the shipment is recorded.

    `place` is that of the shipment among those that the user sees. Only those on the same way are counted.
    """
    earlier = [each.first for each in view.consignments[:place] if not each.first.cancelled]
    count = sum((each.sender, each.recipient) == (sender, recipient) for each in earlier)
    return f"R{view.round.pk}-{sender.tunnel_id}-{recipient.tunnel_id}-{count + 1}"


def _party(participation: Participation) -> str:
    institution = participation.institution
    return f"{institution}\n{institution.address}" if institution else str(participation)


def _heading(papers: Papers) -> pdf.Block:
    return pdf.facts(
        [
            ("Reference", papers.number),
            ("Date", day_in_words(papers.date)),
            ("Sender (consignor)", _party(papers.sender)),
            ("Recipient (consignee)", _party(papers.recipient)),
            ("Carrier and tracking number", papers.tracking or _BLANK),
            ("Number of packages", _BLANK),
            ("Gross mass, kg", _BLANK),
        ]
    )


def _description(anemometer: Anemometer) -> str:
    return f"Anemometer, {anemometer.manufacturer} {anemometer.model}"


def _typeset(papers: Papers, kind: str, blocks: list[pdf.Block]) -> bytes:
    footer = f"{kind} {papers.number}"
    return pdf.typeset(
        [_heading(papers), *blocks], kind=kind, title=papers.round.title, footer=footer, date=papers.date
    )


def _exact(value: float) -> Decimal:
    return Decimal(repr(value))


def packing_list(papers: Papers) -> bytes:
    """Return the packing list as a PDF."""
    masses = [_exact(each.net_mass_kg) if each.net_mass_kg else None for each in papers.anemometers]
    rows = [
        [each.label, _description(each), each.serial_number, "1", f"{mass:.3f}" if mass else "", "☐", "☐"]
        for each, mass in zip(papers.anemometers, masses, strict=True)
    ]
    total_mass = f"{sum(filter(None, masses)):.3f}" if all(masses) else ""
    total = [pdf.Strong("Total"), "", "", str(len(rows)), total_mass, "", ""]
    columns = ["Item", "*Description", "Serial number", ">Quantity", ">Net mass, kg", "Packed", "Arrived"]
    blocks = [
        pdf.heading("Contents"),
        pdf.table(columns, [*rows, total]),
        pdf.facts([("Also in the case", _BLANK), ("Packed by, and date", _BLANK)]),
        pdf.note(
            "On arrival, compare the serial numbers with this list. Look at cups, shaft and connector, turn each "
            "rotor by hand, and record the arrival and the condition on the site."
        ),
    ]
    return _typeset(papers, "Packing list", blocks)


def pro_forma_invoice(papers: Papers) -> bytes:
    """Return the pro-forma invoice as a PDF, with a total for each currency."""
    if lacking := lacking_customs_value(papers.anemometers):
        raise Conflict(
            f"There is no customs value for {', '.join(map(str, lacking))}. The coordinator or the providing "
            "laboratory enters it under Customs details."
        )
    totals: dict[str, Decimal] = {}
    rows = []
    for each in papers.anemometers:
        value, currency = _exact(each.customs_value or 0), each.customs_currency
        totals[currency] = totals.get(currency, Decimal(0)) + value
        facts = [_description(each), each.serial_number, each.country_of_origin, each.commodity_code]
        rows.append([each.label, *facts, "1", f"{value:.2f}\u00a0{currency}"])
    for currency, total in totals.items():
        count = sum(each.customs_currency == currency for each in papers.anemometers)
        rows.append(
            [pdf.Strong("Total"), "", "", "", "", str(count), pdf.Strong(f"{total:.2f}\u00a0{currency}")]
        )
    provider = papers.round.providing_laboratory
    assert provider
    purpose = (
        "Temporary export of measuring instruments for calibration, in a comparison between laboratories. "
    )
    purpose += f"They are to return to {provider.institution or provider} afterwards."
    if papers.recipient == provider:
        purpose = "Return of measuring instruments after calibration, in a comparison between laboratories."
    columns = ["Item", "*Description", "Serial number", "Origin", "Commodity code", ">Quantity", ">Value"]
    blocks = [
        pdf.heading("Goods"),
        pdf.table(columns, rows),
        pdf.box(
            "Reason for the shipment",
            f"{purpose} They are not sold, and no payment is due for them. The values are stated for customs.",
        ),
        pdf.heading("To be completed by the sender"),
        pdf.facts(
            (label, _BLANK)
            for label in (
                "Sender's customs/tax no.",
                "Recipient's customs/tax no.",
                "Customs document, if any",
                "Terms of delivery",
                "Name and telephone",
                "Place, date and signature",
            )
        ),
    ]
    return _typeset(papers, "Pro-forma invoice", blocks)
