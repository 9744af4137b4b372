"""All that the holder of a customer's link can read."""

from functools import cached_property

from django.http import Http404

from measnet_pt.accounts.queries import key_digest
from measnet_pt.laboratory.delivery_state import certificates_where, status_of
from measnet_pt.laboratory.models import Delivery, IssuedCertificate, Laboratory, State
from measnet_pt.records import clock


class DeliveryLink:
    """A link that works. An unknown key raises `Http404`, and so does that of any other link, in the same way."""

    def __init__(self, key: str) -> None:
        found = (
            Delivery.objects.select_related("order__institution").filter(key_sha256=key_digest(key)).first()
        )
        if found is None:
            raise Http404
        self.delivery, self.institution = found, found.order.institution
        self.today = clock.now().astimezone(Laboratory.objects.get(institution=self.institution).zone).date()
        if status_of(found, self.today) != "working":
            raise Http404

    @cached_property
    def _contents(self) -> list[IssuedCertificate]:
        delivery = self.delivery
        return list(
            certificates_where(delivered__delivery=delivery, calibration__customer=delivery.customer_id)
        )

    @property
    def valid(self) -> list[IssuedCertificate]:
        return [each for each in self._contents if each.calibration.state == State.ISSUED]

    @property
    def void(self) -> list[IssuedCertificate]:
        """Those that were delivered by this link, and have been superseded or withdrawn since."""
        return [each for each in self._contents if each.calibration.state != State.ISSUED]
