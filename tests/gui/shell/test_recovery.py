import signal
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QApplication

from relibench.domain.examples import load_example
from relibench.domain.project import Project, load_project, save_project
from relibench.gui.shell.faults import FaultReporter, data_folder
from relibench.gui.shell.recovery import Recovery

OLD, NEW = "judgement-failure-situations", "judgement-server-room"

# Opens a project, changes it, lets it autosave, and is killed with the real save half written.
CRASH = """
import os, signal, sys, time
from pathlib import Path
from relibench.gui.application import start_application
from relibench.gui.window import MainWindow

application = start_application()
window = MainWindow()

def wait(until):
    while not until():
        application.processEvents()
        time.sleep(0.005)

def die(descriptor):
    os.ftruncate(descriptor, 100)
    os.kill(os.getpid(), signal.SIGKILL)

window.files.open(Path(sys.argv[1]))
wait(lambda: window.document.path)
window.recovery.timer.setInterval(0)
window.page.open_example(sys.argv[2])
wait(window.recovery.copy.exists)
os.fsync = die
window.files.save()
"""

# Closes the real program while a job is busy and cannot be interrupted, as a compiler is.
CLOSE = """
import sys, time
from PySide6.QtCore import QTimer
from relibench.cli.main import main
from relibench.gui.window import MainWindow

def start(window, files):
    window.jobs.run(window, "Busy", lambda progress: time.sleep(600), print)
    QTimer.singleShot(50, window.close)

MainWindow.start = start
sys.exit(main([]))
"""


@pytest.mark.skipif(
    sys.platform != "linux", reason="the child finds the same data folder through XDG_DATA_HOME"
)
def test_a_kill_in_mid_save_keeps_the_file_and_the_work_is_recovered(window, user, tmp_path):
    path = tmp_path / "plan.relibench"
    save_project(load_example(OLD), path)
    child = subprocess.run([sys.executable, "-c", CRASH, path, NEW], capture_output=True, timeout=120)
    assert child.returncode == -signal.SIGKILL, child.stderr
    assert load_project(path) == load_example(OLD)

    user.will_press("Later")
    window.start([])
    user.wait()
    assert window.document.project == Project()

    user.will_press("Recover")
    window.start([])
    user.wait()
    assert "“plan”" in user.messages[-1]
    assert window.isWindowModified()
    assert list((data_folder() / "recovery").glob("*.relibench")) == [window.recovery.copy]
    user.keys("Ctrl+S")
    assert load_project(path)["judgement"] == load_example(NEW)["judgement"]
    user.wait(lambda: not window.recovery.copy.exists())


def test_a_living_windows_copy_is_not_offered_and_goes_when_it_closes(window, user):
    window.recovery.timer.setInterval(0)
    user.open_example(OLD)
    user.wait(window.recovery.copy.exists)
    Recovery(window, window.document).offer()
    user.wait()
    user.will_press("Discard")
    user.menu("File", "Quit")
    assert list((data_folder() / "recovery").iterdir()) == []


def test_the_user_is_told_when_autosave_fails(window, user):
    data_folder().mkdir(parents=True)
    (data_folder() / "recovery").write_text("a file where the folder should be")
    window.recovery.timer.setInterval(0)
    user.open_example(OLD)
    user.wait(window.statusBar().currentMessage)
    assert "Autosave is not working" in window.statusBar().currentMessage()


def test_a_fault_is_shown_once_and_logged_and_the_project_stays(window, user):
    user.open_example(OLD)
    reporter, fault = FaultReporter(window), KeyError("<b>lost</b>")
    user.will_press("Copy details")
    for _ in range(2):
        reporter.report(KeyError, fault, None)
    user.wait(lambda: user.messages)
    assert "KeyError: '<b>lost</b>'" in QApplication.clipboard().text()
    assert (data_folder() / "faults.log").read_text().count("KeyError") == 1
    assert window.document.project["judgement"] == load_example(OLD)["judgement"]


def test_closing_during_a_job_exits_cleanly(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    child = subprocess.run([sys.executable, "-c", CLOSE], capture_output=True, text=True, timeout=120)
    assert (child.returncode, child.stdout, "Traceback" in child.stderr) == (0, "", False)
