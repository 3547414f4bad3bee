"""Makes the MEGNO map of PlanetBenchmark with REBOUND's WHFast, on one core.

It reads the time and each cell's a and e as JSON, and prints the seconds for a cell and each one's MEGNO.
"""
import json
import math
import sys
import time

import rebound

STEP = 5


def megno(a, e, end):
    simulation = rebound.Simulation()
    simulation.integrator = "whfast"
    simulation.dt = STEP
    simulation.add(m=1)
    simulation.add(m=0.000954, a=5.204, e=0.048, omega=0.257, M=0.6)
    simulation.add(m=0.000285, a=a, e=e, omega=1.616, M=0.871)
    simulation.move_to_com()
    simulation.init_megno(seed=0)
    began = time.process_time()
    simulation.integrate(end, exact_finish_time=0)
    return time.process_time() - began, simulation.megno()


with open(sys.argv[1]) as file:
    job = json.load(file)
seconds, values = zip(*(megno(a, e, job["time"]) for a, e in job["cells"]))
values = [each if math.isfinite(each) else None for each in values]
print(json.dumps({"seconds": sum(seconds) / len(seconds), "megno": values}))
