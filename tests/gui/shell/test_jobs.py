import sys
import threading
import time

import pytest
from PySide6.QtWidgets import QWidget

from relibench.domain.errors import InputError
from relibench.gui.shell.follower import Calculation, Follower
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.stale import is_stale


class Rig:
    """Follows a calculation that squares a number, and waits for `gate` while heeding Cancel."""

    def __init__(self, window, **options):
        self.gate = threading.Event()
        self.gate.set()
        self.shown, self.problems, self.started, self.threads = [], [], [], set()
        self.view = QWidget(window)
        self.view.show()
        calculation = Calculation(
            "Square", self.square, self.shown.append, self.problems.append, [self.view], **options
        )
        self.follower = Follower(window, window.jobs, calculation)
        window.page.tab.followers.append(self.follower)

    def square(self, number, progress):
        self.started.append(number)
        self.threads.add(threading.current_thread())
        progress.publish("nearly")
        while not self.gate.wait(0.005):
            progress.report(0.5, "half way")
        if number < 0:
            raise InputError("negative")
        return number**2 // bool(number)


def spin(qtbot, condition):
    qtbot.waitUntil(lambda: bool(time.sleep(0.002) or condition()), timeout=30_000)


def test_work_runs_off_the_gui_thread_and_only_when_its_inputs_change(window, user):
    rig = Rig(window, inputs=abs)
    for number in (3, -3, 3):
        rig.follower.update(number)
        user.wait()
    assert rig.shown == [9]
    assert threading.main_thread() not in rig.threads
    assert not is_stale(rig.view)


def test_an_overtaken_result_is_dropped_and_the_view_is_stale_meanwhile(window, user, qtbot):
    rig = Rig(window)
    rig.follower.update(2)
    assert window.jobs.wait(30)  # finished, but not yet delivered
    rig.gate.clear()
    rig.follower.update(3)
    spin(qtbot, lambda: 3 in rig.started)
    assert is_stale(rig.view)
    assert rig.follower.result is None
    rig.gate.set()
    user.wait()
    assert rig.shown == [9]


def test_a_live_calculation_ends_on_the_last_input(window, user):
    rig = Rig(window, live=True)
    for number in range(1, 8):
        rig.follower.update(number)
    user.wait(lambda: rig.follower.result is not None)
    assert rig.shown[-1] == rig.follower.result == 49
    assert not is_stale(rig.view)


def test_cancel_stops_the_thread_and_f5_restarts_it(window, user, qtbot):
    partials = []
    rig = Rig(window, partial=partials.append)
    rig.gate.clear()
    rig.follower.update(4)
    spin(qtbot, lambda: window.job_bar.isVisible() and window.job_bar.bar.value() == 500)
    assert window.job_bar.label.text() == "Square: half way"
    assert partials == ["nearly"]
    user.press("Cancel", window.job_bar)
    assert window.jobs.wait(30)
    assert not window.job_bar.isVisible()
    assert is_stale(rig.view)
    rig.gate.set()
    user.keys("F5")
    assert rig.shown == [16]
    assert not is_stale(rig.view)


def test_a_hidden_view_computes_when_shown(window, user):
    rig = Rig(window)
    rig.view.hide()
    rig.follower.update(5)
    user.wait()
    assert rig.started == []
    rig.view.show()
    user.wait()
    assert rig.shown == [25]


def test_a_long_run_waits_to_be_asked(window, user):
    rig = Rig(window, on_request=True)
    rig.follower.update(5)
    user.wait()
    assert rig.started == []
    rig.follower.restart()
    user.wait()
    assert rig.shown == [25]


@pytest.mark.parametrize(
    ("number", "message", "faults"), [(-1, "negative", []), (0, "A fault", [ZeroDivisionError])]
)
def test_bad_input_is_shown_in_place_and_a_fault_is_also_reported(
    window, user, monkeypatch, number, message, faults
):
    reported = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    rig = Rig(window)
    rig.follower.update(number)
    user.wait()
    assert rig.problems[0].startswith(message)
    assert reported == faults


def test_a_job_waits_for_the_libraries_that_are_being_loaded(window, user, tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text("import time\ntime.sleep(0.3)\nloaded = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    seen = []
    window.jobs.preload(["no_such_library", "slow_library"])
    window.jobs.run(window, "Look", lambda _: sys.modules.pop("slow_library").loaded, seen.append)
    user.wait()
    assert seen == [True]


def test_the_warm_up_builds_every_tab_and_changes_nothing(window, user):
    assert len(window.findChildren(Tab)) == 1
    window.start([])
    user.wait(lambda: window.warm_up.is_done)
    assert {tab.key for tab in window.findChildren(Tab)} == set(window.pages)
    assert (window.page.key, window.document.project.tabs, window.isWindowModified()) == (
        "network",
        {},
        False,
    )
