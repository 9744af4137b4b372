"""The finding on a calibration that comes too late for the nonconformity in whose span it lies."""

from collections.abc import Iterator

from calibration.input_findings import Finding
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import Workspace

CODE = "nonconformity"


def findings_on(workspace: Workspace, calibration: Calibration) -> Iterator[Finding]:
    """Yield what the approver has to read. An open nonconformity lists the certificate instead."""
    if calibration.replaces_id:  # The certificate that it revises was listed, or had this finding.
        return
    day = calibration.date.isoformat()
    for closure in workspace.closures:
        found = closure.nonconformity
        if found.tunnel_id not in (None, calibration.tunnel_id) or not any(
            not span["lifted"] and (span["since"] or day) <= day <= span["until"]
            for span in closure.spans.values()
        ):
            continue
        used = (each.identity for each in calibration.record.standards)
        if found.instrument is None or found.instrument.identity in used:
            yield Finding(
                CODE,
                f"Its day lies in the span of nonconformity {found.number} ({found.title}), which was closed "
                "without it. Judge whether it is affected.",
            )
