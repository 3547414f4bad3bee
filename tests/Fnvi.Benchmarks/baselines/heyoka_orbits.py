"""Follows some orbits with heyoka (F. Biscani and D. Izzo 2021, MNRAS 504, 2614), for OrbitKinds.cs.

The first line of input is a problem as JSON. For each further line it follows the orbits once more, and answers with a
line of JSON. heyoka gets its fastest batch size, and the loosest tolerance at which it keeps the energy about as well
as the service must. Its compiling is not timed.
"""
import json
import sys
import time
from typing import Any

import heyoka
import numpy
import sympy

TOLERANCES = [10.0 ** -digits for digits in range(11, 16)] + [sys.float_info.epsilon]
SHARE_THAT_MAY_MISS = 0.05

# Deviation vectors are scaled down so many times in a run, so that they do not overflow.
RESCALINGS = 50


class Orbits:
    def __init__(self, problem: dict[str, Any]) -> None:
        self.problem = problem
        self.starts = numpy.array(problem["starts"]).T
        self.state = [heyoka.expression(name) for name in problem["names"]]
        degrees = len(self.state) // 2
        energy = self.formula(problem["hamiltonian"])
        self.energy = heyoka.cfunc([energy], self.state)
        flow = list(heyoka.hamiltonian(energy, self.state[:degrees], self.state[degrees:]))
        jacobian = [[heyoka.diff(rate, variable) for variable in self.state] for _, rate in flow]
        self.equations = flow
        for number in range(problem["vectors"]):
            vector = [heyoka.expression(f"d{number}{name}") for name in problem["names"]]
            rates = [heyoka.sum([slope * entry for slope, entry in zip(row, vector)]) for row in jacobian]
            self.equations = self.equations + list(zip(vector, rates))

    def formula(self, text: str) -> Any:
        """SymPy makes one power of 1/sqrt(u), which heyoka follows faster than a root and a quotient."""
        return heyoka.from_sympy(sympy.nfloat(sympy.sympify(text)))

    def integrator(self, tolerance: float, lanes: int) -> Any:
        events = {}
        if self.problem["exit"]:
            events["t_events"] = [heyoka.t_event_batch(self.formula(self.problem["exit"]))]
        if self.problem["section"]:
            plane, up = self.formula(self.problem["section"]), heyoka.event_direction.positive
            events["nt_events"] = [heyoka.nt_event_batch(plane, lambda *_: None, direction=up)]
        state = numpy.ones((len(self.equations), lanes))
        return heyoka.taylor_adaptive_batch(self.equations, state, tol=tolerance, **events)

    def follow(self, integrator: Any) -> dict[str, float]:
        size, lanes = len(self.state), integrator.batch_size
        count = self.starts.shape[1] // lanes * lanes
        ends = numpy.empty((size, count))
        began = time.process_time()
        for first in range(0, count, lanes):
            integrator.set_time(0.0)
            integrator.state[:size] = self.starts[:, first:first + lanes]
            integrator.state[size:] = 1
            (self.until_each_exits if self.problem["exit"] else self.to_the_end)(integrator)
            ends[:, first:first + lanes] = integrator.state[:size]
        seconds = time.process_time() - began
        errors = abs(self.energy(ends)[0] / self.energy(self.starts[:, :count].copy())[0] - 1)
        return {"seconds": seconds / count, "missed": float(1 - numpy.mean(errors <= self.problem["tolerance"]))}

    def to_the_end(self, integrator: Any) -> None:
        vectors = integrator.state[len(self.state):]
        for end in numpy.linspace(0, self.problem["time"], 1 + (RESCALINGS if vectors.size else 1))[1:]:
            integrator.propagate_until(end)

            # A collision in one lane leaves the others unfinished too, which is to heyoka's credit.
            if not numpy.isfinite(integrator.state).all():
                return
            vectors /= abs(vectors).max(axis=0, initial=1)

    def until_each_exits(self, integrator: Any) -> None:
        """An exit in one lane halts them all, so that lane is parked and the rest go on."""
        going = {heyoka.taylor_outcome.success, heyoka.taylor_outcome.time_limit}
        ends = numpy.full(integrator.batch_size, float(self.problem["time"]))
        integrator.reset_cooldowns()
        while (integrator.time < ends).any():
            integrator.propagate_until(ends)
            now = integrator.time.copy()
            ends = numpy.where([result[0] in going for result in integrator.propagate_res], ends, now)
            integrator.set_time(now)


def main() -> None:
    orbits = Orbits(json.loads(sys.stdin.readline()))
    width, count = heyoka.recommended_simd_size(), orbits.starts.shape[1]
    sizes = [width, 2 * width] if count >= 2 * width else [1, count]
    for tolerance in TOLERANCES:
        if orbits.follow(orbits.integrator(tolerance, sizes[0]))["missed"] <= SHARE_THAT_MAY_MISS:
            break
    integrators = [orbits.integrator(tolerance, lanes) for lanes in sizes]
    for _ in sys.stdin:
        best = min(map(orbits.follow, integrators), key=lambda run: run["seconds"])
        print(json.dumps(best | {"tolerance": tolerance}), flush=True)


if __name__ == "__main__":
    main()
