"""Speed of the whole-passage simulation. Run by hand: python -m tests.benchmarks.passage_speed

Needs ../shared/data. The target is 100,000 passages of the Annapolis route within 10 s. Each time includes
the route check and the search for hazards within reach, but not loading the chart or compiling.
"""

import sys
import time
from pathlib import Path

from relibench.domain.navigation.formats.importing import import_chart, import_route
from relibench.domain.navigation.methods.statistics.simulation import simulate_passage
from relibench.domain.navigation.model.accuracy import Accuracy, Law, PositionError
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import Simulation

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
TARGET_S = 10
PASSAGES = 100_000
CASES = [  # name, law, RMS in metres, settings
    ("defaults: Laplace, 10 m, 300 s", "laplace", 10, {}),
    ("Gauss, 5 m", "gauss", 5, {}),
    ("Laplace, 30 m", "laplace", 30, {}),
    ("M-law, oscillating", "m-law", 10, {"period_s": 600}),
    ("a step of 1 s", "laplace", 10, {"step_s": 1}),
    ("errors that never change", "laplace", 10, {"constant": True}),
]


def main():
    passage = import_chart(Passage(), DATA / "charts/US5MD1MC/US5MD1MC.000").model
    passage = import_route(passage, DATA / "routes/US5MD1MC_near.gpx").model
    simulate_passage(with_page(passage, "simulation", Simulation(passages=1)))
    print(f"{PASSAGES:,} passages{'wall (s)':>28}{'CPU (s)':>9}{'step (s)':>10}{'contacts':>10}")
    slowest = 0.0
    for name, law, rms_m, settings in CASES:
        case = passage.replace(error=PositionError(accuracy=Accuracy(rms_m=rms_m), law=Law(name=law)))
        case = with_page(case, "simulation", Simulation(passages=PASSAGES, **settings))
        wall, cpu = time.perf_counter(), time.process_time()
        found = simulate_passage(case)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"{name:36}{wall:8.2f}{cpu:9.2f}{found.step_s:10.2f}{found.contacts:10}")
        slowest = max(slowest, wall)
    print(f"The slowest took {slowest:.2f} s; the target is {TARGET_S} s.")
    return int(slowest > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
