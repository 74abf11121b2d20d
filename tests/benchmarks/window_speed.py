"""How soon the window shows, and how long it ever stalls: python -m tests.benchmarks.window_speed [NAME…]

Each figure comes from the real program in a new process. A stall is the longest gap between the ticks of a
2 ms timer: during the warm-up that follows the start; while a project opens and is first drawn; and from then
until its results are on screen.
Set QT_QPA_PLATFORM=xcb to include a real screen, and NUMBA_CACHE_DIR to an empty folder to include compiling.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from relibench.domain.cells import Study
from relibench.domain.examples import example_names, load_example
from relibench.domain.network import Rating, generators
from relibench.domain.project import Project, save_project
from tests.benchmarks.cells_peers import PULSE, ring
from tests.benchmarks.network_canvas import KDL, kdl

STARTS, REPEATS = 7, 3
PROGRAM = """
import gc, os, sys, time
from relibench.cli.main import main
gc.disable()  # as main does before these imports
from PySide6.QtCore import QEventLoop, QTimer
from relibench.gui.window import MainWindow

def watch(act, busy, rest=100):
    loop, timer, ticks, idle = QEventLoop(), QTimer(interval=2), [time.perf_counter()], [0]

    def tick():
        ticks.append(time.perf_counter())
        idle[0] = 0 if busy() else idle[0] + 1
        if idle[0] > rest:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    act()
    loop.exec()
    print(max(b - a for a, b in zip(ticks, ticks[1:])), ticks[-rest] - ticks[0], flush=True)

def start(window, files, start=MainWindow.start):
    window.repaint()
    print(time.time())
    watch(lambda: start(window, []), lambda: not window.warm_up.is_done)
    if files:
        watch(lambda: window.open_files(files), lambda: not window.document.path, 1)
        watch(lambda: None, lambda: window.jobs.running)
    os._exit(0)

MainWindow.start = start
main()
"""


def network(made, p):
    return Project({"network": made.replace(default_link=Rating(value=p))})


def cells(count):
    return Project({"cells": Study(group=ring(count), pulse_us=PULSE)})


WORK = {
    "grid-11": lambda: network(generators.grid(11, 11), 0.9),
    "grid-13": lambda: network(generators.grid(13, 13), 0.9),
    "grid-30": lambda: network(generators.grid(30, 30), 0.99),
    "K12": lambda: network(generators.complete(12), 0.9),
    "ladder-10000": lambda: network(generators.ladder(3333), 0.999),
    **({"Kdl": lambda: Project({"network": kdl()})} if KDL.exists() else {}),
    **{f"ring-{count}": partial(cells, count) for count in (16, 22, 32)},
    **{name: partial(load_example, name) for name in example_names()},
}


def run(*files):
    with tempfile.TemporaryDirectory() as home:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
        environment |= {"XDG_DATA_HOME": home, "XDG_CONFIG_HOME": home}
        words = [sys.executable, "-c", PROGRAM, *files]
        began = time.time()
        done = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
    shown, *others = map(float, done.stdout.split())
    return shown - began, *others


def spread(stalls):
    return f"{1000 * statistics.median(stalls):3.0f} ms (worst {1000 * max(stalls):3.0f})"


def main(names):
    if "start" in names:
        starts = [run() for _ in range(STARTS + 1)][1:]
        shown, stall, total = map(statistics.median, zip(*starts, strict=True))
        print(f"Medians of {STARTS} warm starts: window shown after {shown:.2f} s")
        print(
            f"{'warm-up':30} longest stall {1000 * stall:4.0f} ms, done after    {total:5.1f} s", flush=True
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "work.relibench"
        for name in (name for name in names if name != "start"):
            save_project(WORK[name](), path)
            runs = [run(path)[-4:] for _ in range(REPEATS)]
            opening, opened, computing, computed = zip(*runs, strict=True)
            total = statistics.median(opened) + statistics.median(computed)
            stalls = f"opening {spread(opening)}, computing {spread(computing)}"
            print(f"{name:30} {stalls}, results after {total:.1f} s", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["start", *WORK])
