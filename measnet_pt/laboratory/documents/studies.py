"""A study's PDF and workbook."""

from calibration.reports.kit.wording import day_in_words
from measnet_pt.laboratory.models import StudyRecord


def study_pdf(record: StudyRecord) -> bytes:
    from calibration.studies import documents

    about = {
        "Laboratory": record.institution,
        "Wind tunnel": record.tunnel and record.tunnel.name,
        "Instrument": record.instrument,
        "Date of the measurement": day_in_words(record.date),
        "Recorded by": record.made_by,
        "Note": record.note,
        "Data": record.original_name,
        "Set aside": record.set_aside,
    }
    return documents.study_pdf(
        record.study, [(label, str(value or "")) for label, value in about.items()], record.date
    )


def study_workbook(record: StudyRecord) -> bytes:
    from calibration.studies import documents

    return documents.study_workbook(record.study)
