"""The report on a facility, built from its records."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse

from calibration import __version__
from calibration.facility_report.facts import FacilityFacts, RecordedStudy
from calibration.formats.files.pictures import as_photo
from calibration.formats.stored.documents import to_document
from calibration.reports.kit.pdf import require_printable
from calibration.tunnel.nominal_budget import nominal_calibration
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.models import FacilityReport, StudyRecord
from measnet_pt.laboratory.queries import facility_reports_for
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import chain, files, mail
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require

TEXTS = ("description", "positions", "procedure", "deviations")


@transaction.atomic
def issue_report(*, user: User, pk: int, sketch: Upload | None = None, **texts: str) -> FacilityReport:
    """Issue a new edition of a tunnel's facility report. Without a sketch, it takes that of the edition before."""
    workspace = lock(user)
    require(workspace.user_may_sign, "Only the laboratory's signatories can do this.")
    qualification = TunnelQualification(workspace, workspace.tunnel(pk))
    earlier, texts = (
        qualification.reports.first(),
        {name: texts.get(name, "").replace("\r\n", "\n").strip() for name in TEXTS},
    )
    errors = {name: "The report needs this." for name in TEXTS[:3] if not texts[name]}
    if sketch is None and earlier is None:
        errors["sketch"] = "The report needs a sketch of where the anemometer and the Pitot tubes stand."
    if not texts["deviations"] and (lacking := unmet_tests(qualification)):
        errors["deviations"] = f"Say why it is issued although these have not passed: {', '.join(lacking)}."
    if errors:
        raise ValidationError(errors)
    edition = earlier.edition + 1 if earlier else 1
    facts = _facts(qualification, f"Facility report on {qualification.tunnel.name}, edition {edition}", texts)
    document = to_document(facts)
    require_printable(document)
    with faults_of_field("sketch"):
        drawn = (
            files.store(Upload("sketch.jpg", as_photo(sketch.content))).pk
            if sketch
            else earlier and earlier.sketch_id
        )
    report = FacilityReport.objects.create(
        tunnel=qualification.tunnel,
        edition=edition,
        date=facts.date,
        title=facts.title,
        document=document,
        logo=workspace.laboratory.logo,
        sketch_id=str(drawn),
        made_by=user,
    )
    chain.seal([report], but=["pdf", "shared"])
    record_event(workspace, "report.issued", f"Issued {report}.")
    return report


def unmet_tests(qualification: TunnelQualification) -> list[str]:
    """Return the titles of the tests that have not passed, for which the report must state a deviation."""
    tests = qualification.tests(qualification.workspace.today)
    unmet = [t.title.lower() for t in tests if t.counts and t.status != "pass"]
    if qualification.chart and any(check.status == "fail" for check in qualification.chart.result.checks):
        unmet.append("the control chart")
    settings = qualification.workspace.settings_on(qualification.tunnel, qualification.workspace.today)
    stability = next(t.latest for t in tests if t.name == "stability")
    if settings and stability and (tested := [each.nominal for each in stability.study.result.records]):
        low, high = settings.facility.tunnel.lowest_speed, settings.facility.tunnel.highest_speed
        if low < min(tested) or high > max(tested):
            unmet.append(f"the tests from {low:g} to {high:g} m/s")
    return unmet


def _facts(qualification: TunnelQualification, title: str, texts: dict[str, str]) -> FacilityFacts:
    workspace, today, chart = qualification.workspace, qualification.workspace.today, qualification.chart
    settings = workspace.settings_on(qualification.tunnel, today)
    if settings is None:
        raise Conflict("This tunnel has no settings in force. Add them first.")
    instruments = qualification.instruments_on(today)
    of_channels = (
        workspace.studies()
        .filter(set_aside="")
        .exclude(kind__in=[k.name for t in qualification.tests(today) for k in t.kinds])
    )
    channels: dict[tuple[object, ...], StudyRecord] = {}
    for each in of_channels.filter(instrument__in=instruments) | of_channels.filter(
        tunnel=qualification.tunnel
    ):
        channels.setdefault((each.kind, each.instrument_id or (each.note, each.document.get("unit"))), each)
    return FacilityFacts(
        title=title,
        date=today,
        issued_by=str(workspace.user),
        laboratory=workspace.institution.name,
        laboratory_address=workspace.institution.address,
        software_version=__version__,
        facility=workspace.facility(settings),
        settings_version=settings.version,
        tests=tuple(_recorded(t.title, t.status, t.latest, t.clause) for t in qualification.tests(today)),
        channels=tuple(
            _recorded(
                ": ".join(filter(None, [c.described.title, c.instrument.name if c.instrument else c.note])),
                c.verdict,
                c,
            )
            for c in channels.values()
        ),
        standards=tuple(calibration_results.standard_of(each, today) for each in instruments),
        modifications=tuple((each.date, each.description) for each in qualification.modifications),
        control_anemometer=str(chart.series) if chart else "",
        chart=chart.result if chart and chart.runs else None,
        runs_set_aside=tuple(
            (run.date, run.set_aside) for run in (chart.records if chart else ()) if run.set_aside
        ),
        example=nominal_calibration(settings.facility),
        **texts,
    )


def _recorded(title: str, status: str, study: StudyRecord | None, clause: str = "") -> RecordedStudy:
    if study is None:
        return RecordedStudy(title=title, status=status, clause=clause)
    return RecordedStudy(
        title=title,
        status=status,
        clause=clause,
        date=study.date,
        made_by=str(study.made_by),
        study=study.document,
    )


@transaction.atomic
def share_report(*, user: User, pk: int, shared: bool) -> FacilityReport:
    """Let the expert group read a report, and tell them by mail; or stop sharing it."""
    workspace = lock(user)
    report = get_object_or_404(facility_reports_for(user), pk=pk)
    require(
        user.works_at(report.tunnel.institution_id) and workspace.user_may_sign,
        "Only the laboratory's signatories can do this.",
    )
    if shared and not report.shared:
        experts = User.objects.filter(is_expert=True, is_active=True).values_list("email", flat=True)
        mail.send(
            experts,
            f"{report.tunnel} shares its facility report",
            "You can read it on the site.",
            reverse("lab-shared"),
        )
    report.shared = shared
    report.save(update_fields=["shared"])
    record_event(
        workspace,
        "report.shared",
        f"{'Shared' if shared else 'Stopped sharing'} {report} with the expert group.",
    )
    return report
