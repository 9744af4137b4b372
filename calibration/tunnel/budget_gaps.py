"""What a budget lacks, so that a missing input never passes for a small uncertainty."""

from collections.abc import Iterator

from calibration.tunnel.budget_terms import Quantity
from calibration.tunnel.facility import Facility
from calibration.tunnel.measurement import Measurement
from calibration.tunnel.model import ASSUMED_BLOCKAGE
from calibration.tunnel.result import TunnelCalibration

_OF_A_PITOT_TUBE: dict[Quantity, str] = {
    "k_c": "the calibration factor",
    "head_coefficient": "the head coefficient",
    "dp": "the dynamic pressure",
}
_OF_THE_AIR: dict[Quantity, str] = {
    "temperature": "the temperature",
    "pressure": "the air pressure",
    "humidity": "the humidity",
}
_OF_A_LASER: dict[Quantity, str] = {"k_c": "the calibration factor", "speed": "the laser's reading"}


def budget_gaps(measurement: Measurement) -> tuple[str, ...]:
    """Return the sources of error that version 1, section 8, asks for and that have no term, in words."""
    return (
        *missing_type_b(measurement.facility),
        *_missing_for_this_run(measurement),
        *_missing_type_a(measurement),
    )


def missing_type_b(facility: Facility) -> Iterator[str]:
    """Yield the sources of error for which a tunnel's budget has no term, whatever the run."""
    tunnel, covered = facility.tunnel, {term.applies_to for term in facility.uncertainty}
    needed = _OF_A_LASER
    if tunnel.reference == "pitot":
        needed = _OF_A_PITOT_TUBE if "density" in covered else _OF_A_PITOT_TUBE | _OF_THE_AIR
    yield from (words for quantity, words in needed.items() if quantity not in covered)
    if covered.isdisjoint(("k_f", "k_b")):
        if tunnel.k_f != 1 or tunnel.blockage_correction == "in_k_f":
            yield "the flow correction"
        if tunnel.blockage_correction == "none" and tunnel.section is None:
            yield "the blockage"


def _missing_for_this_run(measurement: Measurement) -> Iterator[str]:
    """Yield the terms that this tunnel's other runs have."""
    if measurement.zeroed.readings and not measurement.zeroed.bracketed:
        yield "the drift of the zero"
    units = {term.output_unit for term in measurement.facility.uncertainty if term.applies_to == "output"}
    if units and units.isdisjoint((None, measurement.reading_unit)):
        yield f"reading an output in {measurement.reading_unit}"


def _missing_type_a(measurement: Measurement) -> Iterator[str]:
    for step in measurement.steps:
        if step.summary is None:
            known = len(step.reference) > 1
        else:
            of_output = measurement.run.counted or step.summary.sd_output is not None
            known = bool(step.samples) and step.summary.sd_reference is not None and of_output
        if not known:
            yield "the scatter of the samples (type A)"
            return


def assumes_blockage(result: TunnelCalibration) -> bool:
    """Return whether the largest permitted blockage ratio stands in the budget for an unknown one."""
    return any(line.name == ASSUMED_BLOCKAGE for line in result.budget)


def hides_gaps(facility: Facility, result: TunnelCalibration) -> bool:
    """Return whether a stored result neither makes up for its budget's gaps nor names them, so needs recalculating."""
    tunnel = facility.tunnel
    must_assume = tunnel.blockage_correction == "none" and tunnel.section and result.blockage_ratio is None
    if must_assume and not assumes_blockage(result):
        return True
    return not set(missing_type_b(facility)) <= set(result.budget_gaps)
