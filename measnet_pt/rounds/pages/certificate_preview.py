"""A certificate as the pages show it back."""

import base64
from collections.abc import Callable
from typing import Any

from calibration.certificate import Certificate
from calibration.display import percent_of
from measnet_pt.records.pdf_preview import pdf_pages
from measnet_pt.rounds import entries


def inline_plot(certificate: Certificate) -> Callable[[], str]:
    """Return a function that draws the residuals as a data address, for a draft has no route for a plot."""

    def draw() -> str:
        from calibration.reports.rounds.plots import residual_plot  # matplotlib is slow to import.

        return f"data:image/svg+xml;base64,{base64.b64encode(residual_plot(certificate)).decode()}"

    return draw


def preview_context(preview: entries.ParsedEntry) -> dict[str, Any]:
    """Return all that a page shows of an entry before it is submitted."""
    return certificate_context(preview.certificate) | {
        "preview": preview,
        "findings": preview.findings,
        "plot": inline_plot(preview.certificate),
        "pdf_pages": pdf_pages(preview.pdf, preview.page),
    }


def certificate_context(certificate: Certificate) -> dict[str, Any]:
    """Return a certificate's line, uncertainties, points and details, for a template."""
    slope, offset = certificate.line()
    details = ((entries.TYPED[name], getattr(certificate, name)) for name in entries.DETAILS)
    return {
        "certificate": certificate,
        "slope": slope,
        "offset": offset,
        "fit": certificate.fit() if certificate.points else None,
        "uncertainties": [
            (speed, U, percent_of(U, speed))
            for speed, U in entries.uncertainties_at_nominal_speeds(certificate).items()
        ],
        "points": [
            (p, p.speed - slope * p.output - offset, U := p.uncertainty(slope), percent_of(U, p.speed))
            for p in certificate.points
        ],
        "details": [
            (label, f"{v:.6g}" if isinstance(v, float) else str(v)) for label, v in details if v is not None
        ],
    }
