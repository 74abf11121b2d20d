"""How smooth the Network tab is on large networks: python -m tests.benchmarks.network_canvas [NAME…]

For each network it drags a node, then does what a user would while a timer watches the event loop. A stall is
the longest gap between two ticks; "busy" is the most CPU time that the GUI thread itself spent in one gap,
which other programs on the machine do not inflate. Set QT_QPA_PLATFORM=xcb to include a real screen.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from relibench.domain.network import Rating, generators, read_network
from relibench.domain.network.methods.layout import first_layout
from relibench.domain.network.model.editing import Selection
from relibench.domain.progress import Progress
from relibench.gui.application import start_application
from relibench.gui.shell.collector import collect_regularly, manual_collection
from relibench.gui.window import MainWindow

KDL = Path(__file__).resolve().parents[3] / "shared" / "data" / "networks" / "Kdl.gml"
LEFT = Qt.MouseButton.LeftButton
PATIENCE_S = 8
FRAMES = 60


def kdl():
    network = read_network(KDL, default_link=Rating(value=0.9)).replace(source="11", target="12")
    return first_layout(network, Progress())


NETWORKS = {
    "Kdl": kdl,
    "grid": lambda: generators.grid(30, 30).replace(default_link=Rating(value=0.99), time_limit_s=5),
    "ladder": lambda: generators.ladder(3333).replace(default_link=Rating(value=0.999)),
}


def watch(window, title, act):
    """Act, and run the event loop until the jobs end or patience does."""
    loop, timer = QEventLoop(), QTimer(interval=2)
    began = time.perf_counter()
    last, gaps, idle = [began, time.thread_time()], [], [0]

    def tick():
        now = [time.perf_counter(), time.thread_time()]
        gaps.append((now[0] - last[0], now[1] - last[1]))
        last[:] = now
        idle[0] = 0 if window.jobs.running else idle[0] + 1
        if idle[0] > 3 or now[0] - began > PATIENCE_S:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(0, act)
    loop.exec()
    timer.stop()
    stall, busy = (1000 * max(column) for column in zip(*gaps, strict=True))
    ended = "still running" if window.jobs.running else f"done in {last[0] - began:.2f} s"
    print(f"  {title:28} stall {stall:5.0f} ms   busy {busy:5.0f} ms   {ended}", flush=True)


def drag(window, editor, title):
    """Time each mouse move together with the repaint that it causes, then the drop."""
    shape, view = editor.shape, editor.viewport()
    middle = editor.box.viewRect().center().toTuple()
    start = editor.pixel_position(*shape.places[abs(shape.places - middle).sum(axis=1).argmin()]).toPoint()
    QTest.mousePress(view, LEFT, pos=start)
    frames = []
    for step in range(FRAMES):
        began = time.perf_counter(), time.thread_time()
        QTest.mouseMove(view, start + QPoint(10 + step, step // 2))
        for _ in range(2):  # the scene's update, then the paint that it asks for
            QApplication.processEvents()
        frames.append((time.perf_counter() - began[0], time.thread_time() - began[1]))
    wall, busy = (1000 * statistics.median(column) for column in zip(*frames, strict=True))
    print(f"  {title:28} frame {wall:5.1f} ms   busy {busy:5.1f} ms   (median of {FRAMES})", flush=True)
    before = editor.network
    watch(window, "  drop", lambda: QTest.mouseRelease(view, LEFT, pos=start + QPoint(40, 20)))
    assert editor.network != before, "the drag moved nothing"


def type_in(field, text):
    field.editor.selectAll()
    QTest.keyClicks(field.editor, text)
    QTest.keyClick(field.editor, Qt.Key.Key_Return)


def measure(window, name):
    network, tab = NETWORKS[name](), window.page.tab
    editor = tab.editor
    tab.frame.open(tab.frame.pages[0])
    print(f"{name}: {len(network.nodes):,} nodes, {len(network.links):,} links")
    watch(window, "open and solve", lambda: (tab.edit(network, "Open"), tab.reset_view()))
    drag(window, editor, "drag one node")
    watch(window, "select all", lambda: editor.select(Selection.everything(network)))
    drag(window, editor, "drag all nodes")
    editor.select(Selection())
    watch(window, "zoom in", lambda: editor.zoom(len(network.nodes) / 200))
    drag(window, editor, "drag one node, zoomed in")
    watch(window, "fit", editor.fit)
    watch(window, "change the default p", lambda: type_in(tab.inputs.links.numbers["p"], "0.995"))
    editor.select(Selection.of(links=[network.links[0].name]))
    editor.setFocus()
    watch(window, "delete a link", lambda: QTest.keySequence(editor, QKeySequence("Del")))
    watch(window, "undo", tab.document.undo_stack.undo)
    editor.select(Selection.everything(network))
    watch(window, "rate every link", lambda: tab.selected.links.rated.emit(Rating(value=0.998)))
    editor.select(Selection())
    watch(window, "table: Nodes", lambda: tab.page.sheets.open("nodes"))
    tab.page.sheets.open("links")
    for page in tab.frame.pages[1:]:
        watch(window, f"page: {page.title}", lambda page=page: tab.frame.open(page))
        window.jobs.cancel_all()
        began = time.perf_counter()
        window.jobs.wait(120)
        if (waited := time.perf_counter() - began) > 0.5:
            print(f"    Cancel took {waited:.1f} s")


def main():
    with tempfile.TemporaryDirectory() as home, manual_collection():
        os.environ["XDG_DATA_HOME"] = os.environ["XDG_CONFIG_HOME"] = home
        start_application()
        window = MainWindow()
        collect_regularly(window.jobs)
        window.resize(1366, 768)
        window.show()
        window.activateWindow()
        watch(window, "first example", lambda: window.page.open_example("network-double-bridge"))
        while window.jobs.running:
            watch(window, "compiling", lambda: None)
        for name in sys.argv[1:] or NETWORKS:
            measure(window, name)
        window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
