"""Relibench's cell engines beside their peers.

    python -m tests.benchmarks.cells_peers [simulation] [chain] [large] [frame]

Each contender runs in a process of its own, so that its peak memory is its own. Times are the best of a few
repeats. "prepare" is importing and compiling, for which Relibench starts with an empty cache.
GillesPy2 is in the `peers` extra, and needs a C++ compiler.
"""

import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RUNS, PULSE, GAIN = 100_000, 2.5, 0.5
TIMES = np.linspace(0, PULSE, 101)


def ring(count):
    from relibench.domain.cells import Group, Law, Priming
    from relibench.domain.cells.model.editing import Preset

    priming = Priming(kind="distance", gain=GAIN, reach_pitches=1)
    return Group(
        cells=Preset(layout="ring", count=count).cells(), law=Law(intensity_per_us=1), priming=priming
    )


def relibench_simulation():
    from relibench.domain.cells import Sample
    from relibench.domain.cells.methods.simulation import Simulator, simulate
    from relibench.domain.cells.methods.system import build_system
    from relibench.domain.progress import Progress

    def work(runs=RUNS):
        simulator = Simulator(build_system(ring(32), Sample(), Progress()), runs, 1)
        return simulate(simulator, PULSE, Progress()).runs.probability(PULSE).value

    work(100)
    return work


def numpy_simulation():
    """Gillespie's direct method, on all runs at once."""

    def work():
        random, every = np.random.default_rng(1), np.arange(RUNS)
        rates, clock = np.ones((RUNS, 32)), np.zeros(RUNS)
        for _ in range(32):
            sums = rates.cumsum(axis=1)
            clock += random.standard_exponential(RUNS) / sums[:, -1]
            cells = (sums > (random.random(RUNS) * sums[:, -1])[:, None]).argmax(axis=1)
            rates[every, cells] = 0
            for neighbours in ((cells - 1) % 32, (cells + 1) % 32):
                rates[every, neighbours] += GAIN * (rates[every, neighbours] > 0)
        return float((clock <= PULSE).mean())

    return work


def gillespy2_simulation():
    """It only has to reach the end of the pulse, where the others play each run out."""
    import gillespy2

    model = gillespy2.Model()
    dark = [gillespy2.Species(name=f"D{cell}", initial_value=1, mode="discrete") for cell in range(32)]
    model.add_species(dark)
    for cell in range(32):
        rate = f"D{cell} * (1 + {GAIN} * (2 - D{(cell - 1) % 32} - D{(cell + 1) % 32}))"
        model.add_reaction(
            gillespy2.Reaction(name=f"r{cell}", reactants={dark[cell]: 1}, propensity_function=rate)
        )
    model.timespan(np.array([0, PULSE]))
    solver = gillespy2.SSACSolver(model=model)

    def work():
        runs = model.run(solver=solver, number_of_trajectories=RUNS, seed=1)
        return sum(not any(run.data[each.name][-1] for each in dark) for run in runs) / RUNS

    return work


def relibench_chain(count=16):
    from relibench.domain.cells import Sample
    from relibench.domain.cells.methods.chain import forget_chains
    from relibench.domain.cells.methods.solver import full_chain
    from relibench.domain.cells.methods.system import build_system
    from relibench.domain.progress import Progress

    def work(count=count):
        forget_chains()
        system = build_system(ring(count), Sample(), Progress())
        return full_chain(system, Progress()).delay.tails(TIMES)[0].tolist()

    work(8)
    return work


