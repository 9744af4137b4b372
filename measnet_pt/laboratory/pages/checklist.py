"""The checklist that leads a laboratory to its first certificate."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from calibration.display import counted
from calibration.tunnel.budget_gaps import missing_type_b
from calibration.tunnel.starting_budget import unreviewed_terms
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import TunnelSettings
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import status_of
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification


@dataclass(frozen=True)
class ChecklistItem:
    text: str
    done: bool
    button: str = ""
    url: str = ""
    """Empty where this user cannot do it, or not yet."""
    optional: bool = False

    @property
    def status(self) -> str:
        return "Done" if self.done else "Optional" if self.optional else "Needed"

    @property
    def badge(self) -> str:
        return "pass" if self.done else "" if self.optional else "open"


def checklist(workspace: Workspace) -> list[ChecklistItem]:
    """Return what a first certificate needs, then what is optional. Once one is issued, the list is empty.

    Of several tunnels it follows the first that has settings.
    """
    if workspace.calibrations().filter(certificate__isnull=False).exists():
        return []
    items = list(_of_the_laboratory(workspace))
    tunnels = list(workspace.tunnels)
    if tunnels:
        items += _of_the_tunnel(workspace, next((t for t in tunnels if workspace.versions(t)), tunnels[0]))
    else:
        url = reverse("institution", args=[workspace.institution.pk])
        items.append(_for_a_manager(workspace, "Add your institution's wind tunnel.", False, "Add one", url))
    return sorted([*items, *_of_the_letterhead(workspace)], key=lambda item: item.optional)


def settings_to_correct(settings: TunnelSettings) -> str:
    """Return the address of the form for a version that takes the place of this one, from its own day."""
    return f"{reverse('lab-edit-settings', args=[settings.tunnel_id])}?valid_from={settings.valid_from}"


def _for_a_manager(
    workspace: Workspace, text: str, done: object, button: str, url: str, *, optional: bool = False
) -> ChecklistItem:
    if done or workspace.user.manages_institution:
        return ChecklistItem(text, bool(done), button, url, optional)
    return ChecklistItem(f"{text} Ask whoever manages your institution.", False, optional=optional)


def _of_the_laboratory(workspace: Workspace) -> Iterator[ChecklistItem]:
    institution = reverse("institution", args=[workspace.institution.pk])
    if not workspace.institution.address.strip():
        text = "State your institution's address, which the certificate prints."
        yield _for_a_manager(workspace, text, False, "State it", institution)
    text = "Have a colleague on the site: whoever performs a calibration cannot approve it."
    yield _for_a_manager(workspace, text, workspace.people.count() > 1, "Invite one", institution)
    text = "Choose your time zone, which dates your certificates."
    yield _for_a_manager(workspace, text, workspace.laboratory.time_zone, "Choose it", reverse("lab-details"))


def _of_the_tunnel(workspace: Workspace, tunnel: WindTunnel) -> Iterator[ChecklistItem]:
    qualification = TunnelQualification(workspace, tunnel)
    settings = workspace.settings_for(tunnel, workspace.today)
    yield _budget(tunnel, settings)
    yield _instruments(workspace, qualification)
    yield ChecklistItem(
        "Refer to a facility report: name your own in the settings, or issue one here from the tunnel's records.",
        bool(settings and settings.facility.tunnel.report) or qualification.reports.exists(),
        "See the reports",
        reverse("lab-reports", args=[tunnel.pk]) if settings else "",
    )
    yield ChecklistItem(
        "Upload a run, with a photo and the mounting tube's diameter. Its customer and anemometer can be added there.",
        workspace.calibrations().exists(),
        "Upload a run",
        reverse("lab-upload") if settings else "",
    )
    yield from _of_its_quality(qualification, settings)


def _budget(tunnel: WindTunnel, settings: TunnelSettings | None) -> ChecklistItem:
    text = f"Enter the factors and the uncertainty budget of {tunnel.name}."
    if settings is None:
        url = f"{reverse('lab-edit-settings', args=[tunnel.pk])}?budget=example"
        return ChecklistItem(f"{text} A starting budget is there to edit.", False, "Enter the settings", url)
    if names := unreviewed_terms(settings.facility):
        text += f" Review {counted(len(names), 'term')} of the starting budget."
    if gaps := list(missing_type_b(settings.facility)):
        text += f" It has no term for {', '.join(gaps)}."
    return ChecklistItem(text, not (names or gaps), "Complete the budget", settings_to_correct(settings))


def _instruments(workspace: Workspace, qualification: TunnelQualification) -> ChecklistItem:
    text = "List the reference instruments with their certificates."
    listed = qualification.instruments_on(workspace.today)
    for each in listed:
        if status_of(each, workspace.today) in ("No certificate", "Overdue"):
            url = reverse("lab-add-certificate", args=[each.pk])
            return ChecklistItem(f"{text} {each.name} has no valid one.", False, "Add its certificate", url)
    return ChecklistItem(text, bool(listed), "List the instruments", reverse("lab-add-instruments"))


def _of_its_quality(
    qualification: TunnelQualification, settings: TunnelSettings | None
) -> Iterator[ChecklistItem]:
    pk, stated = qualification.tunnel.pk, settings.facility if settings else None
    edit = settings_to_correct(settings) if settings else ""
    tests = [each for each in qualification.tests(qualification.workspace.today) if each.counts]
    for text, done, button, url in (
        (
            "State your limits for stability and influence in the settings. Without them, those two tests cannot pass.",
            stated and stated.tunnel.stability_limit_percent and stated.tunnel.influence_limit_percent,
            "State the limits",
            edit,
        ),
        (
            "Record the tunnel's flow tests. Until all have passed, certificates list them as not checked.",
            all(each.status == "pass" for each in tests),
            "See the tests",
            reverse("lab-tests", args=[pk]),
        ),
        (
            "Begin the control chart. Without a control run on its day, a certificate lists that as not checked.",
            qualification.chart and qualification.chart.runs,
            "See the chart",
            reverse("lab-control", args=[pk]),
        ),
        (
            "If you are accredited, state your capability (CMC) in the settings. U then never falls below it.",
            stated and stated.capability,
            "State the CMC",
            edit and f"{edit}#capability",
        ),
    ):
        yield ChecklistItem(text, bool(done), button, url, optional=True)


def _of_the_letterhead(workspace: Workspace) -> Iterator[ChecklistItem]:
    laboratory, details = workspace.laboratory, reverse("lab-details")
    for text, done, button, url in (
        ("Name who may approve. Until then, any colleague may.", workspace.signatories, "Name them", details),
        (
            "Add your logo, accreditation number or standing texts, and check how certificates are numbered.",
            laboratory.logo_id or laboratory.accreditation or laboratory.standing_texts,
            "Edit the letterhead",
            details,
        ),
        (
            "Add the marks that you may use, such as your accreditation body's.",
            workspace.marks,
            "Add a mark",
            reverse("lab-add-mark"),
        ),
        (
            "Store a signing key. Without one, certificates have no digital signature.",
            workspace.signing.key,
            "Store a key",
            reverse("lab-signing-key"),
        ),
    ):
        yield _for_a_manager(workspace, text, done, button, url, optional=True)
