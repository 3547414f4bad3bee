"""Times galpy's C integrator on one core, for GalaxyBenchmark.

With the argument "model" it prints its basis expansion in AGAMA's format. Otherwise the argument is a job as JSON, in
galpy's units, and it prints the seconds for an orbit at the loosest tolerance that keeps the job's energy error.
"""
import json
import sys
import time

import numpy as np
from galpy import potential
from galpy.orbit import Orbit
from galpy.potential.mwpotentials import McMillan17

ORDERS, DEGREES = 9, 5


def coefficients():
    """Those of a triaxial Hernquist model."""
    def density(radius, z, phi):
        m = np.sqrt((radius * np.cos(phi))**2 + (radius * np.sin(phi) / 0.8)**2 + (z / 0.6)**2)
        return 1 / (m * (1 + m)**3)

    cosines, _ = potential.scf_compute_coeffs(density, ORDERS, DEGREES)
    cosines[:, 1::2, :] = cosines[:, :, 1::2] = 0
    return cosines


def model():
    rows = [[n] + [row[degree, m] * (2**0.5 if m else 1) if m >= 0 else 0
                   for degree in range(DEGREES) for m in range(-degree, degree + 1)]
            for n, row in enumerate(coefficients())]
    table = "\n".join(" ".join(f"{number:.17g}" for number in row) for row in rows)
    return f"[Potential]\ntype=BasisSet\nr0=1\nCoefficients\n#Phi\n{table}"


def timed(job):
    field = {"milky-way": potential.MWPotential2014, "mcmillan17": McMillan17}.get(job["galaxy"])
    field = field or potential.SCFPotential(Acos=coefficients(), Asin=0 * coefficients())
    times = np.array([0, job["time"]])
    for tolerance in 10.0**-np.arange(8, 15):
        orbits = Orbit([[x, 0, vy, 0, vz, 0] for x, vy, vz in job["starts"]])
        began = time.process_time()
        orbits.integrate(times, field, method="dop853_c", numcores=1, progressbar=False, rtol=tolerance, atol=tolerance)
        seconds = time.process_time() - began
        energies = orbits.E(times, use_physical=False)
        error = np.median(abs(energies[:, 1] / energies[:, 0] - 1))
        if error <= job["error"]:
            break
    return {"seconds": seconds / len(orbits), "error": error, "energy": energies[0, 0]}


print(model() if sys.argv[1] == "model" else json.dumps(timed(json.loads(sys.argv[1]))))
