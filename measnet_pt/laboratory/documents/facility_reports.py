"""A facility report's PDF."""

from django.db import transaction

from calibration.facility_report.facts import FacilityFacts
from calibration.formats.stored.documents import from_document
from measnet_pt.laboratory.models import FacilityReport
from measnet_pt.records import chain, files


def facility_report_pdf(report: FacilityReport) -> bytes:
    if report.pdf_id is None:
        from calibration.facility_report import report as typesetting

        logo = files.read(report.logo_id) if report.logo_id else None
        facts = from_document(FacilityFacts, report.document)
        content = typesetting.facility_report_pdf(facts, logo, files.read(report.sketch_id))
        with transaction.atomic():  # Of two first downloads, both get the file of the one that is stored.
            FacilityReport.objects.filter(pk=report.pk, pdf=None).update(
                pdf=files.store(files.Upload("report.pdf", content))
            )
            chain.seal([report], ["pdf"])
        report.refresh_from_db(fields=["pdf"])
    return files.read(str(report.pdf_id))
