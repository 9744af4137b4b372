import pytest

from calibration.reports.tunnel import certificate
from calibration.tunnel import evaluation


@pytest.fixture
def no_typesetting(monkeypatch):
    """For tests whose subject is not the PDF, which takes most of an approval's time."""
    monkeypatch.setattr(certificate, "cached_plot", lambda *arguments: b"")
    monkeypatch.setattr(
        certificate, "certificate_pdf", lambda record, *more: f"%PDF-1.7 {record.issue}".encode()
    )


@pytest.fixture
def no_monte_carlo(monkeypatch):
    """For tests whose subject is not the uncertainty."""
    monkeypatch.setattr(evaluation, "simulate", lambda *arguments: None)
