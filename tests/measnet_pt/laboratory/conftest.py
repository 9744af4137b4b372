import pytest

from calibration.reports.tunnel import certificate


@pytest.fixture
def no_typesetting(monkeypatch):
    """For tests whose subject is not the PDF, which takes most of an approval's time."""
    monkeypatch.setattr(certificate, "cached_plot", lambda *arguments: b"")
    monkeypatch.setattr(
        certificate, "certificate_pdf", lambda record, *more: f"%PDF-1.7 {record.issue}".encode()
    )
