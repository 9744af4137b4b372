"""How the succession of one institution by another stands, and who may do what about it."""

from dataclasses import dataclass

from django.db.models import QuerySet

from measnet_pt.accounts.models import Consent, Institution, User, WindTunnel


def awaited_consent(institution: Institution) -> Consent | None:
    """Return whose consent a proposed succession needs, as things stand now.

    The successor will read the institution's standing, so an administrator from outside cannot decide alone.
    """
    if institution.successor_id is None or institution.succeeded_at:
        return None
    has_manager = any(each.is_active and each.manages_institution for each in institution.people.all())
    return Consent.MANAGER if has_manager else Consent.EXPERT


@dataclass(frozen=True)
class SuccessionView:
    """What one user may know of an institution's succession, and do about it."""

    user: User
    institution: Institution

    @property
    def awaits(self) -> Consent | None:
        """None also for those whom a proposal does not concern."""
        user, institution = self.user, self.institution
        concerned = user.works_at(institution.pk) or user.works_at(institution.successor_id)
        return awaited_consent(institution) if concerned or user.is_superuser or user.is_expert else None

    @property
    def successor(self) -> Institution | None:
        return self.institution.successor if self.institution.succeeded_at or self.awaits else None

    @property
    def may_propose(self) -> bool:
        unnamed = self.user.is_superuser and self.institution.successor_id is None
        return unnamed and possible_successors(self.institution).exists()

    @property
    def may_consent(self) -> bool:
        user, institution = self.user, self.institution
        if self.awaits == Consent.MANAGER:
            return user.manages_institution and user.works_at(institution.pk)
        involved = user.pk == institution.succession_proposed_by_id or user.works_at(institution.successor_id)
        return self.awaits == Consent.EXPERT and user.is_expert and not involved

    @property
    def against_deciding(self) -> str | None:
        """Why the succession can be neither put in force nor taken back now, if that is so."""
        successor = self.institution.successor
        return (
            f"{successor} has been succeeded itself since." if successor and successor.succeeded_at else None
        )

    @property
    def can_be_put_in_force(self) -> bool:
        return self.may_consent and not self.against_deciding

    @property
    def can_be_withdrawn(self) -> bool:
        return self.may_withdraw and not (self.institution.succeeded_at and self.against_deciding)

    @property
    def may_withdraw(self) -> bool:
        """Whether the user may refuse the proposal, or take the succession back."""
        if self.institution.succeeded_at:
            return self.user.is_superuser
        return self.awaits is not None and (self.user.may_manage(self.institution) or self.may_consent)


def successions_awaiting(user: User) -> list[Institution]:
    """Return the institutions whose succession waits for this user's consent."""
    proposed = (
        Institution.objects.filter(succeeded_at=None).exclude(successor=None).select_related("successor")
    )
    return [each for each in proposed.prefetch_related("people") if SuccessionView(user, each).may_consent]


def against_new_entries(institution: Institution) -> str | None:
    """Return why an institution gets no new wind tunnel and joins no plan, if that is so."""
    if institution.succeeded_at is None:
        return None
    return f"{institution} is succeeded by {institution.successor}, which takes its place."


def possible_successors(institution: Institution) -> QuerySet[Institution]:
    """Return the other institutions that have no successor themselves. So no succession can run in a circle."""
    return Institution.objects.filter(successor=None).exclude(pk=institution.pk)


def current_entry(tunnel: WindTunnel) -> WindTunnel | None:
    """Return the entry under which a tunnel takes part today: its own, or its successor's. None if there is none."""
    found: WindTunnel | None = tunnel
    while found and found.institution.succeeded_at:
        found = WindTunnel.objects.filter(continues=found, institution=found.institution.successor_id).first()
    return found