def scipy_chain():
    """Building the generator is not timed, though Relibench's set-up is."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import expm_multiply

    states, parts = np.arange(1 << 16), []
    for cell in range(16):
        dark = states[states >> cell & 1 == 0]
        rates = 1 + GAIN * ((dark >> (cell - 1) % 16 & 1) + (dark >> (cell + 1) % 16 & 1))
        parts += [(rates, dark | 1 << cell, dark), (-rates, dark, dark)]
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    generator, start = coo_array((values, (rows, columns)), (1 << 16, 1 << 16)).tocsr(), (states == 0) * 1.0
    return lambda: expm_multiply(generator, start, start=0, stop=PULSE, num=len(TIMES))[:, -1].tolist()


def relibench_ring_22():
    return relibench_chain(22)


def relibench_block_22(gain=10):
    """All that the Group page shows, for cells that all prime each other and a target of 1 − 1e-9."""
    from relibench.domain.cells import Group, Priming, Study, analyse
    from relibench.domain.cells.methods.chain import forget_chains
    from relibench.domain.cells.model.editing import Preset
    from relibench.domain.cells.reports.group import group_summary
    from relibench.domain.progress import Progress

    def work(count=22):
        forget_chains()
        group = Group(cells=Preset(count=count).cells(), priming=Priming(kind="distance", gain=gain))
        return group_summary(analyse(Study(group=group, target=1 - 1e-9)), Progress()).data["shortest_pulse"]

    work(9)
    return work


def relibench_stiff_block_22():
    return relibench_block_22(gain=100)


def frame(intensities):
    """Noise that fades down the frame, so that nearly every row has another number of lit pixels."""
    from relibench.domain.cells import Group, Study, like_cells
    from relibench.domain.cells.methods.frame import analyse_frame
    from relibench.domain.cells.model.picture import Picture
    from relibench.domain.cells.model.study import Frame
    from relibench.domain.cells.reports.frame import frame_map, frame_summary
    from relibench.domain.progress import Progress

    lit = np.random.default_rng(1).random((1080, 1920)) < np.linspace(1, 0.02, 1080)[:, None]
    group = like_cells(4, intensities) if intensities else Group()

    def work(lit=lit):
        picture = Picture.from_grey("noise", lit.shape[1], len(lit), (255 * lit).astype(np.uint8).tobytes())
        result = analyse_frame(Study(group=group, pulse_us=60, frame=Frame(picture=picture)), Progress())
        frame_map(result)
        return frame_summary(result).data["shortest_pulse"]

    work(lit[:4, :4])
    return work


def relibench_independent_frame():
    return frame(None)


def relibench_like_frame():
    return frame([0.05, 0.2, 0.35, 0.5])


def measure(name):
    began = time.perf_counter()
    work = globals()[name]()
    prepared, timings = time.perf_counter() - began, []
    while len(timings) < 5 and sum(wall for wall, _ in timings) < 8:
        began, used = time.perf_counter(), sum(os.times()[:4])
        value = work()
        timings.append((time.perf_counter() - began, sum(os.times()[:4]) - used))
    wall, cpu = map(min, zip(*timings, strict=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(json.dumps({"prepare": prepared, "wall": wall, "cpu": cpu, "peak": peak, "value": value}))


def run(contender):
    with tempfile.TemporaryDirectory() as cache:
        # GillesPy2 looks for scons on the path.
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PATH": path}
        words = [sys.executable, __file__, "--measure", contender.__name__]
        done = subprocess.run(words, env=settings, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{contender.__name__} failed: {done.stderr.splitlines()[-1:]}")
    found = json.loads(done.stdout.splitlines()[-1])
    figures = "{wall:8.3f} s {cpu:8.2f} s CPU {peak:6.0f} MB   prepare {prepare:5.1f} s".format(**found)
    print(f"  {contender.__name__:28} {figures}   value {np.ravel(found['value'])[-1]:.10g}", flush=True)
    return found


def compare(ours, peer, target, tolerance):
    theirs = run(peer)
    gap = float(np.max(np.abs(np.subtract(ours["value"], theirs["value"]))))
    if gap > tolerance:
        sys.exit(f"the values differ by {gap:.3g}")
    ratios = f"{theirs['wall'] / ours['wall']:.1f}× ({theirs['cpu'] / ours['cpu']:.1f}× by CPU time)"
    print(f"    values agree within {gap:.1e}; Relibench is {ratios} as fast; the target is {target}×")


def main(parts):
    if "simulation" in parts:
        print(f"{RUNS:,} runs of the ring of 32")
        ours, four_errors = run(relibench_simulation), 4 * math.sqrt(2 * 0.602 * 0.398 / RUNS)
        compare(ours, numpy_simulation, 5, four_errors)
        compare(ours, gillespy2_simulation, 50, four_errors)
    if "chain" in parts:
        print(f"The exact ring of 16 at {len(TIMES)} times")
        compare(run(relibench_chain), scipy_chain, 5, 1e-12)
    if "large" in parts:
        print("22 interacting cells, exactly; the target is 60 s and 2 GB")
        run(relibench_ring_22)
        run(relibench_block_22)
        run(relibench_stiff_block_22)
    if "frame" in parts:
        print("A 1920×1080 frame, with its map, curve and shortest pulse; the target is 2 s")
        run(relibench_independent_frame)
        run(relibench_like_frame)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the contenders' processes, as in the program
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2])
    else:
        main(sys.argv[1:] or ["simulation", "chain", "large", "frame"])
