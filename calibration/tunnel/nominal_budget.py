"""A tunnel's budget apart from any real run."""

from dataclasses import replace

import numpy as np

from calibration.tunnel import speed
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.evaluation import regress
from calibration.tunnel.facility import Facility
from calibration.tunnel.measurement import measure
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.run import Run, Step
from calibration.tunnel.setup import Setup

AIR = (293.15, 101_300.0, 0.5)


def nominal_calibration(facility: Facility) -> TunnelCalibration:
    """Return the calibration of an ideal run, whose budget is that of the tunnel alone.

    The run goes from 4 to 16 m/s in air of 20 °C, 1013 hPa and 50 % humidity. It has no scatter and no
    blockage, and the terms of the output are left out.
    """
    tunnel = replace(facility.tunnel, blockage_correction="in_k_f")
    tubes = tunnel.tubes or max([term.tube or 1 for term in facility.uncertainty], default=1)
    factors = np.ones(tubes) * speed.speed_factor(
        tunnel,
        k_f=tunnel.k_f,
        k_b=1.0,
        k_c=np.array(tunnel.k_c),
        head_coefficient=np.array(tunnel.head_coefficient),
        density=speed.density(tunnel, *AIR),
    )
    temperature, pressure, humidity = np.array(AIR)[:, None]
    steps = tuple(
        Step(
            label=str(each),
            reference=(each / factors[None, :]) ** (1 if tunnel.reference == "laser" else 2),
            output=np.array([float(each)]),
            temperature_k=temperature,
            pressure_pa=pressure,
            humidity=humidity,
        )
        for each in range(4, 17, 2)
    )
    silent = [
        Term(name=t.name, applies_to="output", standard=0) if t.applies_to == "output" else t
        for t in facility.uncertainty
    ]
    result = regress(
        measure(Run(steps=steps), replace(facility, tunnel=tunnel, uncertainty=tuple(silent)), Setup())
    )[0]
    return replace(result, budget=tuple(line for line in result.budget if line.applies_to != "output"))
